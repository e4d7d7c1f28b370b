// Follows the records of one text from window to window, and notes in each row the field that its match stands in.

import { latin1Text, searchable, utf8Text, writeAscii } from '#platform';
import { CR, isLineEnd, LF, QUOTE, SPACE } from '../../../kernel/ascii.js';
import { PATH_ENDS } from '../../../kernel/fields/label-rows.js';
import * as state from '../../../kernel/fields/state.js';
import { IN_QUOTES } from '../../../kernel/fields/table.js';
import { fieldBytes, fieldWords, rows } from '../../../kernel/memory.js';
import { FIELD_BITS, FIELD_SHIFT, MARKS, ROW_SIZE, START } from '../../../kernel/rows.js';
import {
  findOtherHeader,
  type Layout,
  LayoutFinder,
  LINES,
  MAX_HEADER_LINE,
  quotesCells,
  tableOfDirective,
} from '../../fields/layout.js';
import type { FieldChoice } from '../../fields/names.js';
import type { Kernel } from '../backend/kernel.js';
import { offsetOf } from '../matches/match.js';
import { RefusalError, type Window, writtenText } from '../window.js';
import type { SoleField } from './sole-field.js';

const { AT, FLAGS, MODE, NEXT_ROW, RECORD_ROW, RECORD_START, VALUE_START } = state;
/** The words of the state that are positions in the text. */
const POSITIONS = [AT, VALUE_START, RECORD_START];
const LONG_AGO = -(2 ** 29);
/** Keys that are ids would else fill the memory. */
const MAX_REMEMBERED = 4096;
const MAX_COLUMNS = 65_536;

/** The path holds its keys as they are written. */
const unescaped = (path: string): string =>
  path.replace(/\\(?:u([\da-f]{4})|(.))/gi, (_, unit, character) =>
    unit ? String.fromCharCode(Number.parseInt(unit, 16)) : ('\b\f\n\r\t'['bfnrt'.indexOf(character)] ?? character),
  );

export class RecordReader {
  /** By the number in a row. 0 is for a match in no field. The array is replaced, not emptied, as it gets long. */
  names: string[] = [''];
  layout: Layout = LINES;
  /** Whether a quote in a table was not closed in its cell, so that other cells were taken for a part of it. */
  hadOpenQuote = false;
  private finder: LayoutFinder | undefined;
  private numbers = new Map<string, number>();
  /** The kernel's state, with positions counted from the start of the next window. */
  private words = new Int32Array(state.STACK);
  private path = new Uint8Array(0);

  /** `layout` is given where the text starts at a record in the middle of a file. */
  constructor(
    private readonly choice: FieldChoice | undefined,
    failsClosed: boolean,
    layout?: Layout,
  ) {
    this.words[FLAGS] = failsClosed ? state.FAILS_CLOSED : 0;
    if (layout) this.setLayout(this.words, layout);
    else this.finder = new LayoutFinder(choice);
  }

  get mayBeTable(): boolean {
    return this.finder !== undefined || this.layout.format === 'table';
  }

  /**
   * Reads the text from `from` up to `to`, which holds the window's rows. In redaction it reads on to the end of the last
   * record, as far as the window has it, to see whether that is broken.
   */
  label(kernel: Kernel, window: Window, from: number, to: number): void {
    if (window.rowsEnd > 0) this.forgetManyNames();
    this.load(window, from);
    for (let at = from; this.finder && at < to; at = fieldWords[AT]) this.takeHeadLine(kernel, window, at, to);
    this.readOn(kernel, window, to);
  }

  /**
   * As a search of the window and then `label` up to `to`, but it may leave out the matches of other fields. Returns false,
   * with nothing changed, where the kernel gives up.
   */
  search(kernel: Kernel, window: Window, to: number, { name, column, clue }: SoleField): boolean {
    const { text, from } = window;
    const hasWholeLines = isLineEnd(text[from - 1]) && isLineEnd(text[window.to - 1]);
    if (this.finder || window.encoding !== 'utf8' || !hasWholeLines) return false;
    this.load(window, from);
    writeAscii(fieldBytes, name, state.NAME);
    for (let at = 0; at < clue.length; at++) fieldBytes[state.CLUE + at] = clue.charCodeAt(at) | SPACE;
    fieldBytes[state.CLUE_LENGTH] = clue.length;
    const pathCount = kernel.searchField(window.to, column, name.length);
    if (pathCount < 0) return false;
    window.rowsEnd = fieldWords[NEXT_ROW];
    this.forgetManyNames();
    this.nameRows(0, pathCount);
    this.readOn(kernel, window, to);
    return true;
  }

