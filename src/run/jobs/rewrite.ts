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
export type RewriteMode =
  | { readonly name: 'redact'; readonly options: RedactOptions }
  | { readonly name: 'restore'; readonly options: RestoreOptions }
  | { readonly name: 'restyle'; readonly options: ScanOptions; readonly defangs: boolean };

export interface RewriteSpec {
  readonly command: 'rewrite';
  /** Its options have no sets, which are in the plan. */
  readonly mode: RewriteMode;
  readonly plan: ScanPlan;
}

function rewritingOf(mode: RewriteMode): Rewriting {
  if (mode.name === 'redact') return redaction(mode.options);
  if (mode.name === 'restore') return restoration(mode.options);
  const plan = planScan(mode.options, false);
  return { plan, replacer: mode.defangs ? defanging(styleReplacer(plan.style)) : styleReplacer(plan.style) };
}

/** `showsAllDoubts` is for an account of what is left alone. */
export function planRewriting(mode: RewriteMode, showsAllDoubts: boolean): RewriteSpec {
  const options = { ...mode.options, in: undefined, notIn: undefined, also: undefined };
  return {
    command: 'rewrite',
    mode: { ...mode, options } as RewriteMode,
    plan: { ...rewritingOf(mode).plan, showsAllDoubts },
  };
}

/** `sharesOutput` is set where the inputs follow each other in one output. */
export function rewriteJob(
  { mode, plan }: RewriteSpec,
  sharesOutput: boolean,
): CleaningJob & { readonly account: Account } {
  const rewriting = { ...rewritingOf(mode), plan };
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
