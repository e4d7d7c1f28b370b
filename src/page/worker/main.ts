// The worker: it holds the text, and answers the page's requests. They take turns at each read.

import type { FromWorker, Requests, ToWorker } from '../protocol.js';
import { blockOf } from './excerpt.js';
import { inspect } from './inspect.js';
import { locate } from './locate.js';
import type { Progress } from './progress.js';
import { cleanText, save } from './save.js';
import { openSource, type Source } from './source.js';
import { type Surveyed, surveyOf } from './survey.js';

type Handlers = {
  [Name in keyof Requests]: (
    progress: Progress,
    ...args: Parameters<Requests[Name]>
  ) => Promise<ReturnType<Requests[Name]>>;
};

/** The page asks for nothing before these are set. */
let source: Source;
let surveyed: Surveyed;

// A cancelled request must not replace the result of a later one, hence the last `progress`.
const HANDLERS: Handlers = {
  async open(progress, content, name) {
    const opened = await openSource(content, name, progress);
    progress(1);
    source = opened;
  },
  async survey(progress, choices) {
    const result = await surveyOf(source, choices, progress);
    progress(1);
    surveyed = result;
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

function describe(error: unknown): string {
  if (error instanceof DOMException && /^Not(Readable|Found)Error$/.test(error.name))
    return 'it cannot be read; it may be a folder, or have changed since you chose it';
  return error instanceof Error ? error.message : String(error);
}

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
    send({ id, error: describe(error) });
  } finally {
    running.delete(id);
  }
});
