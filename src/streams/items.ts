// What is written to a stream: whole lines, the pieces of one text, or objects.

import { warn } from '#platform';
import { isBytes } from '../core/bytes/arrays.js';
import { PieceEncoder } from '../core/bytes/text-pieces.js';
import { scan } from '../core/scan/scanner.js';
import { RefusalError } from '../core/scan/window.js';
import type { LinesOption, Stage, Text } from './stages.js';

/** So many strings in a row with no line end are likely lines that have lost theirs. */
const SUSPECT_STRINGS = 64;
const GLUED_LINES =
  'ipsift joins the strings that are written to a stream, and these have no line ends. If each is a line or a message, ' +
  'give the option lines: true; if they are pieces of one text, give lines: false.';

/** split2 decodes all as UTF-8, which leaves a zero beside each character of UTF-16. */
function refuseWideText(line: string, number: number): void {
  if (/\0[.:]\0/.test(line) && scan(line.replaceAll('\0', '')).length > scan(line).length)
    throw new RefusalError(
      `line ${number} is UTF-16 that was decoded as UTF-8; write the bytes to the stream as they are`,
    );
}

export class ItemReader {
  /** Whether items are lines, where the option or the source has told. */
  lines: boolean | undefined;
  private readonly stage: Stage;
  private readonly encoder = new PieceEncoder();
  private readonly expectsWideBytes: boolean;
  private lineCount = 0;
  private hasPieces = false;
  private startedWithValue = false;
  private unendedStrings = 0;

  constructor(stage: Stage, { lines, encoding }: LinesOption & { encoding?: string }) {
    if (lines !== undefined && typeof lines !== 'boolean')
      throw new TypeError(`lines must be true or false, not ${typeof lines}`);
    this.stage = stage;
    this.lines = lines;
    this.expectsWideBytes = /16/.test(encoding ?? '');
  }

  get isFresh(): boolean {
    return this.lineCount === 0 && !this.hasPieces;
  }

  /** Among objects a string is a value too, as `JSON.parse` gives one. Bytes in another form than ours are a mistake. */
  isValue(item: unknown): boolean {
    if (typeof item === 'string') return this.startedWithValue;
    if (typeof item !== 'object') return this.startedWithValue || this.lines === true;
    return item !== null && !ArrayBuffer.isView(item) && !(item instanceof ArrayBuffer);
  }

  /** Returns the value to pass on, if any. */
  takeValue(value: unknown): unknown {
    this.startedWithValue ||= this.isFresh;
    return this.stage.value(value, ++this.lineCount);
  }

  takeLine(line: Text): void {
    const number = ++this.lineCount;
    if (typeof line === 'string') {
      if (number === 1) this.stage.checkStart?.(line);
      if (line.includes('\0')) refuseWideText(line, number);
    }
    this.stage.line(line, number);
  }

  /** The bytes of a piece, for `takeBytes`. */
  bytesOf(piece: Text): Uint8Array {
    if (typeof piece !== 'string') {
      if (!isBytes(piece)) throw new TypeError(`expected a string or a Uint8Array, not ${typeof piece}`);
      this.encoder.flush(this.stage.pieces);
      return piece;
    }
    if (!this.hasPieces) this.stage.checkStart?.(piece);
    if (!this.hasPieces && this.expectsWideBytes && /^[^\0]{2,}$/.test(piece))
      throw new TypeError('the option encoding is for bytes, but the stream is given strings that are decoded already');
    // Behind split2, such a piece is a line too, and keeps the later ones' numbers right.
    if (this.lines) this.lineCount++;
    if (this.lines === undefined && this.unendedStrings < SUSPECT_STRINGS) {
      this.unendedStrings = /[\n\r]/.test(piece) ? 0 : this.unendedStrings + 1;
      if (this.unendedStrings === SUSPECT_STRINGS) warn(GLUED_LINES);
    }
    return this.encoder.encode(piece);
  }

  takeBytes(bytes: Uint8Array): void {
    this.hasPieces = true;
    this.stage.pieces.push(bytes);
  }

  end(): void {
    this.encoder.flush(this.stage.pieces);
    this.stage.pieces.end();
  }
}
