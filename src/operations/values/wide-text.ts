// UTF-16 that a shipper took for single bytes: a zero stands between any two characters, and in JSON that is `\u0000`.
// Such text is cut into lines at odd places, its mark is mangled, and other text is put around it. So no byte order is
// assumed: each run of characters and zeros is redacted by itself.

import { latin1Text, utf8Bytes, utf8Text } from '#platform';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { formatOf } from '../../core/bytes/formats.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import { ESCAPED_ZERO, endsEscape, isCharacter, mayBeEdge } from '../../core/scan/opt-in/escaped-zeros.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { endOf, ROW_SIZE, startOf } from '../../core/scan/rows.js';
import { scanWhole, type WholePlacement } from '../../core/scan/whole.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import { BACKSLASH, isLineEnd, LOWER_U, QUOTE, ZERO } from '../../kernel/ascii.js';
import { rewriteWhole } from '../rewrite/rewrite.js';
import { Rewriter, type Rewriting } from '../rewrite/rewriter.js';
import { inDoubleQuotes } from '../rewrite/shape/shape.js';

export { ESCAPED_ZERO };

/** JSON inside JSON doubles the backslashes each time. */
const MAX_BACKSLASHES = 8;
const PIECE = 32 * 1024;
/** So many characters at each end of a run decide where it starts and ends. */
const SAMPLE = 128;
const AS_BYTES = { encoding: 'utf8', isOneLine: true } as const;

/** The places of its first and last character, and how far one is from the next. */
interface Run {
  readonly first: number;
  readonly last: number;
  readonly stride: number;
}

const isBoundary = (byte: number | undefined): boolean => byte === undefined || byte === QUOTE || isLineEnd(byte);

/** How many bytes spell a zero here, if any do. */
function zeroWidth(text: Uint8Array, start: number, takesRaw: boolean): number {
  if (text[start] !== BACKSLASH) return Number(takesRaw && text[start] === 0);
  let at = start + 1;
  while (text[at] === BACKSLASH && at - start < MAX_BACKSLASHES) at++;
  if (text[at] !== LOWER_U) return 0;
  for (let digit = 1; digit <= 4; digit++) if (text[at + digit] !== ZERO) return 0;
  return at + 5 - start;
}

function narrowed(text: Uint8Array, first: number, last: number, stride: number): Uint8Array {
  const bytes = new Uint8Array((last - first) / stride + 1);
  for (let index = 0; index < bytes.length; index++) bytes[index] = text[first + index * stride];
  return bytes;
}

function matchedLength(plan: ScanPlan, bytes: Uint8Array): number {
  let length = 0;
  scanWhole(plan, bytes, ({ rows, rowsEnd }) => {
    for (let row = 0; row < rowsEnd; row += ROW_SIZE) length += endOf(rows, row) - startOf(rows, row);
  });
  return length;
}

function hasMatchAt(plan: ScanPlan, bytes: Uint8Array, offset: number): boolean {
  let isFound = false;
  scanWhole(plan, bytes, (window) => {
    for (let row = 0; row < window.rowsEnd; row += ROW_SIZE)
      isFound ||= [startOf, endOf].some((edgeOf) => offsetOf(window, edgeOf(window.rows, row)) === offset);
  });
  return isFound;
}

/**
 * The byte before a run's first zero may be its first character, or else belong to what stands before: other text, or
 * half of a character outside Latin-1. So may the one after its last zero. The reading that hides most is taken.
 */
function withEdges(plan: ScanPlan, text: Uint8Array, inner: Run, since: number): Run {
  const { stride } = inner;
  const [before, after] = [inner.first - stride, inner.last + stride];
  const mayStartBefore = before >= since && mayBeEdge(text[before]) && !endsEscape(text, before);
  const mayEndAfter = mayBeEdge(text[after]);
  const reach = SAMPLE * stride;
  // Whole UTF-16 has one of the two, where the text starts or ends. But a stray one must not spoil a match beside it.
  if (mayStartBefore && !mayEndAfter && isBoundary(text[before - 1])) {
    const start = narrowed(text, inner.first, Math.min(inner.last, inner.first + reach), stride);
    if (!hasMatchAt(plan, start, 0)) return { ...inner, first: before };
  } else if (mayEndAfter && !mayStartBefore && isBoundary(text[after + 1])) {
    const end = narrowed(text, Math.max(inner.first, inner.last - reach), inner.last, stride);
    if (!hasMatchAt(plan, end, end.length)) return { ...inner, last: after };
  }
  const firsts = mayStartBefore ? [before, inner.first] : [inner.first];
  const lasts = mayEndAfter ? [after, inner.last] : [inner.last];
  const runs = firsts.flatMap((first) => lasts.map((last) => ({ first, last, stride })));
  if (runs.length === 1) return runs[0];
  const hidden = runs.map(({ first, last }) =>
    inner.last - inner.first <= 2 * reach
      ? matchedLength(plan, narrowed(text, first, last, stride))
      : matchedLength(plan, narrowed(text, first, inner.first + reach, stride)) +
        matchedLength(plan, narrowed(text, inner.last - reach, last, stride)),
  );
  return runs[hidden.indexOf(Math.max(...hidden))];
}

class WideRedactor {
  private readonly pending = new ByteBuffer();
  private readonly unused = new ByteBuffer();
  private copied = 0;

  constructor(
    private readonly rewriting: Rewriting,
    private readonly text: Uint8Array,
    private readonly write: (piece: Uint8Array) => void,
  ) {}

