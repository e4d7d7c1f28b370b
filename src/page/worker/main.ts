// The worker: it holds the texts, and answers the page's requests. They take turns at each read.

import type { FromWorker, Requests, ToWorker } from '../protocol.js';
import { describeError } from './blobs.js';
import { bundleOf } from './bundle.js';
import { blockOf } from './excerpt.js';
import { inspect } from './inspect.js';
import { locate } from './locate.js';
import { openSource, PageOnlyRefusal } from './open.js';
import { type Progress, stepsOf } from './progress.js';
import { cleanText, save } from './save.js';
import type { Source } from './source.js';
import { type Surveyed, surveyOf } from './survey.js';

type Handlers = {
  [Name in keyof Requests]: (
    progress: Progress,
    ...args: Parameters<Requests[Name]>
  ) => Promise<ReturnType<Requests[Name]>>;
};

const sources = new Map<number, Source>();
/** The page asks for nothing that needs it before it is set. */
let surveyed: Surveyed;
/** What its bundle was made of. To show another file of the same bundle takes no new reading of the rest. */
let bundleKey = '';

function sourceOf(id: number): Source {
  const source = sources.get(id);
  if (source === undefined) throw new RangeError(`input ${id} is not open`);
  return source;
}

// A cancelled request must not replace the result of a later one, hence the last `progress`.
const HANDLERS: Handlers = {
  async open(progress, input) {
    try {
      sources.set(input.id, await openSource(input, progress));
      return {};
    } catch (error) {
      return {
        refusal: describeError(error),
        extension: error instanceof PageOnlyRefusal ? error.extension : undefined,
      };
    }
  },
  async survey(progress, ids, shownId, choices) {
    for (const id of sources.keys()) if (!ids.includes(id)) sources.delete(id);
    const [shown, key] = [sourceOf(shownId), JSON.stringify([ids, choices])];
    const [bundling, surveying] = stepsOf(progress, [key === bundleKey ? 0 : ids.length, 1]);
    const bundle = key === bundleKey ? surveyed.bundle : await bundleOf(ids.map(sourceOf), choices, bundling);
    const result = await surveyOf(shown, bundle, surveying);
    progress(1);
    [surveyed, bundleKey] = [result, key];
    return result.survey;
  },
  block: (_progress, number) => blockOf(surveyed, number),
  locate: (progress, target, offset, isBackward) => locate(surveyed, target, offset, isBackward, progress),
  inspect: (_progress, mark) => inspect(surveyed, mark),
  save: (progress, format) => save(surveyed, format, progress),
  cleanText: (progress) => cleanText(surveyed, progress),
};

const running = new Set<number>();
const send = (message: FromWorker): void => postMessage(message);

addEventListener('message', async ({ data }: MessageEvent<ToWorker>) => {
  const { id } = data;
  if (data.request === 'cancel') return void running.delete(id);
  running.add(id);
  const progress: Progress = (share) => {
    if (!running.has(id)) throw new Error('cancelled');
    send({ id, progress: share });
  };
  try {
    send({ id, result: await Reflect.apply(HANDLERS[data.request], undefined, [progress, ...data.args]) });
  } catch (error) {
    send({ id, error: describeError(error) });
  } finally {
    running.delete(id);
  }
});
