import { ByteBuffer } from '../bytes/byte-buffer.js';
import type { Encoding } from '../bytes/encoding.js';
import type { CleaningJob } from '../input/copy/cleaner.js';
import type { Job } from '../input/job.js';
import type { Input } from '../input/walk.js';
import { isLineEnd, LF } from '../kernel/ascii.js';
import { type Account, sumOf } from '../rewrite/account.js';
import { rewritingScanner } from '../rewrite/rewrite.js';
import type { Rewriting } from '../rewrite/rewriter.js';
import type { Window } from '../scan/window.js';

const LINE_FEEDS: Readonly<Record<Encoding, Uint8Array>> = {
  utf8: Uint8Array.of(LF),
  utf16le: Uint8Array.of(LF, 0),
  utf16be: Uint8Array.of(0, LF),
};

/** `sharesOutput` is set where the inputs follow each other in one output. */
export function rewriteJob(rewriting: Rewriting, account: Account, sharesOutput: boolean): CleaningJob {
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
    rewriteText(text) {
      const rewritten = new ByteBuffer();
      rewritingScanner(rewriting, rewritten, undefined, { encoding: 'utf8' }, account).end(text);
      return rewritten.contents();
    },
    checkpoint() {
      const saved = structuredClone(account);
      return () => Object.assign(account, saved);
    },
  };
}
