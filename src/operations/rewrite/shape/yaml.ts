// YAML, as both 1.1 and 1.2 read it. Only so much is followed as tells which kind of scalar a match is in.

import { isLineEnd, SPACE } from '../../../kernel/ascii.js';
import { withRoundBrackets } from './keys.js';
import { inDoubleQuotes, inEachCell, SCALAR_REACH, Shape } from './shape.js';

/** A `property` is an anchor, an alias or a tag. `block` is a scalar after `|` or `>`. */
type Mode = 'between' | 'plain' | 'single' | 'double' | 'comment' | 'property' | 'block';

/** The level of a block mapping is its column, and those of flow collections lie above them all. */
const FLOW_LEVEL = 2 ** 30;
const FLOW_MARKS = ',[]{}';
const BAD_START = /^(?:[,[\]{}#&*!|>'"%@`\s]|[-?:](?:\s|$)|---)/;
const BAD_PARTS = /:(?=\s|$)|(?<=^|\s)#|\p{Cc}/gu;
const BAD_FLOW_PARTS = /[,[\]{}?]/g;
const NO_STRING =
  /^(?:[-+]?[\d_:]*\.?[\d_]*(?:e[-+]?\d+)?|0[xo][\da-f]+|\d+-\d+-\d+|true|false|yes|no|on|off|null|\.nan|\.inf|[~=yn]|<<)$/i;
const PLAIN_END = /:(?:\s|$)|\s+#|\s*$/;
const FLOW_PLAIN_END = /:(?:[\s,[\]{}]|$)|\s+#|\s*(?:[,[\]{}]|$)/;

export class YamlShape extends Shape {
  private mode: Mode = 'between';
  private depth = 0;
  private lineStart = 0;
  private isInIndent = true;
  /** The column of the key or dash that the scalar at hand belongs to. */
  private parentColumn = -1;
  private scalarStart = 0;
  private scalarColumn = 0;
  private quotedStart = -1;
  private skipsTo = 0;

  protected follow(from: number, to: number): void {
    const { text } = this.window;
    for (let at = from; at < to; at++) {
      const byte = text[at];
      if (isLineEnd(byte)) {
        [this.lineStart, this.isInIndent] = [this.origin + at + 1, true];
        if (this.mode === 'comment' || this.mode === 'property') this.mode = 'between';
      } else if (byte <= SPACE) {
        if (this.mode === 'property') this.mode = 'between';
      } else if (this.origin + at >= this.skipsTo) this.followMark(String.fromCharCode(byte), at);
    }
  }

  private followMark(mark: string, at: number): void {
    const { text } = this.window;
    const position = this.origin + at;
    if (position === 0 && this.ascii(at, at + 3) === '\xef\xbb\xbf') {
      this.skipsTo = this.lineStart = 3;
      return;
    }
    if (this.isInIndent && this.startsDocument(at)) return;
    const endsFlowScalar = this.depth > 0 && FLOW_MARKS.includes(mark);
    if (this.mode === 'plain') {
      const endsKey =
        mark === ':' && (text[at + 1] <= SPACE || (this.depth > 0 && FLOW_MARKS.includes(this.ascii(at + 1, at + 2))));
      if (endsKey) this.passKey(this.scalarStart, at, this.level);
      if (endsKey || endsFlowScalar || (mark === '#' && text[at - 1] <= SPACE)) this.mode = 'between';
    } else if (this.mode === 'property' && endsFlowScalar) this.mode = 'between';
    if (this.mode === 'between') this.startToken(mark, at);
    else if (
      mark === (this.mode === 'double' ? '\\' : "'") &&
      this.isQuoted &&
      (mark === '\\' || text[at + 1] === text[at])
    )
      this.skipsTo = position + 2;
    else if (this.isQuoted && mark === (this.mode === 'double' ? '"' : "'")) {
      if (/^\s*:/.test(this.after(at + 1))) this.passKey(this.scalarStart, at, this.level);
      this.mode = 'between';
    }
  }

  private get isQuoted(): boolean {
    return this.mode === 'single' || this.mode === 'double';
  }

  /** Deals with a line's first mark, which may end a scalar of many lines. */
  private startsDocument(at: number): boolean {
    const column = this.origin + at - this.lineStart;
    this.isInIndent = false;
    if (column === 0 && /^(?:---|\.\.\.)\s/.test(this.ascii(at, at + 4))) {
      [this.mode, this.depth, this.parentColumn, this.skipsTo] = ['between', 0, -1, this.origin + at + 3];
      this.keysByLevel.clear();
      return true;
    }
    if (this.mode !== 'plain' && this.mode !== 'block') return false;
    if (this.depth === 0 && column <= this.parentColumn) this.mode = 'between';
    else if (this.quotedStart === this.scalarStart && !/[#,\]}]/.test(this.ascii(at, at + 1))) this.broken('');
    return false;
  }

  private startToken(mark: string, at: number): void {
    const { text } = this.window;
    const column = this.origin + at - this.lineStart;
    const isIndicator =
      text[at + 1] <= SPACE || (mark === ':' && this.depth > 0 && /["'\]}]/.test(this.ascii(at - 1, at)));
    if ('-?:'.includes(mark) && isIndicator) {
      if (this.depth > 0) return;
      this.parentColumn = mark === ':' ? Math.min(column, this.scalarColumn) : column;
      this.dropKeysAbove(this.parentColumn);
    } else if (mark === '#' || (mark === '%' && column === 0)) this.mode = 'comment';
    else if (mark === '[' || mark === '{') this.depth++;
    else if (FLOW_MARKS.includes(mark)) {
      if (mark !== ',' && this.depth > 0) this.dropKeysAbove(FLOW_LEVEL + --this.depth);
    } else if ('&*!'.includes(mark)) this.mode = 'property';
    else {
      this.mode = mark === '"' ? 'double' : mark === "'" ? 'single' : '|>'.includes(mark) ? 'block' : 'plain';
      [this.scalarStart, this.scalarColumn] = [this.origin + at + Number(this.isQuoted), column];
    }
  }

  override endOfName(start: number, end: number): number {
    this.reach(start + 1);
    const name = this.ascii(start, end);
    if (this.mode === 'single') return start + (/^(?:[^']|'')+/.exec(name)?.[0] ?? name).length;
    const length = this.mode === 'plain' && this.depth > 0 ? name.search(/[,[\]{}]/) : -1;
    return length > 0 ? start + length : end;
  }

  override isNumber(start: number, end: number): boolean {
    this.reach(start + 1);
    return this.mode === 'plain' && this.depth > 0 && /^\w+(?:\s*,\s*\w+)+$/.test(this.ascii(start, end));
  }

  protected spell(start: number, end: number, replacement: string): string {
    if (this.isNumber(start, end)) return this.inItems(start, end, replacement);
    if (this.mode === 'plain') return this.inPlain(start, end, replacement);
    // Two anchors may come to have one name.
    if (this.mode === 'property') return /^[\w-]+$/.test(replacement) ? replacement : this.broken(replacement);
    if (!this.isQuoted) return replacement.replace(/[\r\n]/g, ' ');
    const isDouble = this.mode === 'double';
    const rest = (isDouble ? /^(?:[^"\\]|\\.)*(?="\s*:)/ : /^(?:[^']|'')*(?='\s*:)/).exec(this.after(end));
    if (rest) this.open(this.indexNear(this.scalarStart, start), end + rest[0].length, { level: this.level });
    return isDouble ? inDoubleQuotes(replacement) : replacement.replaceAll("'", "''").replace(/[\r\n]/g, ' ');
  }

  private get level(): number {
    return this.depth > 0 ? FLOW_LEVEL + this.depth : this.scalarColumn;
  }

  private inItems(start: number, end: number, replacement: string): string {
    const isWhole = this.scalarStart === this.origin + start && /^\s*(?:$|[,\]}])/.test(this.after(end));
    return isWhole
      ? this.asStrings(start, end, replacement)
      : inEachCell(this.ascii(start, end), this.plain(replacement, true));
  }

  private inPlain(start: number, end: number, written: string): string {
    if (this.scalar?.quote) return inDoubleQuotes(written);
    const after = this.after(end);
    const length = after.search(this.depth > 0 ? FLOW_PLAIN_END : PLAIN_END);
    const isFirst = this.scalarStart === this.origin + start;
    const level = /^:/.test(after.slice(length)) ? this.level : undefined;
    const replacement = this.withoutOuterColons(written, isFirst && this.ascii(start, start + 1) !== ':', after);
    const plain = this.plain(replacement, isFirst);
    // A value of several words may go on in the next line, where no quote could be closed.
    const isOneWord = length < SCALAR_REACH && !/[\s"\\]/.test(after.slice(0, length));
    const quotes = plain !== replacement && isFirst && isOneWord && !this.options.hasMap;
    if (quotes || level !== undefined)
      this.open(this.indexNear(this.scalarStart, start), end + length, { level, quote: quotes ? '"' : undefined });
    // `restore` takes a pair of quotes off a round token, and these must not be the text's own.
    const isInQuotes = this.ascii(start - 1, start) === '"' && after.startsWith('"');
    if (!quotes) return this.options.hasMap && isInQuotes && plain.startsWith('(') ? `"${plain}"` : plain;
    this.quotedStart = this.scalarStart;
    return `"${inDoubleQuotes(replacement)}`;
  }

  /** `2001:db8::0` is the same address as `2001:db8::`, whose last colon would make it a key. */
  private withoutOuterColons(text: string, isFirst: boolean, after: string): string {
    if (!/^[\da-f]*:[\da-f:.]*$/.test(text) || !text.includes('::')) return text;
    const ended = text.endsWith('::') && /^(?:$|[\s,\]}:])/.test(after) ? `${text}0` : text;
    return isFirst && this.depth > 0 && text.startsWith(':') ? `0${ended}` : ended;
  }

  /** The nearest text that a scalar without quotes can hold. */
  private plain(replacement: string, isFirst: boolean): string {
    const isFlow = this.depth > 0;
    let text = isFlow || (isFirst && replacement.startsWith('[')) ? withRoundBrackets(replacement) : replacement;
    if (!/^[\da-f:]*::$/.test(text)) text = text.replace(BAD_PARTS, '_');
    if (isFlow) text = text.replace(BAD_FLOW_PARTS, '_');
    return isFirst && (BAD_START.test(text) || NO_STRING.test(text.replace('::', 'x'))) ? `_${text}` : text;
  }
}
