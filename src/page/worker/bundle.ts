// The open files as one whole: what is known from any of them is hidden in all, and they share their numbers.

import { utf8Bytes } from '#platform';
import type { KnownValues } from '../../core/address/known-values.js';
import { TooManyDistinctError } from '../../core/address/value-table.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { ScanPlan } from '../../core/scan/options.js';
import type { Window } from '../../core/scan/window.js';
import { Gatherer } from '../../operations/rewrite/gatherer.js';
import { givesNumbers, redaction } from '../../operations/rewrite/redaction.js';
import { Rewriter, type Rewriting } from '../../operations/rewrite/rewriter.js';
import { type Choices, redactOptions } from '../choices.js';
import { checkChoices } from './check.js';
import { cleanName } from './names.js';
import { type Progress, stepsOf } from './progress.js';
import { forEachSource, readRange, type Source, scanAll } from './source.js';

export interface Bundle {
  readonly sources: readonly Source[];
  readonly choices: Choices;
  /** That of the second reading, for the marks, the preview and the download alike. If it gives numbers, it has given them all. */
  readonly rewriting: Rewriting;
}

/** The library's message names options that the page does not have. */
const NO_STAND_IN_LEFT =
  'the stand-ins have run out: the open files hold more IPv4 addresses than 198.18.0.0/15 has room for. Choose Numbers instead.';

async function gather(sources: readonly Source[], plan: ScanPlan, progress: Progress): Promise<KnownValues> {
  const gatherer = new Gatherer(plan);
  await forEachSource(sources, progress, async ({ name, content, encoding }, step) => {
    gatherer.open({ encoding: 'utf8' }).end(utf8Bytes(name));
    await readRange(content, 0, content.size, gatherer.open({ encoding }), step);
  });
  return gatherer.drain();
}

/** Numbers go by first appearance, so a preview of any part needs them all given beforehand. */
function giveNumbers({ sources, choices, rewriting }: Bundle, progress: Progress): Promise<void> {
  const discarded = new ByteBuffer();
  return forEachSource(sources, progress, (source, step) => {
    // The command's order: a name comes before its text.
    cleanName(source.name, rewriting);
    const rewriter = new Rewriter(rewriting, discarded);
    const take = (window: Window): void => {
      rewriter.take(window);
      discarded.length = 0;
    };
    return scanAll(source, rewriting.plan, take, step).catch((error: unknown) => {
      throw error instanceof TooManyDistinctError && choices.mode === 'standIn' ? new Error(NO_STAND_IN_LEFT) : error;
    });
  });
}

export async function bundleOf(sources: readonly Source[], choices: Choices, progress: Progress): Promise<Bundle> {
  checkChoices(choices);
  const options = redactOptions(choices);
  const isNumbered = givesNumbers(options);
  const [gathering, numbering] = stepsOf(progress, [1, isNumbered ? 2 : 0]);
  const first = redaction(options, true);
  const known = await gather(sources, first.plan, gathering);
  const rewriting = { ...first, plan: { ...first.plan, known, showsAllDoubts: true } };
  const bundle = { sources, choices, rewriting };
  if (isNumbered) await giveNumbers(bundle, numbering);
  return bundle;
}
