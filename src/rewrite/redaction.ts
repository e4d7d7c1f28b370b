// What to put in an address's place to hide it.

import { maskValue, type PrefixLengths } from '../address/prefix.js';
import { VALUE_WORDS } from '../address/value.js';
import { RFC5952 } from '../address/write.js';
import { fixedWords } from '../bytes/workspace.js';
import { type Doubt, type MatchOptions, planScan, type ScanPlan } from '../scan/options.js';
import { END, IPV6, KIND } from '../scan/rows.js';
import { PrefixCipher } from './ipcrypt.js';
import { readKey } from './key.js';
import { KEEP, type Replacer } from './rewriter.js';
import { appendAddress } from './spelling.js';
import { cached, type ValueMap } from './value-cache.js';

/** One of `text`, `mask` and `key`. By default `doubtful` lists the doubts that are probably addresses. */
export interface RedactOptions extends MatchOptions {
  /** The default is `[IP]`. */
  text?: string;
  /** Keep so many leading bits of IPv4 and of IPv6. */
  mask?: PrefixLengths;
  /** Make pseudonyms with this key: 32 bytes, or the text of a key file. */
  key?: Uint8Array | string;
}

/** A leak costs more than a false alarm. */
const REDACTED_DOUBTS: readonly Doubt[] = ['hostname', 'five-parts', 'word', 'leading-zeros', 'unlikely'];
/** By kind. */
const PLACEHOLDERS = ['[IP]', '[IP]', '[IP]', '[DOMAIN]', '[EMAIL]', '[URL]'];
const value = fixedWords(VALUE_WORDS);

export function planRedaction(options: MatchOptions): ScanPlan {
  return {
    ...planScan({ ...options, doubtful: options.doubtful ?? REDACTED_DOUBTS }, false),
    range: undefined,
    unique: false,
  };
}

function textReplacer(text: string | undefined): Replacer {
  const texts = PLACEHOLDERS.map((placeholder) => Buffer.from(text ?? placeholder));
  return (out, { rows }, row) => {
    out.append(texts[rows[row + KIND]]);
    return rows[row + END];
  };
}

/** `otherwise` takes the matches that have no address value. */
function valueReplacer(map: ValueMap, otherwise: Replacer): Replacer {
  return (out, window, row) => {
    if (window.rows[row + KIND] > IPV6) return otherwise(out, window, row);
    map(window.rows, row, value);
    return appendAddress(out, window, row, value, RFC5952);
  };
}

function checkMask(mask: PrefixLengths): PrefixLengths {
  if ([32, 128].every((max, family) => Number.isInteger(mask[family]) && mask[family] >= 0 && mask[family] <= max))
    return [mask[0], mask[1]];
  throw new RangeError('mask must be two prefix lengths, up to 32 and 128');
}

export function redactingReplacer({ text, mask, key }: RedactOptions): Replacer {
  if ([text, mask, key].filter((choice) => choice !== undefined).length > 1) {
    throw new RangeError('choose one of a text, a mask and a pseudonym');
  }
  const placeholder = textReplacer(text);
  if (mask !== undefined) {
    const lengths = checkMask(mask);
    return valueReplacer((from, at, to) => maskValue(from, at, lengths, to), placeholder);
  }
  if (key === undefined) return placeholder;
  const cipher = new PrefixCipher(readKey(key));
  return valueReplacer(
    cached((from, at, to) => cipher.encrypt(from, at, to)),
    placeholder,
  );
}

export function restoringReplacer(key: Uint8Array | string): Replacer {
  const cipher = new PrefixCipher(readKey(key));
  return valueReplacer(
    cached((from, at, to) => cipher.decrypt(from, at, to)),
    () => KEEP,
  );
}
