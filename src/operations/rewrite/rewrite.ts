// Rewriting for the library's callers.

import { copyOf, utf8Text } from '#platform';
import { addressToValue } from '../../core/address/format.js';
import { checkOptionsOf } from '../../core/address/option-names.js';
import { tryParse } from '../../core/address/parse.js';
import { fixedWords, isBytes } from '../../core/bytes/arrays.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { decodeUnits, type Encoding } from '../../core/bytes/encoding.js';
import { formatOf } from '../../core/bytes/formats.js';
import { badArgument, CODES } from '../../core/errors.js';
import { type Match, sourceText, toMatch } from '../../core/scan/matches/match.js';
import { type MatchOptions, planInPlace, type ScanOptions } from '../../core/scan/options.js';
import { endOf, IPV6, kindOf } from '../../core/scan/rows.js';
import { shortWindow, type WholePlacement } from '../../core/scan/whole.js';
import { type ChunkSink, type Placement, RefusalError, type Window } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import { VALUE_WORDS } from '../../kernel/address/value.js';
import { LF } from '../../kernel/ascii.js';
import type { Account } from './account.js';
import { Opening } from './opening.js';
import { type RedactOptions, type RestoreOptions, redaction, restoration } from './redaction.js';
import { KEEP, type Replacer, Rewriter, type Rewriting } from './rewriter.js';
import type { Shape } from './shape/shape.js';
import { HEAD_BYTES, headOf, type Syntax, shapeFor, syntaxOf } from './shape/syntax.js';
import { secureSpelling } from './spelling.js';

/** Returns the text for the address's place, or nothing to keep it. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function that only looks at matches may return nothing
export type Replace = (match: Match) => string | undefined | null | void;
export type RewriteOptions = MatchOptions & Pick<ScanOptions, 'style'>;
export type Rewritten<Input, Bytes = Uint8Array> = Input extends string ? string : Bytes;
/** Rewrites one whole text at each call. */
export type Redactor<Bytes = Uint8Array> = <Input extends string | Uint8Array>(input: Input) => Rewritten<Input, Bytes>;

const NO_BYTES = new Uint8Array(0);
const value = fixedWords(VALUE_WORDS);

export function callerRewriting(replace: Replace, options: RewriteOptions): Rewriting {
  if (typeof replace !== 'function') throw badArgument(`expected a function, not ${typeof replace}`);
  const plan = planInPlace(options, true);
  const replacer: Replacer = (out, window, row) => {
    const text = replace(toMatch(window, row, plan.style));
    if (text === undefined || text === null) return KEEP;
    if (typeof text !== 'string') throw badArgument(`replace must return a string or nothing, not ${typeof text}`);
    if (text === sourceText(window, row)) return KEEP;
    const mark = out.length;
    out.appendText(text);
    const address = kindOf(window.rows, row) <= IPV6 && text.includes(':') ? tryParse(text, { family: 6 }) : undefined;
    if (address !== undefined && address.zone === undefined) {
      addressToValue(address, value, 0);
      secureSpelling(out, mark, window, row, value, 'current', false);
    }
    return endOf(window.rows, row);
  };
  return { plan, replacer, callsOut: true };
}

/** What is known of a text besides its bytes. */
export interface TextFile {
  readonly name: string;
  /** Given for a part that does not begin at the file's start. */
  readonly syntax?: Syntax;
  /** Is told of each replacement that the file's format has no room for. */
  readonly onBreak?: () => void;
}

/** Only a rewriting that hides minds the format. */
export const shapeOf = (rewriting: Rewriting, syntax: Syntax | undefined, onBreak?: () => void): Shape | undefined =>
  rewriting.placeholder && shapeFor(syntax, { hasMap: rewriting.hasMap === true, onBreak });

function shapeOfWhole(rewriting: Rewriting, input: string | Uint8Array): Shape | undefined {
  if (rewriting.placeholder === undefined) return undefined;
  const isText = typeof input === 'string';
  if (!isText && !isBytes(input)) return undefined;
  // A logger gives one line after another, and of one line only JSON and XML can be told.
  const first = isText ? input[0] : String.fromCharCode(input[0]);
  if (first === '{') return shapeOf(rewriting, 'json');
  const lineEnd = isText ? input.indexOf('\n') : input.indexOf(LF);
  if (first !== '[' && first !== '<' && (lineEnd < 0 || lineEnd === input.length - 1)) return undefined;
  const head = isText ? input.slice(0, HEAD_BYTES).replace(/^\ufeff/, '') : headOf(input);
  return shapeOf(rewriting, syntaxOf('', head, true));
}

