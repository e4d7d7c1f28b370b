// TOML 1.0.

import { BACKSLASH, byteSet, isLineEnd } from '../../../kernel/ascii.js';
import { inDoubleQuotes, Shape } from './shape.js';

/** A table's name may come again anywhere in the file. */
const TABLE_NAMES = -1;
const BARE_KEY_STOPS = byteSet(' \t=]');
const NUMBERS = /^(?:0x[\da-f]+|\d+(?:\.\d+)?(?:\s*,\s*\d+(?:\.\d+)?)*)$/i;

export class TomlShape extends Shape {
  /** What ends the string or comment at hand. */
  private closer = '';
  private stringStart = 0;
  private skipsTo = 0;
  private depth = 0;
  private isInValue = false;
  private isInHeader = false;

  protected follow(from: number, to: number): void {
    const { text } = this.window;
    for (let at = from; at < to; at++) {
      const position = this.origin + at;
      if (position < this.skipsTo) continue;
      const mark = String.fromCharCode(text[at]);
      if (isLineEnd(text[at])) this.endLine();
      else if (this.closer === '') this.followMark(mark, at);
      else if (text[at] === BACKSLASH && this.closer[0] === '"') this.skipsTo = position + 2;
      else if (mark === this.closer[0] && this.ascii(at, at + this.closer.length) === this.closer) {
        // Up to two more quotes belong to a string of many lines.
        if (this.closer.length === 3 && text[at + 3] === text[at]) continue;
        if (this.closer.length === 1 && this.endsKey(this.after(at + 1)))
          this.passKey(this.stringStart, at, this.level);
        this.skipsTo = position + this.closer.length;
        this.closer = '';
      }
    }
  }

  private endLine(): void {
    if (this.closer.length === 3) return;
    this.closer = '';
    if (this.depth === 0) this.isInValue = this.isInHeader = false;
  }

  private followMark(mark: string, at: number): void {
    if (mark === '#') this.closer = '\n';
    else if (mark === '"' || mark === "'") {
      this.closer = this.ascii(at, at + 3) === mark.repeat(3) ? mark.repeat(3) : mark;
      this.stringStart = this.skipsTo = this.origin + at + this.closer.length;
    } else if (mark === '=') this.isInValue = true;
    else if (mark === '[' && !this.isInValue) {
      this.isInHeader = true;
      this.dropKeysAbove(TABLE_NAMES);
    } else if (mark === '[' || mark === '{') this.depth++;
    else if ((mark === ']' || mark === '}') && this.depth > 0) this.dropKeysAbove(--this.depth);
    else if (BARE_KEY_STOPS[this.window.text[at + 1]] === 1 && /[\w-]/.test(mark)) this.passBareWord(at + 1);
  }

  private passBareWord(end: number): void {
    if (!this.endsKey(this.after(end))) return;
    const length = /[\w.-]*$/.exec(this.before(end))?.[0].length ?? 0;
    this.passKey(this.origin + end - length, end, this.level, '_');
  }

  private endsKey(rest: string): boolean {
    return this.isInHeader || /^\s*[=.]/.test(rest);
  }

  override endOfName(start: number, end: number): number {
    this.reach(start);
    const length = this.closer[0] === "'" ? this.ascii(start, end).indexOf(this.closer) : -1;
    return length > 0 ? start + length : end;
  }

  override isNumber(start: number, end: number): boolean {
    this.reach(start);
    if (this.closer !== '' || !this.isInValue || !NUMBERS.test(this.ascii(start, end))) return false;
    return /(?:^|[=,[])\s*$/.test(this.before(start)) && /^\s*(?:$|[,\]}#])/.test(this.after(end));
  }

  protected spell(start: number, end: number, replacement: string): string {
    if (this.isNumber(start, end)) return this.asStrings(start, end, replacement);
    const { closer } = this;
    if (closer === '\n') return replacement.replace(/[\r\n]/g, ' ');
    if (closer === '') return this.outsideStrings(start, end, replacement);
    const rest = this.after(end);
    const length = closer.length === 1 ? rest.indexOf(closer) : -1;
    if (length >= 0 && this.endsKey(rest.slice(length + 1)))
      this.open(this.indexNear(this.stringStart, start), end + length, { level: this.level });
    return closer[0] === '"' ? inDoubleQuotes(replacement) : replacement.replace(/['\r\n]/g, '_');
  }

  private get level(): number {
    return this.isInHeader ? TABLE_NAMES : this.depth;
  }

  private outsideStrings(start: number, end: number, replacement: string): string {
    const [before, after] = [this.before(start), this.after(end)];
    // An address that stands bare as a value is of an INI file.
    if (!this.isInHeader && !/^[\w.-]*\s*=/.test(after))
      return /^[\da-f,\s]+$/i.test(this.ascii(start, end)) ? this.broken(replacement) : replacement;
    const [head, tail] = [/[\w-]*$/.exec(before)?.[0] ?? '', /^[\w-]*/.exec(after)?.[0] ?? ''];
    const isBare = /^[\w.-]+$/.test(replacement);
    if (this.options.hasMap && !isBare)
      return head + tail === '' ? this.asStrings(start, end, replacement) : this.broken(replacement);
    const quotes = !isBare && head === '' && this.scalar === undefined;
    this.open(start - head.length, end + tail.length, {
      level: this.level,
      ...(quotes ? { quote: '"' } : { mark: '_' }),
    });
    if (this.scalar?.quote) return (quotes ? '"' : '') + inDoubleQuotes(replacement);
    return replacement.replace(/[^\w.-]/g, '_');
  }
}
