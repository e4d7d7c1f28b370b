// Tells where records end, so that the addresses of one can be joined. A record is a line; and where keys name fields, it is
// a row of a table, whose quoted cells may hold line ends, or an object of JSON, of which a line may hold a part or many.

import { type Layout, LayoutFinder, LINES, MAX_HEADER_LINE, quotesCells } from '../../core/fields/layout.js';
import type { FieldChoice } from '../../core/fields/names.js';
import { kernelFor } from '../../core/scan/backend/select.js';
import { type Window, writtenText } from '../../core/scan/window.js';
import { BACKSLASH, CLOSE_BRACE, COMMA, CR, isLineEnd, LF, OPEN_BRACE, QUOTE, SPACE } from '../../kernel/ascii.js';
import { isStrayQuote } from '../../kernel/fields/stray-quote.js';

/** How many leading names all these paths share, such as 1 for `.Records.src` and `.Records.dst`. */
export function sharedDepth(paths: readonly string[]): number {
  const parents = paths.map((path) => path.toLowerCase().split('.').slice(1, -1));
  const depth = parents[0].findIndex((name, index) => parents.some((other) => other[index] !== name));
  return depth < 0 ? parents[0].length : depth;
}

export class RecordEnds {
  /** In the current window: how far ends have been told, and how far the state below has been brought. */
  private told = 0;
  private walked = 0;
  private hasQuotes = false;
  private depth = 0;
  private isInQuotes = false;
  private isEscaped = false;
  private spansLines = false;
  /** The last byte outside quotes that is no blank. */
  private previous = LF;

  private readonly finder: LayoutFinder;

  /** `recordDepth` is the most objects that lie around a record. Without it, records are lines. */
  constructor(
    private readonly recordDepth: number | undefined,
    fields: FieldChoice | undefined,
    private layout: Layout | undefined,
  ) {
    this.finder = new LayoutFinder(fields);
  }

  start(window: Window): void {
    if (this.recordDepth !== undefined) this.layout ??= this.findLayout(window);
    const { text, from, to } = window;
    const { layout } = this;
    this.told = this.walked = from;
    this.hasQuotes =
      layout?.format === 'table' &&
      quotesCells(layout) &&
      (this.isInQuotes || !isLineEnd(text[to - 1]) || text.subarray(from, to).includes(QUOTE));
  }

  /** Whether a record ends between the place that was last asked for and `to`. */
  endsBefore(window: Window, to: number): boolean {
    const { text } = window;
    const { layout = LINES } = this;
    const from = this.told;
    this.told = to;
    const format = this.recordDepth === undefined ? undefined : layout.format;
    if (format === 'document') return this.walkJson(text, to);
    if (layout.format === 'table' && format && this.hasQuotes)
      return this.walkTable(window, to, layout.separator.charCodeAt(0), layout.columns.length);
    const hasLineEnd = kernelFor(0).findLineEnd(from, to) < to;
    if (format !== 'lines') {
      this.previous = LF;
      return hasLineEnd;
    }
    // Few lines have one object right after another, and only those are walked, or the one that the window ends in.
    if (to < window.to && (hasLineEnd || !mayStartSibling(text, from, to))) return hasLineEnd;
    let start = to;
    while (start > this.walked && !isLineEnd(text[start - 1])) start--;
    if (start > this.walked) [this.walked, this.depth, this.isInQuotes, this.previous] = [start, 0, false, LF];
    return this.walkJson(text, to) || hasLineEnd;
  }

  private findLayout(window: Window): Layout | undefined {
    const { text, from, to } = window;
    for (let at = from, end = from; at < to; at = end + 1) {
      end = kernelFor(0).findLineEnd(at, to);
      if (end === at && text[at] === LF && text[at - 1] === CR) continue;
      const line = writtenText(window, at, Math.min(end, at + MAX_HEADER_LINE));
      const layout = end - at > MAX_HEADER_LINE ? this.finder.takeLong(line) : this.finder.take(line);
      if (layout) return layout;
    }
    return undefined;
  }

  private walkJson(text: Uint8Array, to: number): boolean {
    let hasEnd = false;
    for (let at = this.walked; at < to; at++) {
      const byte = text[at];
      if (this.isInQuotes) {
        this.isInQuotes = !isLineEnd(byte) && (byte !== QUOTE || this.isEscaped);
        this.isEscaped = byte === BACKSLASH && !this.isEscaped;
      } else if (byte > SPACE) {
        if (byte === OPEN_BRACE) {
          const isSibling = this.previous === COMMA || this.previous === CLOSE_BRACE;
          const isFirstOfLine = this.depth === 0 && isLineEnd(text[at - 1]);
          hasEnd ||= isFirstOfLine || (isSibling && this.depth <= (this.recordDepth ?? 0));
          this.depth++;
        } else if (byte === CLOSE_BRACE && this.depth > 0) this.depth--;
        this.isInQuotes = byte === QUOTE;
        this.previous = byte;
      }
    }
    this.walked = to;
    return hasEnd;
  }

  private walkTable({ text, textEnd, isLast }: Window, to: number, separator: number, columns: number): boolean {
    let hasEnd = false;
    for (let at = this.walked; at < to; at++) {
      const byte = text[at];
      if (isLineEnd(byte)) {
        if (this.isInQuotes && !this.spansLines)
          this.isInQuotes = !isStrayQuote(at, textEnd, isLast, separator, columns);
        this.spansLines = this.isInQuotes;
      }
      if (this.isInQuotes) this.isInQuotes = byte !== QUOTE;
      else if (byte !== SPACE) {
        const { previous } = this;
        // A quote opens a cell at its start, or goes on with it as the second of two.
        this.isInQuotes = byte === QUOTE && (previous === separator || previous === QUOTE || isLineEnd(previous));
        this.previous = byte === QUOTE && !this.isInQuotes ? SPACE : byte;
        hasEnd ||= isLineEnd(byte);
      }
    }
    this.walked = to;
    return hasEnd;
  }
}

function mayStartSibling(text: Uint8Array, from: number, to: number): boolean {
  for (let at = from; at < to; at++)
    if (text[at] === OPEN_BRACE && (text[at - 1] === COMMA || text[at - 1] === CLOSE_BRACE || text[at - 1] <= SPACE))
      return true;
  return false;
}