/** A scanner that appends the rewritten input to `out`. */
export function rewritingScanner(
  rewriting: Rewriting,
  out: ByteBuffer,
  placement?: Placement,
  account?: Account,
  file: TextFile = { name: '' },
): ChunkSink {
  const rewriter = new Rewriter(rewriting, out, account);
  if (rewriting.placeholder === undefined)
    return new WindowScanner(rewriting.plan, (window) => rewriter.take(window), placement);
  const opening = new Opening(
    rewriter,
    (head, isAll) => file.syntax ?? syntaxOf(file.name, head, isAll),
    (syntax) => shapeOf(rewriting, syntax, file.onBreak),
  );
  const scanner = new WindowScanner(rewriting.plan, (window) => opening.take(window), placement);
  return {
    get isDone(): boolean {
      return scanner.isDone;
    },
    push(chunk) {
      opening.see(chunk, false);
      const result = scanner.push(chunk);
      opening.pause();
      return result;
    },
    end(chunk = NO_BYTES) {
      opening.see(chunk, true);
      return scanner.end(chunk);
    },
    abort() {
      opening.see(NO_BYTES, true);
      scanner.abort();
    },
  };
}

/** Its addresses would stay, or its structure break. */
export function refuseFormat(format: string | undefined): void {
  if (format !== undefined)
    throw new RefusalError(
      `the input's format is ${format}, and only text can be rewritten; unpack it first`,
      CODES.notText,
    );
}

/** A short text's output is made here, but for a caller's function, which may rewrite too. */
const shortOutput = new ByteBuffer();

function rewriteShort(rewriting: Rewriting, input: string | Uint8Array, window: Window): string | Uint8Array {
  if (window.rowsEnd === 0 && (rewriting.prepare === undefined || window.to === window.from))
    return typeof input === 'string' ? input : copyOf(input);
  const out = rewriting.callsOut ? new ByteBuffer() : shortOutput;
  out.length = 0;
  const rewriter = new Rewriter(rewriting, out);
  rewriter.shape = shapeOfWhole(rewriting, input);
  rewriter.take(window);
  return typeof input === 'string' ? utf8Text(out.bytes, 0, out.length) : out.take();
}

function rewriteLong(
  rewriting: Rewriting,
  input: string | Uint8Array,
  placement?: WholePlacement,
): string | Uint8Array {
  const out = new ByteBuffer();
  const rewriter = new Rewriter(rewriting, out);
  rewriter.shape = shapeOfWhole(rewriting, input);
  let encoding: Encoding = 'utf8';
  const take = (window: Window): void => {
    encoding = window.encoding;
    rewriter.take(window);
  };
  new WindowScanner(rewriting.plan, take, placement).scanWhole(input);
  return typeof input === 'string' ? decodeUnits(out.contents(), encoding) : out.take();
}

export function rewriteWhole(
  rewriting: Rewriting,
  input: string | Uint8Array,
  placement?: WholePlacement,
): string | Uint8Array {
  if (typeof input !== 'string' && isBytes(input)) refuseFormat(formatOf(input));
  const window = shortWindow(rewriting.plan, input, placement);
  return window === undefined ? rewriteLong(rewriting, input, placement) : rewriteShort(rewriting, input, window);
}

export const redactorFor = (rewriting: Rewriting): Redactor => ((input) => rewriteWhole(rewriting, input)) as Redactor;

/** Replaces the addresses in a whole input, and leaves all else as it is. */
export function rewrite<Input extends string | Uint8Array>(
  input: Input,
  replace: Replace,
  options: RewriteOptions = {},
): Rewritten<Input> {
  checkOptionsOf('rewrite', options);
  return redactorFor(callerRewriting(replace, options))(input);
}

/** Makes a function that does what `ipsift redact` does. */
export function createRedactor(options: RedactOptions = {}): Redactor {
  checkOptionsOf('createRedactor', options);
  return redactorFor(redaction(options));
}

/** Makes a function that does what `ipsift restore` does. */
export function createRestorer(options: RestoreOptions): Redactor {
  checkOptionsOf(options?.map === undefined ? 'createRestorer' : 'createRestorer with a map', options);
  return redactorFor(restoration({ ...options }));
}
