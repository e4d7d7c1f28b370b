import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { Encoding } from '../../core/bytes/encoding.js';
import { planScan, type ScanOptions, type ScanPlan } from '../../core/scan/options.js';
import type { Window } from '../../core/scan/window.js';
import type { Input } from '../../files/walk.js';
import { isLineEnd, LF } from '../../kernel/ascii.js';
import { type Account, addAccount, emptyAccount, sumOf } from '../../operations/rewrite/account.js';
import { type RedactOptions, type RestoreOptions, redaction, restoration } from '../../operations/rewrite/redaction.js';
import { defanging, styleReplacer } from '../../operations/rewrite/restyle.js';
import { rewritingScanner } from '../../operations/rewrite/rewrite.js';
import type { Rewriting } from '../../operations/rewrite/rewriter.js';
import type { CleaningJob } from '../copy/cleaner.js';
import type { Job } from '../job.js';

const LINE_FEEDS: Readonly<Record<Encoding, Uint8Array>> = {
  utf8: Uint8Array.of(LF),
  utf16le: Uint8Array.of(LF, 0),
  utf16be: Uint8Array.of(0, LF),
};

/** What takes the place of a match. */
export type Way =
  | { readonly name: 'redact'; readonly options: RedactOptions }
  | { readonly name: 'restore'; readonly options: RestoreOptions }
  | { readonly name: 'restyle'; readonly options: ScanOptions; readonly defangs: boolean };

export interface RewriteSpec {
  readonly command: 'rewrite';
  /** Its options have no sets, which are in the plan. */
  readonly way: Way;
  readonly plan: ScanPlan;
}

function rewritingOf(way: Way): Rewriting {
  if (way.name === 'redact') return redaction(way.options);
  if (way.name === 'restore') return restoration(way.options);
  const plan = planScan(way.options, false);
  return { plan, replacer: way.defangs ? defanging(styleReplacer(plan.style)) : styleReplacer(plan.style) };
}

/** `showsAllDoubts` is for an account of what is left alone. */
export function planRewriting(way: Way, showsAllDoubts: boolean): RewriteSpec {
  const options = { ...way.options, in: undefined, notIn: undefined, also: undefined };
  return { command: 'rewrite', way: { ...way, options } as Way, plan: { ...rewritingOf(way).plan, showsAllDoubts } };
}

/** `sharesOutput` is set where the inputs follow each other in one output. */
export function rewriteJob(
  { way, plan }: RewriteSpec,
  sharesOutput: boolean,
): CleaningJob & { readonly account: Account } {
  const rewriting = { ...rewritingOf(way), plan };
  const account = emptyAccount();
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
    return rewritingScanner(rewriting, out, { ...placement, watch: separate }, account);
  };
  return {
    plan,
    account,
    drain: (isLast) => (isLast ? account : undefined),
    absorb: (part) => addAccount(account, part as Account),
    out,
    get found(): number {
      return sumOf(account.replaced);
    },
    open,
    rewriteText(text) {
      const rewritten = new ByteBuffer();
      rewritingScanner(rewriting, rewritten, { encoding: 'utf8' }, account).end(text);
      return rewritten.contents();
    },
    checkpoint() {
      const saved = structuredClone(account);
      return () => Object.assign(account, saved);
    },
  };
}
