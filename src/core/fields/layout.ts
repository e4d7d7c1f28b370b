// Tells from the first lines of a text how its records are written.

import { type FieldChoice, judgeField } from './names.js';

/** Plain data, so that it can go to a worker thread. */
export type Layout =
  /** JSON or `key=value`, each record on its line; or JSON that may go over many lines. */
  | { readonly format: 'lines' | 'document' }
  | {
      readonly format: 'table';
      readonly separator: string;
      readonly columns: readonly string[];
      /** Whether a line that starts with `#` can give it new columns, as in the logs of IIS and Zeek. */
      readonly hasDirectives?: boolean;
    };

type Table = Extract<Layout, { format: 'table' }>;

export const LINES: Layout = { format: 'lines' };
/** A header must come within so many lines of text, and so many lines in all. */
const MAX_TITLE_LINES = 20;
const MAX_LINES = 500;
/** Of a longer line, only so many code units are looked at. A window holds a line of this length whole. */
export const MAX_HEADER_LINE = 30_000;
const SEPARATORS = [',', '\t', ';', '|'];
const CELLS = new Map(
  SEPARATORS.map((mark) => [mark, new RegExp(` *(?:"((?:[^"]|"")*)" *|([^${mark}]*))[${mark}]`, 'gy')]),
);
const JSON_START = /^\s*\[?\{"/;
const DIRECTIVE = /^#fields:?([ \t])/i;
const DATA = /[={}]|\d\.\d+\.\d+\.\d|::|:\w+:\w+:/;
/** No address, number, time or pair. */
const NAME = /^(?!.*(?:[={}"]|\d\.\d+\.\d|:.*:))[\p{L}_@#$(%*].{0,79}$/u;

const cellsOf = (line: string, separator: string): string[] =>
  Array.from(`${line}${separator}`.matchAll(CELLS.get(separator) ?? /$^/g), ([, quoted, bare]) =>
    (quoted?.replaceAll('""', '"') ?? bare).trim(),
  );

/** Zeek quotes nothing. */
export const quotesCells = ({ hasDirectives, separator }: Table): boolean => !(hasDirectives && separator === '\t');

/** The table that a `#Fields` line starts. */
export function tableOfDirective(line: string): Table | undefined {
  const [directive, separator] = DIRECTIVE.exec(line) ?? [];
  if (directive === undefined) return undefined;
  const names = line.slice(directive.length).trim();
  const mark = names.includes('\t') ? '\t' : separator;
  return { format: 'table', separator: mark, columns: names.split(mark), hasDirectives: true };
}

/** Where a line of the text is another header for the table, as when files were joined; or else -1. */
export function findOtherHeader(text: string, { separator, columns }: Table, choice: FieldChoice): number {
  const asked = columns.filter((name) => /^[ -~]+$/.test(name) && judgeField(choice, name).matching.length > 0);
  for (const name of asked.slice(0, 2))
    for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + 1)) {
      if (!`${separator}" \r\n\xbf`.includes(text[at - 1] ?? ' ')) continue;
      const near = text.slice(Math.max(0, at - 2000), at);
      const before = near.slice(Math.max(near.lastIndexOf('\n'), near.lastIndexOf('\r')) + 1);
      const line = before + /^[^\r\n]*/.exec(text.slice(at, at + 2000));
      const cells = DATA.test(line) ? [] : cellsOf(line.replace(/^\xef\xbb\xbf/, ''), separator);
      const isHeader = cells.includes(name) && cells.filter((cell) => columns.includes(cell)).length > 1;
      if (isHeader && asked.some((own) => cells.indexOf(own) !== columns.indexOf(own))) return at - before.length;
      at += line.length - before.length;
    }
  return -1;
}

/** Whether JSON starts on this line, and goes on after it. */
function opensDocument(line: string): boolean {
  if (!/^\s*(?:\{\s*(?:"|$)|\[\s*(?:[[{"]|$))|(?:^|[\s:=])[[{]\s*$/.test(line)) return false;
  const marks = line.replace(/"(?:[^"\\]|\\.)*"/g, '');
  return !marks.includes('"') && marks.split(/[[{]/).length > marks.split(/[\]}]/).length;
}

interface Header extends Table {
  readonly names: number;
  /** Whether the user has named one of its columns, which leaves no doubt that it is the header. */
  readonly isAskedFor: boolean;
}

export class LayoutFinder {
  private header: Header | undefined;
  private followsBlank = false;
  private lines = 0;
  private titleLines = 0;

  constructor(private readonly choice: FieldChoice | undefined) {}

  /** Takes the next line. Returns the layout once it is known; it holds from that line on. */
  take(written: string): Layout | undefined {
    const line = written.replace(/^\ufeff/, '');
    if (++this.lines > MAX_LINES) return LINES;
    // A spreadsheet writes an empty row as its separators.
    if (/^[\s,;|]*$|^sep=.$/.test(line)) {
      this.followsBlank = true;
      return undefined;
    }
    const directed = tableOfDirective(line.trimStart());
    if (directed) return directed;
    const { header, followsBlank } = this;
    this.followsBlank = false;
    const isComment = line.trimStart().startsWith('#');
    const next = this.headerIn(isComment ? line.replace(/^\s*#\s*/, '') : line, isComment);
    const isWider = next && header && !header.isAskedFor && (followsBlank || next.names > header.names);
    const isBetter = !header || next?.isAskedFor || isWider;
    if (next && isBetter) this.header = next;
    else if (header && !isComment && fits(header, line))
      return { format: 'table', separator: header.separator, columns: header.columns };
    else if (opensDocument(line)) return { format: 'document' };
    else if (JSON_START.test(line)) return LINES;
    return !isComment && ++this.titleLines > MAX_TITLE_LINES ? LINES : undefined;
  }

  /** Takes the start of a line that is too long to be a header. */
  takeLong(start: string): Layout {
    const { header } = this;
    const isRow = header && cellsOf(start, header.separator).length <= header.columns.length && !JSON_START.test(start);
    return isRow ? { format: 'table', separator: header.separator, columns: header.columns } : LINES;
  }

  copy(): LayoutFinder {
    return Object.assign(new LayoutFinder(this.choice), this);
  }

  private headerIn(line: string, isComment: boolean): Header | undefined {
    let best: Header | undefined;
    for (const separator of SEPARATORS) {
      if (separator !== ',' && !line.includes(separator)) continue;
      const columns = cellsOf(line, separator);
      const names = columns.filter((cell) => NAME.test(cell));
      const isAskedFor = names.some((name) => this.asksFor(name));
      const others = columns.filter((cell) => cell !== '').length - names.length;
      // Prose has commas too, with a blank after each.
      const isPlain =
        others === 0 &&
        names.length >= (isComment ? 3 : 2) &&
        names.every((name) => name.split(' ').length <= 4) &&
        !line.includes(separator === '|' || separator === '\t' ? '\0' : `${separator} `);
      if ((isAskedFor ? !DATA.test(line) : isPlain) && names.length > (best?.names ?? 0))
        best = { format: 'table', separator, columns, names: names.length, isAskedFor };
    }
    return best;
  }

  private asksFor(name: string): boolean {
    return (
      this.choice !== undefined && judgeField(this.choice, name).matching.some((pattern) => /[^!.*\s]/.test(pattern))
    );
  }
}

/** Whether the line can be the first row under the header. A quoted cell may go on in the next line. */
function fits({ separator, columns, isAskedFor }: Header, line: string): boolean {
  const { length } = cellsOf(line, separator);
  if (JSON_START.test(line) || /^\s*[\w.]+=\S* [\w.]+=/.test(line)) return false;
  return length === columns.length || line.split('"').length % 2 === 0 || (isAskedFor && length > 1);
}

/** The layout of a text with this start, if its whole lines tell. */
export function layoutOf(head: string, choice: FieldChoice | undefined): Layout | undefined {
  const finder = new LayoutFinder(choice);
  for (const line of head.split(/\r\n?|\n/, MAX_LINES + 2).slice(0, -1)) {
    const layout = line.length > MAX_HEADER_LINE ? finder.takeLong(line.slice(0, MAX_HEADER_LINE)) : finder.take(line);
    if (layout) return layout;
  }
  return undefined;
}
