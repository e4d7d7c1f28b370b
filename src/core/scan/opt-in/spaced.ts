// IPv4 that is defanged with spaces or closing brackets: `192 . 0 . 2 . 8`, `192[ . ]0.2.]8`, and in a view `192 [.] 0.2.8`.

import { CLOSE_BRACKET, DOT, SPACE } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import { DEFANGED_FORM, END } from '../../../kernel/rows.js';
import { ONE_SMALL, ORDINARY, shapeOfIPv4, TEN_NETWORK, TWO_SMALL } from '../../../kernel/rules/shapes.js';
import { ipv4Row, type Row, textUpToLineEnd } from './found.js';

const REACH = 32;
const LARGE = [ORDINARY, TEN_NETWORK, ONE_SMALL, TWO_SMALL];
const OCTET = String.raw`(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;
const GAP = String.raw`(?: {0,2}\. {0,2}|\[ \. \]|\.\])`;
const SPACED = new RegExp(String.raw`(?<![a-z\d]|\d\.|\d \. ?)${OCTET}(?:${GAP}${OCTET}){3}(?![a-z\d]| ?\. ?\d)`, 'gi');

function spacedAround(dot: number): Row | undefined {
  const before = textUpToLineEnd(dot, -1, REACH);
  for (const { 0: written, index } of (before + textUpToLineEnd(dot, 1, REACH)).matchAll(SPACED)) {
    const start = dot - before.length + index;
    if (start > dot || start + written.length <= dot) continue;
    const ipv4 = written.split(/\D+/).reduce((value, octet) => (value << 8) | Number(octet), 0);
    // `1. 2. 3. 4` is a list, and `3.5 .2.1` a drawing. Nobody writes those with a space before every dot.
    const shape = shapeOfIPv4(ipv4);
    const isMeant = written.split(' .').length === 4 || written.includes(']') || LARGE.includes(shape);
    const isDecimals = /^\d+\.\d+\. \d+\.\d+$|\d \.\d+\.\d|\d\.\d+ \.\d/.test(written);
    return isMeant && !isDecimals ? ipv4Row(start, start + written.length, ipv4, DEFANGED_FORM, true) : undefined;
  }
  return undefined;
}

export function findSpaced(clues: Int32Array): Row[] {
  const found: Row[] = [];
  for (const dot of clues) {
    const row =
      text[dot] === DOT &&
      (text[dot - 1] === SPACE || text[dot + 1] === SPACE || text[dot + 1] === CLOSE_BRACKET) &&
      dot >= (found.at(-1)?.[END] ?? 0)
        ? spacedAround(dot)
        : undefined;
    if (row) found.push(row);
  }
  return found;
}
