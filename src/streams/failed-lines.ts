// Under `onError`, a match that cannot be replaced costs its line, and the pieces' scanner goes on as it was.

import { copyOf, latin1Text } from '#platform';
import { joinBytes } from '../core/bytes/arrays.js';
import { ByteBuffer } from '../core/bytes/byte-buffer.js';
import type { Encoding } from '../core/bytes/encoding.js';
import { endOf } from '../core/scan/rows.js';
import type { Placement } from '../core/scan/window.js';
import { CR, isLineEnd, LF } from '../kernel/ascii.js';
import type { Replacer, Rewriting } from '../operations/rewrite/rewriter.js';
import { type ItemOptions, rewriteStage, type Stage } from './stages.js';

/** A longer line goes out in parts. If it fails then, it is ended there. */
const MAX_HELD = 1024 * 1024;
const BYTE_ORDER_MARK = /^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)/;

/** Passes output on by whole lines, less those that have failed. */
class WholeLines {
  encoding: Encoding = 'utf8';
  /** Places in the coming output, in order. */
  readonly failures: number[] = [];
  private readonly open = new ByteBuffer();
  private isPartlyOut = false;
  private isDropping = false;
  private endsInLineFeed = true;
  /** Whether a line was dropped up to its CR. */
  private dropsLineFeed = false;

  take(output: Uint8Array, isLast: boolean): Uint8Array[] {
    const size = this.encoding === 'utf8' ? 1 : 2;
    const low = Number(this.encoding === 'utf16be');
    const unitAt = (at: number): number => (size === 2 && output[at + 1 - low] !== 0 ? 0 : output[at + low]);
    const parts: Uint8Array[] = [];
    let start = 0;
    const dropRest = (): void => {
      for (; this.isDropping && start < output.length; start += size) {
        if (!isLineEnd(unitAt(start))) continue;
        this.isDropping = false;
        this.dropsLineFeed = !this.isPartlyOut && unitAt(start) === CR;
        if (this.isPartlyOut) return;
      }
      if (!this.dropsLineFeed || start >= output.length) return;
      this.dropsLineFeed = false;
      if (unitAt(start) === LF) start += size;
    };
    const passLinesBefore = (limit: number): void => {
      let end = limit - (limit % size);
      while (end > start && !isLineEnd(unitAt(end - size))) end -= size;
      if (end <= start) return;
      parts.push(this.open.take(), output.subarray(start, end));
      [start, this.isPartlyOut] = [end, false];
    };
    if (output.length > 0) this.endsInLineFeed = output.at(-1) === LF;
    dropRest();
    for (const failure of this.failures.splice(0)) {
      if (failure < start || failure > output.length) continue;
      passLinesBefore(failure);
      [start, this.open.length, this.isDropping] = [failure, 0, true];
      dropRest();
    }
    passLinesBefore(output.length);
    if (start < output.length) this.open.append(output, start);
    if (isLast || this.open.length > MAX_HELD) {
      parts.push(this.open.take());
      this.isPartlyOut = true;
    }
    return parts.filter((part) => part.length > 0);
  }

  /** The scanner has failed. The stage ends the open line, if there is one, before a new scanner starts. */
  restart(): void {
    this.isDropping = !this.endsInLineFeed;
    this.dropsLineFeed = false;
    this.open.length = 0;
    this.encoding = 'utf8';
  }
}

export function rewriteStageFor(rewriting: Rewriting, { onError }: ItemOptions): Stage<Uint8Array> {
  const ofItems = rewriteStage(rewriting);
  if (onError === undefined) return ofItems;
  const lines = new WholeLines();
  let onFailedMatch: Placement['onFailedMatch'];
  let [isFirst, isLast] = [true, false];
  const guarded =
    (replace: Replacer): Replacer =>
    (out, window, row, since) => {
      const mark = out.length;
      try {
        return replace(out, window, row, since);
      } catch (error) {
        out.length = mark;
        lines.failures.push(mark);
        onFailedMatch?.(error, window, row);
        return endOf(window.rows, row);
      }
    };
  const replacer = guarded(rewriting.replacer);
  const { placeholder } = rewriting;
  const ofPieces = rewriteStage({
    ...rewriting,
    replacer,
    placeholder: placeholder && (placeholder === rewriting.replacer ? replacer : guarded(placeholder)),
    // Then the replacer writes straight to the output, and so knows its place there.
    callsOut: true,
    prepare(window, plan) {
      lines.encoding = window.encoding;
      return rewriting.prepare?.(window, plan) ?? window;
    },
  });
  const collectLines = (): Uint8Array[] => {
    let [output = copyOf(new Uint8Array(0))] = ofPieces.collect();
    // A byte order mark outlives its line.
    const mark = output.subarray(0, isFirst ? (BYTE_ORDER_MARK.exec(latin1Text(output, 0, 3))?.[0].length ?? 0) : 0);
    isFirst &&= output.length === 0;
    output = output.subarray(mark.length);
    for (const index of lines.failures.keys()) lines.failures[index] -= mark.length;
    const parts = [mark, ...lines.take(output, isLast)].filter((part) => part.length > 0);
    return parts.length > 1 ? [copyOf(joinBytes(parts))] : parts;
  };
  let hasScanned = false;
  return {
    ...ofItems,
    readAsLine: ofPieces.readAsLine,
    openPieces(placement) {
      onFailedMatch = placement?.onFailedMatch;
      if (placement?.origin !== undefined) lines.restart();
      const sink = ofPieces.openPieces(placement);
      return {
        push(piece) {
          hasScanned = true;
          sink.push(piece);
        },
        end() {
          hasScanned = true;
          sink.end();
          isLast = true;
        },
      };
    },
    collect() {
      if (!hasScanned) return ofItems.collect();
      hasScanned = false;
      return [...ofItems.collect(), ...collectLines()];
    },
  };
}
