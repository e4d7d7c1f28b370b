// XML. The text beside a match tells all that is needed.

import { withRoundBrackets } from './keys.js';
import { Shape } from './shape.js';

const ENTITIES: Readonly<Record<string, string>> = {
  '<': '&lt;',
  '>': '&gt;',
  '&': '&amp;',
  '"': '&quot;',
  "'": '&apos;',
  '-': '&#45;',
};
/** A comment cannot hold two hyphens in a row. An entity in the replacement stays one. */
const MARKUP = /[<>"']|&(?!(?:lt|gt|amp|quot|apos|#\d+);)|-(?=-|$)/g;
const BEFORE_NAME = /<(?:\/?[a-z_][\w.:-]*|[a-z_][^<>]*["'\w]\s+[a-z_][\w.:-]*)$/i;

export class XmlShape extends Shape {
  protected follow(): void {}

  override endOfName(start: number, end: number): number {
    const length = /=\s*'[^'<>"]*$/.test(this.before(start)) ? this.ascii(start, end).indexOf("'") : -1;
    return length > 0 ? start + length : end;
  }

  private isInName(start: number, end: number): boolean {
    const name = /[\w.:-]/.test(this.ascii(start - 1, start)) && BEFORE_NAME.exec(this.before(start))?.[0];
    return Boolean(name) && (!/\s/.test(name as string) || /^[\w.:-]*\s*=\s*["']/.test(this.after(end)));
  }

  protected spell(start: number, end: number, replacement: string): string {
    if (/[^\w.-]/.test(replacement) && this.isInName(start, end))
      return this.options.hasMap ? this.broken(replacement) : replacement.replace(/[^\w.-]/g, '_');
    const text = replacement.replace(MARKUP, (mark) => ENTITIES[mark]);
    // `]]>` may only end a CDATA section.
    return `${text.slice(-2)}${this.ascii(end, end + 2)}`.includes(']]>') ? withRoundBrackets(text) : text;
  }
}
