// Gives each address one spelling.

import { utf8Text } from '#platform';
import { fixedWords } from '../../core/bytes/arrays.js';
import { canonicalText } from '../../core/scan/matches/match.js';
import { SOURCE } from '../../core/scan/options.js';
import { ABSENT, endOf, IPV6, isBracketed, kindOf, zoneEndOf, zoneStartOf } from '../../core/scan/rows.js';
import { copyValue, VALUE_WORDS } from '../../kernel/address/value.js';
import { URI } from '../../kernel/address/write.js';
import { printCanonical } from '../print/lines.js';
import type { Replacer } from './rewriter.js';
import { appendAddress } from './spelling.js';

const value = fixedWords(VALUE_WORDS);

export function styleReplacer(style: number): Replacer {
  return (out, window, row) => {
    const { rows } = window;
    if (kindOf(rows, row) !== IPV6 || style === SOURCE) {
      printCanonical(out, window, row, style);
      return endOf(rows, row);
    }
    if (style === URI) {
      // This style spells the zone too, and needs no second pair of brackets.
      const literal = canonicalText(window, row, style);
      out.appendText(isBracketed(rows, row) ? literal.slice(1, -1) : literal);
      return zoneStartOf(rows, row) === ABSENT ? endOf(rows, row) : zoneEndOf(rows, row);
    }
    copyValue(rows, row, value, 0);
    return appendAddress(out, window, row, value, style, 'current');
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
