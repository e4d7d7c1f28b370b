// What a list says beside an entry, such as a feed's "botnet C2" or the name in a hosts file.

import type { Cell } from './beside.js';
import { entriesOf } from './fields.js';
import { entriesInside } from './indicators.js';

const MAX_LABEL = 200;
/** The names of columns and keys that hold a label, best first. */
const LABEL_NAMES = [
  /^labels?$/i,
  /malware|threat(?![ _-]?(?:type|id|level))/i,
  /^(?:host_?)?name$/i,
  /descr|comment|remark|note|reason/i,
  /categor|threat|tags?$|service|sblid/i,
];
const NO_LABEL_NAME = /seen|date|time|status|^(?:type|id)$/i;

const isLabel = (text: string): boolean =>
  /\p{L}/u.test(text) &&
  !/^(?:\d{4}-\d\d-\d\d|(?:true|false|null|none)$)/i.test(text) &&
  entriesOf(text).length + entriesInside(text).length === 0;

/** Without the marks of a comment and the quotes of a cell, and on one line. */
export const tidyLabel = (text: string): string =>
  text
    .replace(/^[\s#;,]+/, '')
    .slice(0, MAX_LABEL)
    .replace(/\s+/g, ' ')
    .trimEnd()
    .replace(/^"(.*)"$/, '$1');

/** The comment on a line, or nothing. */
export const commentOf = (line: string): string => /[#;].*/.exec(line)?.[0] ?? '';

/** The cell whose name says that it is a label, or else the first with words; without a comment after it. */
export function labelAmong(cells: readonly Cell[]): string | undefined {
  const texts = cells.filter(({ text }) => isLabel(text));
  const named = LABEL_NAMES.map((pattern) => texts.find(({ name = '' }) => pattern.test(name))).find(Boolean);
  return (named ?? texts.find(({ name = '' }) => !NO_LABEL_NAME.test(name)))?.text.replace(/\s#\s.*/, '');
}
