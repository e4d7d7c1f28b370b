// UTF-16 that a shipper took for single bytes: a zero stands between any two characters, and in JSON that is `\u0000`.
// Such text is cut into lines at odd places, its mark is mangled, and other text is put around it. So no byte order is
// assumed: each run of characters and zeros is redacted by itself.

import { latin1Text, utf8Text } from '#platform';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { endOf, ROW_SIZE, startOf } from '../../core/scan/rows.js';
import { scanWhole } from '../../core/scan/whole.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import { BACKSLASH, isLineEnd, LOWER_U, QUOTE, SPACE, TAB, TILDE, ZERO } from '../../kernel/ascii.js';
import { Rewriter, type Rewriting } from '../rewrite/rewriter.js';
import { inDoubleQuotes } from '../rewrite/shape/shape.js';

export const ESCAPED_ZERO = '\\u0000';
/** JSON inside JSON doubles the backslashes each time. */
const MAX_BACKSLASHES = 8;
const PIECE = 32 * 1024;
/** So many characters at each end of a run decide where it starts and ends. */
const SAMPLE = 128;
const OPEN_ESCAPE = /\\(?:u[\da-fA-F]{3})?$/;
const AS_BYTES = { encoding: 'utf8', isOneLine: true } as const;

/** The places of its first and last character, and how far one is from the next. */
interface Run {
  readonly first: number;
  readonly last: number;
  readonly stride: number;
}

const isCharacter = (byte: number): boolean => (byte >= SPACE && byte <= TILDE && byte !== BACKSLASH) || byte === TAB;
/** A quote there mostly opens or closes the string. */
const mayBeEdge = (byte: number): boolean => isCharacter(byte) && byte !== QUOTE;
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

/**
 * The byte before a run's first zero may be its first character, or else belong to what stands before: other text, or
 * half of a character outside Latin-1. So may the one after its last zero. The reading that hides most is taken.
 */
function withEdges(plan: ScanPlan, text: Uint8Array, inner: Run, since: number): Run {
  const { stride } = inner;
  const [before, after] = [inner.first - stride, inner.last + stride];
  const mayStartBefore =
    before >= since && mayBeEdge(text[before]) && !OPEN_ESCAPE.test(latin1Text(text, Math.max(0, before - 5), before));
  const mayEndAfter = mayBeEdge(text[after]);
  // Whole UTF-16 has one of the two, where the text starts or ends.
  if (mayStartBefore && !mayEndAfter && isBoundary(text[before - 1])) return { ...inner, first: before };
  if (mayEndAfter && !mayStartBefore && isBoundary(text[after + 1])) return { ...inner, last: after };
  const firsts = mayStartBefore ? [before, inner.first] : [inner.first];
  const lasts = mayEndAfter ? [after, inner.last] : [inner.last];
  const runs = firsts.flatMap((first) => lasts.map((last) => ({ first, last, stride })));
  if (runs.length === 1) return runs[0];
  const reach = SAMPLE * stride;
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
