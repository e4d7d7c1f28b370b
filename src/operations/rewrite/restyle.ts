// Gives each address one spelling.

import { utf8Text } from '#platform';
import { canonicalText } from '../../core/scan/matches/match.js';
import { SOURCE } from '../../core/scan/options.js';
import { copyValue, VALUE_WORDS } from '../../kernel/address/value.js';
import { URI } from '../../kernel/address/write.js';
import { fixedWords } from '../../kernel/memory.js';
import { ABSENT, CURRENT_RULES, END, IPV6, isBracketed, KIND, ZONE_END, ZONE_START } from '../../kernel/rows.js';
import { printCanonical } from '../print/lines.js';
import type { Replacer } from './rewriter.js';
import { appendAddress } from './spelling.js';

const value = fixedWords(VALUE_WORDS);

export function styleReplacer(style: number): Replacer {
  return (out, window, row) => {
    const { rows } = window;
    if (rows[row + KIND] !== IPV6 || style === SOURCE) {
      printCanonical(out, window, row, style);
      return rows[row + END];
    }
    if (style === URI) {
      // This style spells the zone too, and needs no second pair of brackets.
      const literal = canonicalText(window, row, style);
      out.appendText(isBracketed(rows, row) ? literal.slice(1, -1) : literal);
      return rows[row + (rows[row + ZONE_START] === ABSENT ? END : ZONE_END)];
    }
    copyValue(rows, row, value, 0);
    return appendAddress(out, window, row, value, style, CURRENT_RULES);
  };
}

export function defanging(replace: Replacer): Replacer {
  return (out, window, row) => {
    const mark = out.length;
    const end = replace(out, window, row);
    const plain = utf8Text(out.bytes, mark, out.length);
    out.length = mark;
    out.appendText(plain.replace(/[.:@]/g, '[$&]'));
    return end;
  };
}
