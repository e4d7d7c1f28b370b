// Pseudonyms, and the way back from them: docs/formats.md, "Pseudonymised logs".

import { fixedWords } from '../../core/bytes/arrays.js';
import { OVERLAP_REACH } from '../../core/scan/find-matches.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { IPV6, isInVersion1, kindOf } from '../../core/scan/rows.js';
import { VALUE_WORDS } from '../../kernel/address/value.js';
import { RFC5952 } from '../../kernel/address/write.js';
import { PrefixCipher } from './ipcrypt.js';
import { KEEP, type Rewriting, USE_PLACEHOLDER } from './rewriter.js';
import { appendAddress, isRestorable } from './spelling.js';
import { ValueMapper } from './value-mapper.js';

const value = fixedWords(VALUE_WORDS);

/** A pseudonym is written only where `restore` will turn it back. */
export function pseudonymising(key: Uint8Array, plan: ScanPlan): Rewriting {
  const cipher = new PrefixCipher(key);
  const mapper = new ValueMapper((values, count) => cipher.encrypt(values, count));
  return {
    plan: { ...plan, rules: 'both', reach: plan.reach + OVERLAP_REACH },
    prepare: (window) => mapper.prepare(window),
    replacer(out, window, row) {
      const { rows } = window;
      if (kindOf(rows, row) > IPV6 || !isInVersion1(rows, row)) return USE_PLACEHOLDER;
      mapper.copyResult(row, value);
      const mark = out.length;
      const end = appendAddress(out, window, row, value, RFC5952, 'version 1');
      return isRestorable(out, mark, window, row, value, plan) ? end : USE_PLACEHOLDER;
    },
  };
}

export function restorationByKey(key: Uint8Array, plan: ScanPlan): Rewriting {
  const cipher = new PrefixCipher(key);
  const mapper = new ValueMapper((values, count) => cipher.decrypt(values, count));
  return {
    plan: { ...plan, rules: 'version 1', watchesEncoding: false },
    prepare: (window) => mapper.prepare(window),
    replacer(out, window, row) {
      if (kindOf(window.rows, row) > IPV6) return KEEP;
      mapper.copyResult(row, value);
      return appendAddress(out, window, row, value, RFC5952, 'version 1');
    },
  };
}
