// Tells text, which can be rewritten, from binary data, from text with compressed data after it, and from a key or a map.

import { searchable } from '#platform';
import { BinaryWatch, HEADER_LENGTH } from '../../core/bytes/binary.js';
import type { Encoding } from '../../core/bytes/encoding.js';
import { describeJoinedPart, type JoinedPart, joinedPartIn } from '../../core/bytes/joined-part.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import { ROW_SIZE, startOf } from '../../core/scan/rows.js';
import { type ChunkSink, RefusalError, type Window } from '../../core/scan/window.js';
import { hasText, isLineEnd } from '../../kernel/ascii.js';
import { MAP_MARK } from './map-file.js';

export class BinaryError extends RefusalError {
  constructor(part?: JoinedPart) {
    super(`it is a binary file, which rewriting would damage${part ? `: ${describeJoinedPart(part)}` : ''}`);
  }
}

/** Whoever gets the text could undo the redaction. */
export class SecretError extends RefusalError {
  constructor(name: string) {
    super(`it holds ${name}`);
  }
}

/** A map is known by its start, after any byte order mark. Rewriting it would lose its addresses, and a filter would let some out. */
function refuseMap(window: Window): void {
  const startsAt = (skipped: number): boolean => hasText(window.text, window.from + skipped, `{${MAP_MARK}`);
  if (offsetOf(window, window.from) === 0 && [0, 1, 3].some(startsAt)) throw new SecretError('a map');
}

/**
 * What a check may do about data that is no text.
 * - `whole`: nothing is final before the end, so it is refused once that is sure.
 * - `piece`: the same for a piece of a file. It is refused at the least sign, and the caller then checks the whole file.
 * - `stream`: output cannot be taken back. Binary data goes through, and the text ends where compressed data starts.
 */
export type CheckMode = 'whole' | 'piece' | 'stream';

/** So much of a stream's start decides whether it is binary. */
const SAMPLE_LENGTH = 64 * 1024;

function endAt(window: Window, offset: number): void {
  window.to = Math.floor((offset - window.base) / window.unitBytes);
  window.sourceEnd = window.to * window.unitBytes;
  while (window.rowsEnd > 0 && startOf(window.rows, window.rowsEnd - ROW_SIZE) >= window.to) window.rowsEnd -= ROW_SIZE;
}

export class TextCheck {
  /** The text's encoding, while its last line has no line end. */
  unendedIn: Encoding | undefined;
  private readonly mode: CheckMode;
  private readonly binary: BinaryWatch;
  private readonly refuseSecret: ((chunk: Uint8Array) => void) | undefined;
  private unsampled: number;
  private part: JoinedPart | undefined;

  /** `start` is the offset of the first byte that it will see. `refuseSecret` sees each chunk, and may throw. */
  constructor(mode: CheckMode, start = 0, refuseSecret?: (chunk: Uint8Array) => void) {
    this.refuseSecret = refuseSecret;
    this.mode = mode;
    this.binary = new BinaryWatch(start);
    this.unsampled = start > 0 ? 0 : SAMPLE_LENGTH;
  }

  get isBinary(): boolean {
    return this.binary.isBinary;
  }

  /** Sees each window before it is rewritten, and throws a `RefusalError` for what is no text. */
  readonly watch = (window: Window): void => {
    refuseMap(window);
    if (this.mode === 'stream') this.watchStream(window);
    else this.watchWhole(window);
    if (window.to > window.from) this.unendedIn = isLineEnd(window.text[window.to - 1]) ? undefined : window.encoding;
  };

  /** Wraps the sink that shows its windows to `watch`. */
  guard(sink: ChunkSink): ChunkSink {
    const pass = (chunk: Uint8Array | undefined, scan: () => void): void => {
      if (chunk) this.refuseSecret?.(chunk);
      scan();
      if (this.mode === 'stream') this.refusePart();
    };
    return {
      get isDone(): boolean {
        return sink.isDone;
      },
      push: (chunk) => pass(chunk, () => sink.push(chunk)),
      end: (chunk) => pass(chunk, () => sink.end(chunk)),
      abort: () => pass(undefined, () => sink.abort()),
    };
  }

  /** Given once compressed data has come after the text. */
  refusalOfPart(): RefusalError | undefined {
    return this.part && new RefusalError(describeJoinedPart(this.part));
  }

  private refusePart(): void {
    if (this.part) throw this.refusalOfPart();
  }

  private watchWhole(window: Window): void {
    const { binary } = this;
    const isPiece = this.mode === 'piece';
    binary.take(window.text.subarray(window.from, window.to));
    if (!binary.isSurelyBinary) this.part ??= joinedPartIn(window);
    if (binary.isSurelyBinary || (window.isLast && (isPiece ? binary.surplus > 0 : binary.isBinary)))
      throw new BinaryError(this.part);
    if (window.isLast || isPiece) this.refusePart();
  }

  private watchStream(window: Window): void {
    const { binary } = this;
    this.refusePart();
    const part = binary.isSurelyBinary ? undefined : joinedPartIn(window);
    if (this.unsampled > 0) {
      const end = part ? (part.at - window.base) / window.unitBytes : window.to;
      const sample = searchable(window.text.subarray(window.from, Math.min(end, window.from + this.unsampled)));
      // Data without a zero is binary only by its header.
      binary.take(sample.includes(0) ? sample : sample.subarray(0, HEADER_LENGTH));
      this.unsampled -= sample.length;
    }
    if (part === undefined || binary.isSurelyBinary) return;
    endAt(window, part.at);
    this.part = part;
  }
}
