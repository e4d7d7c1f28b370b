// Rewriting for the library's callers.

import { addressToValue } from '../address/format.js';
import { tryParse } from '../address/parse.js';
import { ByteBuffer } from '../bytes/byte-buffer.js';
import { decodeUnits, type Encoding } from '../bytes/encoding.js';
import { VALUE_WORDS } from '../kernel/address/value.js';
import { fixedWords } from '../kernel/memory.js';
import { CURRENT_RULES, END, IPV6, KIND } from '../kernel/rows.js';
import { detach } from '../scan/matches/detach.js';
import { type Match, sourceText, toMatch } from '../scan/matches/match.js';
import { type MatchOptions, planInPlace, type ScanOptions } from '../scan/options.js';
import type { Placement, Window } from '../scan/window.js';
import { WindowScanner } from '../scan/window-scanner.js';
import type { Account } from './account.js';
import { type RedactOptions, type RestoreOptions, redaction, restoration } from './redaction.js';
import { KEEP, type Replacer, Rewriter, type Rewriting } from './rewriter.js';
import { secureSpelling } from './spelling.js';

/** Returns the text for the address's place, or nothing to keep it. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function that only looks at matches may return nothing
export type Replace = (match: Match) => string | undefined | null | void;
export type RewriteOptions = MatchOptions & Pick<ScanOptions, 'style'>;
export type Rewritten<Input, Bytes = Uint8Array> = Input extends string ? string : Bytes;
/** Rewrites one whole text at each call. */
export type Redactor<Bytes = Uint8Array> = <Input extends string | Uint8Array>(input: Input) => Rewritten<Input, Bytes>;

const value = fixedWords(VALUE_WORDS);

export function callerRewriting(replace: Replace, options: RewriteOptions): Rewriting {
  if (typeof replace !== 'function') throw new TypeError(`expected a function, not ${typeof replace}`);
  const plan = planInPlace(options, true);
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
      secureSpelling(out, mark, window, row, value, CURRENT_RULES, false);
    }
    return window.rows[row + END];
  };
  return { plan, replacer, callsOut: true };
}

/** A scanner that appends the rewritten input to `out`, and then shows `after` each window. */
export function rewritingScanner(
  rewriting: Rewriting,
  out: ByteBuffer,
  after?: (window: Window) => void,
  placement?: Placement,
  account?: Account,
): WindowScanner {
  const rewriter = new Rewriter(rewriting, out, account);
  const take = (window: Window): void => {
    rewriter.take(rewriting.callsOut && window.rowsEnd > 0 ? detach(window) : window);
    after?.(window);
  };
  return new WindowScanner(rewriting.plan, take, placement);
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