  private forgetManyNames(): void {
    if (this.names.length > MAX_REMEMBERED) [this.names, this.numbers] = [[''], new Map()];
  }

  private readOn(kernel: Kernel, window: Window, to: number): void {
    const { layout, choice } = this;
    if (choice && layout.format === 'table' && !layout.hasDirectives && fieldWords[AT] < to) {
      // Threads could not know of it, so it is refused everywhere.
      const other = findOtherHeader(latin1Text(window.text, fieldWords[AT], to), layout, choice);
      if (other >= 0)
        throw new RefusalError(
          `the table gets other columns at byte offset ${offsetOf(window, fieldWords[AT] + other)}; give its parts one by one`,
        );
    }
    this.readUpTo(kernel, window, to);
    const endsInQuotes =
      window.isLast && window.to === window.textEnd && layout.format === 'table' && fieldWords[MODE] === IN_QUOTES;
    this.hadOpenQuote = state.hasFlag(state.HAD_OPEN_QUOTE) || (endsInQuotes && state.hasFlag(state.SPANS_LINES));
    this.save(to);
    if (!state.hasFlag(state.FAILS_CLOSED) || fieldWords[RECORD_ROW] === fieldWords[NEXT_ROW]) return;
    // Line feeds stand after the text, and the first of them ends its last line.
    kernel.labelRows(Math.min(window.textEnd + Number(window.isLast), to + state.LOOKAHEAD), 0);
    if (window.isLast && this.layout.format === 'table' && fieldWords[MODE] === IN_QUOTES)
      state.breakRecord(window.textEnd);
  }

  /** Whether a table's record is open at `to`, so that the matches before cannot be judged yet; then its start, or else `to`. */
  lastRecordStart(kernel: Kernel, window: Window, from: number, to: number): number {
    if (!this.mayBeTable || !this.mayWaitOnQuote(window, from, to)) return to;
    const trial = new RecordReader(undefined, false);
    [trial.layout, trial.finder, trial.words, trial.path] = [this.layout, this.finder?.copy(), this.words, this.path];
    trial.label(kernel, { ...window, rowsEnd: 0 }, from, to);
    const isOpen = trial.layout.format === 'table' && trial.words[MODE] === IN_QUOTES;
    return isOpen ? Math.max(from, to + trial.words[RECORD_START]) : to;
  }

  /** Whether a record of a table starts at `to`, whether or not the line at `from` starts within quotes. */
  static startsRecord(kernel: Kernel, window: Window, layout: Layout, from: number, to: number): boolean {
    // A search and redaction differ on a stray quote.
    const readings = window.text.subarray(from, to).includes(QUOTE) ? [true, false] : [true];
    return readings.every((failsClosed) =>
      [state.OUTSIDE, IN_QUOTES].every((mode) => {
        const reader = new RecordReader(undefined, failsClosed, layout);
        reader.words[MODE] = mode;
        if (mode === IN_QUOTES) reader.words[FLAGS] |= state.SPANS_LINES;
        reader.label(kernel, { ...window, isLast: false }, from, to);
        return reader.words[MODE] === state.OUTSIDE;
      }),
    );
  }

  /** A search waits only to learn whether a quote is stray, and then the last quote that is not doubled starts a cell. */
  private mayWaitOnQuote({ text }: Window, from: number, to: number): boolean {
    const { layout, words } = this;
    if (layout.format !== 'table' || (words[FLAGS] & state.FAILS_CLOSED) !== 0 || words[MODE] === IN_QUOTES)
      return true;
    const bytes = searchable(text.subarray(from, to));
    for (let last = bytes.lastIndexOf(QUOTE); last >= 0; ) {
      let first = last;
      while (bytes[first - 1] === QUOTE) first--;
      if (first === 0) return true;
      if ((last - first) % 2 === 0) return bytes[first - 1] <= SPACE || bytes[first - 1] === words[state.SEPARATOR];
      last = bytes.lastIndexOf(QUOTE, first - 1);
    }
    return false;
  }

  private takeHeadLine(kernel: Kernel, window: Window, at: number, to: number): void {
    const { text } = window;
    const end = kernel.findLineEnd(at, to);
    const isEmptyPartOfCrLf = end === at && text[at] === LF && text[at - 1] === CR;
    const line = writtenText(window, at, Math.min(end, at + MAX_HEADER_LINE));
    const layout = isEmptyPartOfCrLf
      ? undefined
      : end - at > MAX_HEADER_LINE
        ? this.finder?.takeLong(line)
        : this.finder?.take(line);
    if (layout === undefined) this.readUpTo(kernel, window, Math.min(to, end + 1));
    else {
      this.finder = undefined;
      this.setLayout(fieldWords, layout);
      // The directive itself may follow a byte order mark.
      if (layout.format === 'table' && layout.hasDirectives) this.skipLine(window, end);
    }
  }

