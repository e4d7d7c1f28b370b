// What redact, restore and rewrite share.

import { ByteBuffer } from '../bytes/byte-buffer.js';
import type { Encoding } from '../bytes/encoding.js';
import type { Job, Totals } from '../input/job.js';
import type { Input } from '../input/walk.js';
import { isLineEnd, LF } from '../kernel/ascii.js';
import { type Account, describeCounts, emptyAccount, sumOf } from '../rewrite/account.js';
import { rewritingScanner } from '../rewrite/rewrite.js';
import type { Rewriting } from '../rewrite/rewriter.js';
import type { Window } from '../scan/window.js';
import { findInputs, INPUT_OPTIONS, runJob, stopSignal } from './inputs.js';
import { type OptionValues, UsageError } from './options/table.js';
import { FAILED, isTerminal, STDERR, warn } from './output.js';
import { Meter } from './progress.js';

export const REWRITING_OPTIONS = {
  'in-place': { help: 'replace each file, safely, and print nothing' },
  ...INPUT_OPTIONS,
} as const;

type Values = OptionValues<typeof REWRITING_OPTIONS>;

const LINE_FEEDS: Readonly<Record<Encoding, Uint8Array>> = {
  utf8: Uint8Array.of(LF),
  utf16le: Uint8Array.of(LF, 0),
  utf16be: Uint8Array.of(0, LF),
};

/** `sharesOutput` is set where the inputs follow each other in one output. */
function createJob(rewriting: Rewriting, account: Account, sharesOutput: boolean): Job {
  const out = new ByteBuffer();
  /** The input whose last line has not ended, and the line feed that it lacks. */
  let unended: { input: Input; lineFeed: Uint8Array } | undefined;
  const open: Job['open'] = (input, placement) => {
    const separate = (window: Window): void => {
      placement.watch?.(window);
      if (!sharesOutput || window.to === window.from) return;
      if (unended !== undefined && unended.input !== input) out.append(unended.lineFeed);
      unended = isLineEnd(window.text[window.to - 1]) ? undefined : { input, lineFeed: LINE_FEEDS[window.encoding] };
    };
    return rewritingScanner(rewriting, out, undefined, { ...placement, watch: separate }, account);
  };
  return {
    plan: rewriting.plan,
    out,
    get found(): number {
      return sumOf(account.replaced);
    },
    open,
    onFormat(name) {
      // Its headers hold lengths, and its members may be compressed.
      if (name === 'tar') throw new Error('cannot rewrite the tar format; unpack it first');
    },
  };
}

async function runInPlace(values: Values, paths: string[], job: Job): Promise<Totals> {
  if (values.follow || paths.length === 0) throw new UsageError('--in-place needs files, and no --follow');
  const onLink = ({ name }: Input): void => warn(`${name}: a link, which is not followed; name it to rewrite its file`);
  const { list } = await findInputs(values, paths, { onLink });
  const { rewriteInPlace } = await import('../input/in-place/in-place.js');
  const meter = new Meter(list, job.plan);
  const totals = await rewriteInPlace(list, job, meter, stopSignal('SIGHUP', 'SIGQUIT'));
  meter.clear();
  if (values.stats) meter.printStats(totals);
  return totals;
}

function tellAccount({ replaced, left }: Account, values: Values): void {
  if (values.stats) warn(`replaced ${describeCounts(replaced)}`);
  if (!values.stats && sumOf(left) === 0) return;
  warn(`left alone ${describeCounts(left)}${sumOf(left) > 0 ? '; --all would cover them' : ''}`);
}

/** Finding nothing is no failure here. */
export async function runRewriting(chosen: Rewriting, values: Values, paths: string[]): Promise<number> {
  const isAccounted = chosen.placeholder !== undefined && Boolean(values.stats || isTerminal(STDERR));
  const rewriting = { ...chosen, plan: { ...chosen.plan, showsAllDoubts: isAccounted } };
  const account = emptyAccount();
  const job = createJob(rewriting, account, !values['in-place']);
  const { failures } = values['in-place']
    ? await runInPlace(values, paths, job)
    : await runJob(await findInputs(values, paths), values, job);
  if (isAccounted && !(values['in-place'] && failures > 0)) tellAccount(account, values);
  return failures > 0 ? FAILED : 0;
}
