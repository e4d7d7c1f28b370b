// What is written to a stream: whole lines, the pieces of one text, or objects.

import { latin1Text } from '#platform';
import { isBytes } from '../core/bytes/arrays.js';
import { PieceEncoder } from '../core/bytes/text-pieces.js';
import { badArgument, badOption, CODES } from '../core/errors.js';
import { scan } from '../core/scan/scanner.js';
import { RefusalError } from '../core/scan/window.js';
import { BareChunks } from './bare-chunks.js';
import { Pieces } from './pieces.js';
import { SeamFinder, SeamWarning } from './seams.js';
import type { ItemOptions, Stage, Text } from './stages.js';

/** split2 decodes all as UTF-8, which leaves a zero beside each character of UTF-16. */
function refuseWideText(line: string, number: number): void {
  if (/\0[.:]\0/.test(line) && scan(line.replaceAll('\0', '')).length > scan(line).length)
    throw new RefusalError(
      `line ${number} is UTF-16 that was decoded as UTF-8; write the bytes to the stream as they are`,
      CODES.notText,
    );
}

export const asError = (error: unknown): Error => (error instanceof Error ? error : new Error(String(error)));

export class ItemReader {
  /** Whether items are lines, where the option or the source has told. */
  lines: boolean | undefined;
  /** Whether the source is known to give its bytes as they were written, as a file does. */
  hasRawSource = false;
  private readonly stage: Stage;
  private readonly encoder = new PieceEncoder();
  private readonly expectsWideBytes: boolean;
  private lineCount = 0;
  private hasPieces = false;
  private startedWithValue = false;
  private readonly pieces: Pieces;
  private readonly onError: ItemOptions['onError'];
  readonly warning: SeamWarning;
  readonly bareChunks: BareChunks;
  private readonly seams: SeamFinder | undefined;

  constructor(stage: Stage, { lines, onError, encoding }: ItemOptions & { encoding?: string }) {
    if (lines !== undefined && typeof lines !== 'boolean')
      throw badOption(`lines must be true or false, not ${typeof lines}`, TypeError);
    if (onError !== undefined && typeof onError !== 'function')
      throw badOption(`onError must be a function, not ${typeof onError}`, TypeError);
    this.stage = stage;
    this.onError = onError;
    this.pieces = new Pieces(stage, onError !== undefined);
    this.warning = new SeamWarning(stage.plan);
    this.seams = stage.readAsLine && new SeamFinder(stage.readAsLine);
    const seeChunk = (chunk: Uint8Array, offset: number): void => {
      this.warning.see(latin1Text(chunk, 0, chunk.length).replaceAll('\0', ''), true, 'chunks');
      this.seams?.see(chunk, offset);
    };
    this.bareChunks = new BareChunks(seeChunk, this.pieces);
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

  /** Tells `onError` what went wrong with an item. Returns the error that ends the stream, if one does. */
  report(item: unknown, failure?: Error): Error | undefined {
    const { onError } = this;
    if (onError === undefined) return failure;
    try {
      for (const [error, line] of this.stage.droppedLines?.splice(0) ?? []) onError(error, line);
      for (const [error, line] of this.pieces.failedLines.splice(0)) onError(asError(error), line);
      if (failure !== undefined) onError(failure, item);
      return undefined;
    } catch (error) {
      return asError(error);
    }
  }

  /** Returns the value to pass on, if any. */
  takeValue(value: unknown): unknown {
    this.startedWithValue ||= this.isFresh;
    return this.stage.value(value, ++this.lineCount);
  }

  /** `isMade` tells that the line was made from an object, and so is surely whole. */
  takeLine(line: Text, isMade = false): void {
    const number = ++this.lineCount;
    if (typeof line === 'string') {
      if (number === 1) this.stage.checkStart?.(line);
      if (this.lines === undefined && !isMade) this.warning.see(line, false);
      if (line.includes('\0')) refuseWideText(line, number);
    }
    this.stage.line(line, number);
  }

  /** The bytes of a piece, for `takeBytes`. */
  bytesOf(piece: Text): Uint8Array {
    if (typeof piece !== 'string') {
      if (!isBytes(piece)) throw badArgument(`expected a string or a Uint8Array, not ${typeof piece}`);
      if (this.lines === undefined && !this.hasRawSource && this.bareChunks.mayBeLines) {
        const bytes = this.bareChunks.take(piece);
        if (this.bareChunks.mayBeLines) return bytes;
      }
      this.bareChunks.end();
      this.encoder.flush(this.pieces);
      this.warning.interrupt();
      this.seams?.interrupt();
      return piece;
    }
    this.bareChunks.end();
    if (!this.hasPieces) this.stage.checkStart?.(piece);
    if (!this.hasPieces && this.expectsWideBytes && /^[^\0]{2,}$/.test(piece))
      throw badArgument('the option encoding is for bytes, but the stream is given strings that are decoded already');
    // Behind split2, such a piece is a line too, and keeps the later ones' numbers right.
    if (this.lines) this.lineCount++;
    const bytes = this.encoder.encode(piece);
    if (this.lines === undefined) {
      this.warning.see(piece, true);
      this.seams?.see(bytes, this.pieces.offset);
    }
    return bytes;
  }

  takeBytes(bytes: Uint8Array): void {
    this.hasPieces = true;
    this.pieces.push(bytes);
  }

  end(): void {
    this.bareChunks.end();
    this.encoder.flush(this.pieces);
    this.pieces.end();
  }
}
