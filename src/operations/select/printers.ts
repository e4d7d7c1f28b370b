// Prints the lines that grep has chosen, as text or as JSON.

import { base64Text, isUtf8, utf8Bytes } from '#platform';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { decodeUnits, type Encoding } from '../../core/bytes/encoding.js';
import { type Match, offsetOf, toMatch } from '../../core/scan/matches/match.js';
import { endOf, lineOf, startOf } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { COLON, HYPHEN, LF } from '../../kernel/ascii.js';
import { type LinePrefix, printCanonical, printPrefix } from '../print/lines.js';
import type { ContextPrinter } from './context.js';
import type { Line } from './lines.js';

export interface Printing {
  /** What is printed for a selected line. */
  readonly prints: 'line' | 'addresses' | 'nothing';
  readonly style: number;
  readonly colour?: boolean;
}

export interface LinePrinter extends ContextPrinter {
  encoding: Encoding;
  /** An address in the set. Its line will be selected, unless it turns out too long. */
  noteMember(window: Window, row: number, column: number): void;
  printSelected(line: Line): void;
}

export const SEPARATOR = utf8Bytes('--\n');
const COLOUR_ON = utf8Bytes('\x1b[1;31m');
const COLOUR_OFF = utf8Bytes('\x1b[0m');

/** Where a line's text starts, after any byte order mark. */
function textStartOf({ bytes, start, offset, textEnd }: Line, encoding: Encoding): number {
  if (offset !== 0 || textEnd - start < 2) return start;
  if (encoding !== 'utf8') return bytes[start] + bytes[start + 1] === 0xff + 0xfe ? start + 2 : start;
  return bytes[start] === 0xef && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf ? start + 3 : start;
}

export class TextLinePrinter implements LinePrinter {
  encoding: Encoding = 'utf8';
  private readonly printing: Printing;
  private readonly out: ByteBuffer;
  private readonly prefix: LinePrefix | undefined;
  /** Start and end columns of the line's members, for colour. */
  private readonly spans: number[] = [];
  private readonly addresses = new ByteBuffer();

  constructor(printing: Printing, out: ByteBuffer, prefix: LinePrefix | undefined) {
    this.printing = printing;
    this.out = out;
    this.prefix = prefix;
  }

  noteMember(window: Window, row: number, column: number): void {
    const { addresses: out, prefix } = this;
    const { prints, colour, style } = this.printing;
    const { rows } = window;
    if (prints === 'line') {
      if (colour) this.spans.push(column, column + (endOf(rows, row) - startOf(rows, row)) * window.unitBytes);
      return;
    }
    if (prefix) printPrefix(out, prefix, window.line + lineOf(rows, row), offsetOf(window, startOf(rows, row)));
    if (colour) out.append(COLOUR_ON);
    printCanonical(out, window, row, style);
    if (colour) out.append(COLOUR_OFF);
    out.appendByte(LF);
  }

  printSelected(line: Line): void {
    if (this.printing.prints === 'line') this.printLine(line, COLON, this.spans.length);
    else if (this.addresses.length > 0) this.out.append(this.addresses.bytes, 0, this.addresses.length);
    this.addresses.length = 0;
    if (this.spans.length > 0) this.spans.length = 0;
  }

  printContext(line: Line): void {
    if (this.printing.prints === 'line') this.printLine(line, HYPHEN, 0);
  }

  printSeparator(): void {
    this.out.append(SEPARATOR);
  }

  printLateLineFeed(): void {
    if (this.printing.prints === 'line') this.out.appendByte(LF);
  }

  private printLine(line: Line, mark: number, spanCount: number): void {
    const { out, spans, encoding } = this;
    if (this.prefix) printPrefix(out, this.prefix, line.number, line.offset, mark);
    const textStart = textStartOf(line, encoding);
    let at = encoding === 'utf8' ? line.start : textStart;
    for (let index = 0; index < spanCount; index++) {
      const next = Math.min(line.textEnd, Math.max(at, textStart + spans[index]));
      this.printText(line, at, next);
      out.append(index % 2 === 0 ? COLOUR_ON : COLOUR_OFF);
      at = next;
    }
    this.printText(line, at, line.end);
    if (line.end === line.textEnd) out.appendByte(LF);
  }

  /** UTF-16 is printed as UTF-8, or it could not share an output with prefixes and other files. */
  private printText({ bytes }: Line, start: number, end: number): void {
    if (this.encoding === 'utf8') this.out.append(bytes, start, end);
    else this.out.appendText(decodeUnits(bytes.subarray(start, end), this.encoding));
  }
}

/** docs/formats.md, "Selected lines". */
export class JsonLinePrinter implements LinePrinter {
  encoding: Encoding = 'utf8';
  private readonly printing: Printing;
  private readonly out: ByteBuffer;
  private readonly file: string | undefined;
  private matches: Match[] = [];

  constructor(printing: Printing, out: ByteBuffer, file: string | undefined) {
    this.printing = printing;
    this.out = out;
    this.file = file;
  }

  noteMember(window: Window, row: number): void {
    this.matches.push(toMatch(window, row, this.printing.style));
  }

  printSelected(line: Line): void {
    const { matches, file } = this;
    this.matches = [];
    if (this.printing.prints === 'line') this.printLine(line, { matches });
    else for (const match of matches) this.out.appendText(`${JSON.stringify({ ...match, file })}\n`);
  }

  printContext(line: Line): void {
    if (this.printing.prints === 'line') this.printLine(line, { context: true });
  }

  // Line numbers show the gaps, and a record has no line end of the input.
  printSeparator(): void {}
  printLateLineFeed(): void {}

  private printLine(line: Line, more: object): void {
    const { file, encoding } = this;
    const bytes = line.bytes.subarray(textStartOf(line, encoding), line.textEnd);
    const text_base64 = encoding === 'utf8' && !isUtf8(bytes) ? base64Text(bytes) : undefined;
    const record = {
      file,
      line: line.number,
      offset: line.offset,
      text: decodeUnits(bytes, encoding),
      text_base64,
      ...more,
    };
    this.out.appendText(`${JSON.stringify(record)}\n`);
  }
}