  redact(takesRaw: boolean): void {
    const { text } = this;
    for (let at = 0; at < text.length; ) {
      const width = zeroWidth(text, at, takesRaw);
      const stride = width + 1;
      let lastZero = at;
      while (width > 0 && isCharacter(text[lastZero + width]) && zeroWidth(text, lastZero + stride, takesRaw) === width)
        lastZero += stride;
      if (lastZero > at) {
        const inner = { first: at + width, last: lastZero - 1, stride };
        this.redactRun(withEdges(this.rewriting.plan, text, inner, this.copied), latin1Text(text, at, at + width));
      }
      at = lastZero + Math.max(1, width);
    }
    this.flush();
    writeInPieces(text.subarray(this.copied), this.write);
  }

  private redactRun({ first, last, stride }: Run, zero: string): void {
    const { rewriting, text, pending, unused } = this;
    const onReplace: Rewriting['onReplace'] = (window, start, end, replacement) => {
      rewriting.onReplace?.(window, start, end, replacement);
      const from = first + offsetOf(window, start) * stride;
      const characters = [...utf8Text(replacement)];
      if (from >= this.copied) pending.append(text, this.copied, from);
      else if (characters.length > 0) pending.appendText(zero);
      pending.appendText((zero === '\0' ? characters : characters.map(inDoubleQuotes)).join(zero));
      this.copied = first + (offsetOf(window, end) - 1) * stride + 1;
    };
    const rewriter = new Rewriter({ ...rewriting, onReplace }, unused);
    const scanner = new WindowScanner(rewriting.plan, (window) => rewriter.take(window), AS_BYTES);
    for (let at = first; at <= last; at += PIECE * stride) {
      const end = Math.min(last, at + (PIECE - 1) * stride);
      unused.length = 0;
      if (end < last) scanner.push(narrowed(text, at, end, stride));
      else scanner.end(narrowed(text, at, end, stride));
      if (pending.length >= PIECE) this.flush();
    }
  }

  private flush(): void {
    writeInPieces(this.pending.contents(), this.write);
    this.pending.length = 0;
  }
}

export function writeInPieces(bytes: Uint8Array, write: (piece: Uint8Array) => void): void {
  for (let at = 0; at < bytes.length; at += PIECE) write(bytes.subarray(at, at + PIECE));
}

/**
 * Gives `write` the text with its UTF-16 redacted, and all else as it is. `write` may scan, but not keep, a piece.
 * Without `takesRaw`, only an escaped zero counts.
 */
export function redactWideText(
  rewriting: Rewriting,
  text: Uint8Array,
  takesRaw: boolean,
  write: (piece: Uint8Array) => void,
): void {
  // A run does not show its field or its key, so it counts as chosen.
  const plan = { ...rewriting.plan, fields: undefined, keys: undefined, watchesEncoding: false };
  new WideRedactor({ ...rewriting, plan }, text, write).redact(takesRaw);
}

/** For the text that `redactWideText` gives. A mask or a stand-in in it must not be taken for an address. */
export const keepingZeros = (rewriting: Rewriting): Rewriting => ({
  ...rewriting,
  plan: { ...rewriting.plan, keepsZeros: true },
});

/** Of its four digits, one is among every fourth byte. A search for backslashes would be slow in JSON inside JSON. */
function hasEscapedZero(bytes: Uint8Array): boolean {
  for (let digit = 5; digit < bytes.length; digit += 4) {
    if (bytes[digit] !== ZERO) continue;
    for (let at = digit - 5; at <= digit - 2; at++) if (zeroWidth(bytes, at, false) > 0) return true;
  }
  return false;
}

/** Bytes are as they were written, so their encoding can be told. Only where they hold a string does a raw zero count. */
export function mayBeWide({ plan }: Rewriting, text: string | Uint8Array, isString: boolean): boolean {
  if (!plan.failsClosed) return false;
  if (typeof text === 'string') return text.includes('\0') || text.includes(ESCAPED_ZERO);
  return (hasEscapedZero(text) || (isString && text.includes(0))) && formatOf(text) === undefined;
}

function redactedBytes(rewriting: Rewriting, bytes: Uint8Array, takesRaw: boolean): Uint8Array {
  const out = new ByteBuffer(bytes.length);
  redactWideText(rewriting, bytes, takesRaw, (piece) => out.append(piece));
  return out.contents();
}

/** A whole text with its UTF-16 redacted, and the rewriting for the rest of it. */
export function afterWideText<Text extends string | Uint8Array>(
  rewriting: Rewriting,
  text: Text,
  isString: boolean,
): [rest: Rewriting, text: Text] {
  const rest = keepingZeros(rewriting);
  if (typeof text === 'string') {
    // A lone surrogate would not come back from UTF-8.
    const redact = (ascii: string): string =>
      mayBeWide(rewriting, ascii, true) ? utf8Text(redactedBytes(rewriting, utf8Bytes(ascii), true)) : ascii;
    return [rest, text.replace(/[^\x80-\uffff]+/g, redact) as Text];
  }
  const plan = isString ? ({ ...rest.plan, encoding: 'utf8', watchesEncoding: false } as const) : rest.plan;
  return [{ ...rest, plan }, redactedBytes(rewriting, text, isString) as Text];
}

/** As `rewriteWhole`, for one message of a pipeline or a logger. */
export function rewriteMessage<Text extends string | Uint8Array>(
  rewriting: Rewriting,
  text: Text,
  placement?: WholePlacement,
  isString = typeof text === 'string',
): Text {
  if (!mayBeWide(rewriting, text, isString)) return rewriteWhole(rewriting, text, placement) as Text;
  return rewriteWhole(...afterWideText(rewriting, text, isString), placement) as Text;
}
