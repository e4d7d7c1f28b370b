// Rewriting for the library's callers.

import { addressToValue } from '../address/format.js';
import { tryParse } from '../address/parse.js';
import { VALUE_WORDS } from '../address/value.js';
import { ByteBuffer } from '../bytes/byte-buffer.js';
import { decodeUnits, type Encoding } from '../bytes/encoding.js';
import { fixedWords } from '../bytes/workspace.js';
import { detach } from '../scan/detach.js';
import { type Match, sourceText, toMatch } from '../scan/match.js';
import { type MatchOptions, planScan, type ScanOptions, type ScanPlan } from '../scan/options.js';
import { END, IPV6, KIND } from '../scan/rows.js';
import type { Placement, Window } from '../scan/window.js';
import { WindowScanner } from '../scan/window-scanner.js';
import { planRedaction, type RedactOptions, redactingReplacer, restoringReplacer } from './redaction.js';
import { KEEP, type Replacer, Rewriter } from './rewriter.js';
import { secureSpelling } from './spelling.js';

/** Returns the text for the address's place, or nothing to keep it. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function that only looks at matches may return nothing
export type Replace = (match: Match) => string | undefined | null | void;
export type RewriteOptions = MatchOptions & Pick<ScanOptions, 'style'>;
type RestoreOptions = MatchOptions & { key: Uint8Array | string };
export type Rewritten<Input> = Input extends string ? string : Buffer;
/** Rewrites one whole text at each call. */
export type Redactor = <Input extends string | Uint8Array>(input: Input) => Rewritten<Input>;

/** All that it takes to rewrite an input. */
export interface Rewriting {
  readonly plan: ScanPlan;
  readonly replacer: Replacer;
  /** Whether `replacer` runs a caller's code, which may scan too and so overwrite the working memory. */
  readonly callsOut?: boolean;
}

const value = fixedWords(VALUE_WORDS);

export function callerRewriting(replace: Replace, options: RewriteOptions): Rewriting {
  if (typeof replace !== 'function') throw new TypeError(`expected a function, not ${typeof replace}`);
  const plan: ScanPlan = { ...planScan(options), range: undefined };
  const replacer: Replacer = (out, window, row) => {
    const text = replace(toMatch(window, row, plan.style));
    if (text === undefined || text === null) return KEEP;
    if (typeof text !== 'string') throw new TypeError(`replace must return a string or nothing, not ${typeof text}`);
    if (text === sourceText(window, row)) return KEEP;
    const mark = out.length;
    out.appendText(text);
    const address = window.rows[row + KIND] <= IPV6 && text.includes(':') ? tryParse(text, { family: 6 }) : undefined;
    if (address !== undefined && address.zone === undefined) {
      addressToValue(address, value, 0);
      secureSpelling(out, mark, window, row, value, false);
    }
    return window.rows[row + END];
  };
  return { plan, replacer, callsOut: true };
}

export const redaction = (options: RedactOptions): Rewriting => ({
  plan: planRedaction(options),
  replacer: redactingReplacer(options),
});

export const restoration = (options: RestoreOptions): Rewriting => ({
  plan: planRedaction(options),
  replacer: restoringReplacer(options.key),
});

/** A scanner that appends the rewritten input to `out`, and then shows `after` each window and its replacements. */
export function rewritingScanner(
  { plan, replacer, callsOut }: Rewriting,
  out: ByteBuffer,
  after?: (window: Window, replaced: number) => void,
  placement?: Placement,
): WindowScanner {
  const rewriter = new Rewriter(replacer, out);
  const take = (window: Window): void => {
    const before = rewriter.replaced;
    rewriter.take(callsOut && window.rowsEnd > 0 ? detach(window) : window);
    after?.(window, rewriter.replaced - before);
  };
  return new WindowScanner(plan, take, placement);
}

function redactorFor(rewriting: Rewriting): Redactor {
  return <Input extends string | Uint8Array>(input: Input): Rewritten<Input> => {
    const out = new ByteBuffer();
    let encoding: Encoding = 'utf8';
    const scanner = rewritingScanner(rewriting, out, (window) => {
      encoding = window.encoding;
    });
    scanner.scanWhole(input);
    return (typeof input === 'string' ? decodeUnits(out.contents(), encoding) : out.take()) as Rewritten<Input>;
  };
}

/** Replaces the addresses in a whole input, and leaves all else as it is. */
export function rewrite<Input extends string | Uint8Array>(
  input: Input,
  replace: Replace,
  options: RewriteOptions = {},
): Rewritten<Input> {
  return redactorFor(callerRewriting(replace, options))(input);
}

/** Makes a function that does what `ipsift redact` does. */
export function createRedactor(options: RedactOptions = {}): Redactor {
  return redactorFor(redaction(options));
}

/** Makes a function that does what `ipsift restore` does. */
export function createRestorer(options: RestoreOptions): Redactor {
  return redactorFor(restoration(options));
}
