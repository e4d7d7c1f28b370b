// One-way tokens: docs/formats.md, "Hash tokens".

import { keyedHash } from '#platform';
import { fixedWords } from '../../core/bytes/arrays.js';
import { LABELS, TOKEN_SERIES } from '../../core/scan/numbers-in-text.js';
import { endOf, kindOf } from '../../core/scan/rows.js';
import { VALUE_WORDS } from '../../kernel/address/value.js';
import type { Replacer, Rewriting } from './rewriter.js';
import { ValueMapper } from './value-mapper.js';
import { hasValue, textOfName, textOfValue } from './value-text.js';

/** The file's key also makes pseudonyms, so tokens use one that is derived from it. */
const PURPOSE = 'ipsift hash token 1';
const HEX_PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));
const digest = fixedWords(VALUE_WORDS);

const hexOf = (word: number): string =>
  HEX_PAIRS[word >>> 24] + HEX_PAIRS[(word >>> 16) & 255] + HEX_PAIRS[(word >>> 8) & 255] + HEX_PAIRS[word & 255];

export function hashing(key: Uint8Array): Omit<Rewriting, 'plan'> {
  const hash = keyedHash(keyedHash(key)(PURPOSE));
  const putDigest = (text: string, words: Int32Array, at: number): void => {
    const bytes = hash(text);
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    [words[at], words[at + 1]] = [view.getInt32(0), view.getInt32(4)];
  };
  const mapper = new ValueMapper((values, count) => {
    for (let at = 0; at < count * VALUE_WORDS; at += VALUE_WORDS) putDigest(textOfValue(values, at), values, at);
  });
  const replacer: Replacer = (out, window, row) => {
    const { rows } = window;
    if (hasValue(rows, row)) mapper.copyResult(row, digest);
    else putDigest(textOfName(window, row), digest, 0);
    out.appendText(`[${LABELS[TOKEN_SERIES[kindOf(rows, row)]]}-${hexOf(digest[0])}${hexOf(digest[1])}]`);
    return endOf(rows, row);
  };
  return { replacer, placeholder: replacer, prepare: (window) => mapper.prepare(window) };
}