  private readUpTo(kernel: Kernel, window: Window, to: number): void {
    for (;;) {
      const first = fieldWords[NEXT_ROW];
      this.nameRows(first, kernel.labelRows(to, window.rowsEnd));
      const [at, row] = [fieldWords[AT], fieldWords[NEXT_ROW]];
      const hasRow = row < window.rowsEnd && rows[row + START] < to;
      if (state.hasFlag(state.IS_TOO_DEEP) && (hasRow || this.layout.format === 'document'))
        throw new RefusalError(
          `JSON is nested more than ${state.MAX_DEPTH} deep, before byte offset ${offsetOf(window, hasRow ? rows[row + START] : to)}`,
        );
      if (at >= to && !hasRow) return;
      if (this.layout.format !== 'table') continue;
      const end = kernel.findLineEnd(at, to);
      const table = tableOfDirective(writtenText(window, at, end));
      if (table) this.setLayout(fieldWords, table);
      this.skipLine(window, end);
    }
  }

  /** Its matches are in no field. */
  private skipLine({ rowsEnd }: Window, end: number): void {
    while (fieldWords[NEXT_ROW] < rowsEnd && rows[fieldWords[NEXT_ROW] + START] < end) fieldWords[NEXT_ROW] += ROW_SIZE;
    fieldWords[AT] = end;
    fieldWords[MODE] = state.BROKEN;
  }

  /** Turns the kernel's numbers, from the row `first` on, into those of `names`. */
  private nameRows(first: number, pathCount: number): void {
    const end = fieldWords[NEXT_ROW];
    if (first === end) return;
    const { layout } = this;
    const pathAt = (_: unknown, index: number): string =>
      unescaped(utf8Text(fieldBytes, fieldWords[PATH_ENDS + index], fieldWords[PATH_ENDS + index + 1]));
    const names = layout.format === 'table' ? layout.columns : Array.from({ length: pathCount }, pathAt);
    const numbers = [0, ...names.map((name) => this.numberOf(name))];
    for (let row = first; row < end; row += ROW_SIZE) {
      const marks = rows[row + MARKS];
      rows[row + MARKS] = (marks & ~FIELD_BITS) | (numbers[(marks & FIELD_BITS) >> FIELD_SHIFT] << FIELD_SHIFT);
    }
  }

  private numberOf(name: string): number {
    let number = name === '' ? 0 : this.numbers.get(name);
    if (number === undefined) {
      number = this.names.push(name) - 1;
      this.numbers.set(name, number);
    }
    return number;
  }

  private setLayout(words: Int32Array, layout: Layout): void {
    this.layout = layout;
    words[FLAGS] &= ~(state.HAS_QUOTES | state.HAS_DIRECTIVES);
    if (layout.format === 'document') words[FLAGS] |= state.IS_DOCUMENT | state.SPANS_LINES;
    if (layout.format !== 'table') return;
    words[state.SEPARATOR] = layout.separator.charCodeAt(0);
    words[state.COLUMNS] = Math.min(layout.columns.length, MAX_COLUMNS);
    words[FLAGS] |= (quotesCells(layout) ? state.HAS_QUOTES : 0) | (layout.hasDirectives ? state.HAS_DIRECTIVES : 0);
  }

  private load({ encoding, textEnd, isLast }: Window, from: number): void {
    fieldWords.set(this.words);
    fieldBytes.set(this.path, state.PATH);
    for (const word of POSITIONS) fieldWords[word] += from;
    fieldWords[RECORD_ROW] = fieldWords[NEXT_ROW] = 0;
    fieldWords[state.TEXT_END] = textEnd;
    fieldWords[FLAGS] = (fieldWords[FLAGS] & ~state.IS_LAST) | (isLast ? state.IS_LAST : 0);
    if (encoding !== 'utf8') fieldWords[FLAGS] |= state.IS_WIDE | (encoding === 'utf16be' ? state.IS_BIG_ENDIAN : 0);
  }

  private save(to: number): void {
    this.words = fieldWords.slice(0, state.STACK + fieldWords[state.DEPTH]);
    this.path = fieldBytes.slice(state.PATH, state.PATH + fieldWords[state.PATH_LENGTH]);
    for (const word of POSITIONS) this.words[word] = Math.max(LONG_AGO, this.words[word] - to);
  }
}
