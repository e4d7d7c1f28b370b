import type { KnownValues } from '../../core/address/known-values.js';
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
import { addUnlisted, noteUnlisted, type RestoringAccount } from '../../operations/rewrite/unlisted.js';
import type { CleaningJob } from '../copy/cleaner.js';
import { refuseMap } from '../copy/secrets.js';
import type { Job } from '../job.js';
import { type Fate, Report } from '../report.js';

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
  /** Whether `gatherValues` is to read the inputs first, for `withKnown`. */
  readonly readsTwice: boolean;
  /** The open file of the report, which all threads append to. */
  readonly reportFd?: number;
}

/** Any thread makes one from the spec. A worker's `drain(true)` gives its account, for the main thread's `absorb`. */
export interface RewriteJob extends CleaningJob {
  readonly account: Account;
  /** Tells the report, if there is one. */
  reportFile(name: string, fate: Fate, reason: string): void;
  /** Writes what the report holds back. `drain` does that too. */
  finish(): void;
}

function rewritingOf(mode: RewriteMode, readsTwice: boolean): Rewriting {
  if (mode.name === 'redact') return redaction(mode.options, readsTwice);
  if (mode.name === 'restore') return restoration(mode.options);
  const plan = planScan(mode.options, false);
  return { plan, replacer: mode.defangs ? defanging(styleReplacer(plan.style)) : styleReplacer(plan.style) };
}

/** `showsAllDoubts` is for an account of what is left alone. */
export function planRewriting(mode: RewriteMode, showsAllDoubts: boolean, readsTwice = false): RewriteSpec {
  const options = { ...mode.options, in: undefined, notIn: undefined, also: undefined };
  return {
    command: 'rewrite',
    mode: { ...mode, options } as RewriteMode,
    plan: { ...rewritingOf(mode, readsTwice).plan, showsAllDoubts },
    readsTwice,
  };
}

export const withKnown = (spec: RewriteSpec, known: KnownValues): RewriteSpec => ({
  ...spec,
  plan: { ...spec.plan, known },
});

export const withReport = (spec: RewriteSpec, reportFd: number): RewriteSpec => ({
  ...spec,
  plan: { ...spec.plan, showsAllDoubts: true, countsLines: true },
  reportFd,
});

/** `sharesOutput` is set where the inputs follow each other in one output. */
export function rewriteJob({ mode, plan, readsTwice, reportFd }: RewriteSpec, sharesOutput: boolean): RewriteJob {
  const rewriting = { ...rewritingOf(mode, readsTwice), plan };
  const report = reportFd === undefined ? undefined : new Report(reportFd);
  const rewritingFor = (name: string, isName: boolean): Rewriting => ({
    ...rewriting,
    onLeave: report && ((window, row) => report.addMatch(name, window, row, isName)),
    onUnlisted: (text, offset) => noteUnlisted(account, { text, file: name, offset }),
  });
  const account: RestoringAccount = { ...emptyAccount(), unlisted: undefined };
  const [out, rewritten] = [new ByteBuffer(), new ByteBuffer()];
  /** The input whose last line has not ended, and the line feed that it lacks. */
  let unended: { input: Input; lineFeed: Uint8Array } | undefined;
  const open: Job['open'] = (input, placement) => {
    const separate = (window: Window): void => {
      refuseMap(window);
      placement.watch?.(window);
      if (!sharesOutput || window.to === window.from) return;
      if (unended !== undefined && unended.input !== input) out.append(unended.lineFeed);
      unended = isLineEnd(window.text[window.to - 1]) ? undefined : { input, lineFeed: LINE_FEEDS[window.encoding] };
    };
    return rewritingScanner(rewritingFor(input.name, false), out, { ...placement, watch: separate }, account);
  };
  return {
    plan,
    account,
    drain(isLast) {
      report?.flush();
      return isLast ? account : undefined;
    },
    reportFile: (name, fate, reason) => report?.addFile(name, fate, reason),
    finish: () => report?.flush(),
    absorb(part) {
      addAccount(account, part as Account);
      addUnlisted(account, part as Account);
    },
    out,
    get found(): number {
      return sumOf(account.replaced);
    },
    open,
    rewriteText(text) {
      rewritten.length = 0;
      const named = report || rewriting.isUnlisted ? rewritingFor(Buffer.from(text).toString(), true) : rewriting;
      rewritingScanner(named, rewritten, { encoding: 'utf8' }, account).end(text);
      report?.flush();
      return rewritten.take();
    },
    checkpoint() {
      const saved = structuredClone(account);
      report?.flush();
      return () => {
        Object.assign(account, saved);
        report?.takeBack();
      };
    },
  };
}
