// CSV and its kin, quoted as in RFC 4180.

import { isLineEnd, QUOTE } from '../../../kernel/ascii.js';
import { inEachCell, Shape, type ShapeOptions } from './shape.js';

const { indexOf } = Uint8Array.prototype;

export class TableShape extends Shape {
  private isQuoted = false;
  /** Whether the last quote closed a cell, which a second one right after it takes back. */
  private closedAt = -1;
  private readonly separator: number;

  constructor(
    options: ShapeOptions,
    private readonly separatorText: string,
  ) {
    super(options);
    this.separator = separatorText.charCodeAt(0);
  }

  private isEdge(at: number): boolean {
    const byte = this.window.text[at];
    return byte === this.separator || isLineEnd(byte);
  }

  protected follow(from: number, to: number): void {
    const text = this.window.text.subarray(0, to);
    for (let at = indexOf.call(text, QUOTE, from); at >= 0; at = indexOf.call(text, QUOTE, at + 1)) {
      const position = this.origin + at;
      if (this.isQuoted) this.closedAt = position + 1;
      // A byte order mark may stand before the first cell.
      this.isQuoted = !this.isQuoted && (this.isEdge(at - 1) || this.closedAt === position || position <= 3);
    }
  }

  override endOfName(start: number, end: number): number {
    this.reach(start);
    const length = this.isQuoted ? -1 : this.ascii(start, end).indexOf(this.separatorText);
    return length > 0 ? start + length : end;
  }

  override isUsual(_end: number, bytes: Uint8Array, from: number, to: number): boolean {
    for (let at = from; at < to; at++)
      if (bytes[at] === this.separator || bytes[at] === QUOTE || isLineEnd(bytes[at])) return false;
    return true;
  }

  override isNumber(start: number, end: number): boolean {
    const cells = this.ascii(start, end).split(this.separatorText);
    return cells.length > 1 && cells.every((cell) => /^ *\w+$/.test(cell));
  }

  protected spell(start: number, end: number, replacement: string): string {
    const text = this.inCell(start, end, replacement);
    return this.isNumber(start, end) ? inEachCell(this.ascii(start, end), text) : text;
  }

  private inCell(start: number, end: number, replacement: string): string {
    const safe = replacement.replace(/["\r\n]/g, '_').replaceAll(this.separatorText, '_');
    if (safe === replacement) return replacement;
    this.reach(start);
    const escaped = replacement.replaceAll('"', '""');
    if (this.isQuoted) return escaped;
    return this.isEdge(start - 1) && this.isEdge(end) ? `"${escaped}"` : safe;
  }
}
