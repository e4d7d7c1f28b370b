// What becomes of each match under the user's choices.

import { utf8Text } from '#platform';
import { isNetmask, maskValue, type PrefixLengths } from '../../core/address/prefix.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { isChosenBySets, passesSets } from '../../core/scan/matches/filter.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import { planScan, type ScanPlan, wantsDoubt } from '../../core/scan/options.js';
import { doubtOf, endOf, IPV6, kindOf, ROW_SIZE, SURE, startOf, UNKNOWN_TLD } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { VALUE_WORDS } from '../../kernel/address/value.js';
import { KEEP, type Rewriting } from '../../operations/rewrite/rewriter.js';
import { searchOptions } from '../choices.js';
import { isHidden, type Verdict } from '../protocol.js';
import type { Bundle } from './bundle.js';

const isZero = (rows: Int32Array, row: number): boolean =>
  (rows[row] | rows[row + 1] | rows[row + 2] | rows[row + 3]) === 0;

const masked = new Int32Array(VALUE_WORDS);

function survivesMask(rows: Int32Array, row: number, mask: PrefixLengths | undefined): boolean {
  if (mask === undefined) return false;
  maskValue(rows, row, mask, masked);
  return masked.every((word, index) => word === rows[row + index]);
}

export class Judge {
  readonly rewriting: Rewriting;
  readonly plan: ScanPlan;
  /** The plan of `find` and `count`, which take in fewer doubts. */
  readonly search: ScanPlan;
  private readonly mask: PrefixLengths | undefined;
  private readonly discarded = new ByteBuffer();

  constructor({ choices, rewriting }: Bundle) {
    this.rewriting = rewriting;
    this.plan = rewriting.plan;
    this.mask = choices.mode === 'mask' ? choices.mask : undefined;
    this.search = planScan(searchOptions(choices));
  }

  /** Whether the row is an address that `count` would count. */
  isCounted(rows: Int32Array, row: number): boolean {
    return (
      kindOf(rows, row) <= IPV6 && wantsDoubt(this.search, doubtOf(rows, row)) && passesSets(this.search, rows, row)
    );
  }

  /** Whether the replacement leaves the row as it is, whatever the sets say: a netmask, `0.0.0.0`, `::`, or all that a mask keeps. */
  isSpared(window: Window, row: number): boolean {
    const { rows } = window;
    // Only those can stay, and to ask about any other value could use up a stand-in.
    if (kindOf(rows, row) > IPV6) return false;
    const survives = survivesMask(rows, row, this.mask);
    if (!(survives || isNetmask(rows, row) || isZero(rows, row))) return false;
    this.discarded.length = 0;
    const end = this.rewriting.replacer(this.discarded, window, row);
    if (end < 0) return end === KEEP;
    return survives && utf8Text(this.discarded.contents()) === utf8Text(window.text, startOf(rows, row), end);
  }

  /** Every file name has an unknown top-level domain, so those are not worth showing. */
  verdictOn(window: Window, row: number): Verdict | undefined {
    const { plan } = this;
    const doubt = doubtOf(window.rows, row);
    if (!wantsDoubt(plan, doubt)) return doubt === UNKNOWN_TLD ? undefined : 'look-alike';
    if (!isChosenBySets(plan, window, row) || this.isSpared(window, row)) return 'kept';
    return doubt === SURE ? 'sure' : 'doubtful';
  }

  /** Returns a sink that visits the matches of successive windows, but for those that start in a hidden one. */
  outermost(visit: (verdict: Verdict, window: Window, row: number) => void): (window: Window) => void {
    let hiddenUntil = 0;
    return (window) => {
      const { rows } = window;
      for (let row = 0; row < window.rowsEnd; row += ROW_SIZE) {
        const verdict = this.verdictOn(window, row);
        if (verdict === undefined) continue;
        if (offsetOf(window, startOf(rows, row)) >= hiddenUntil) visit(verdict, window, row);
        if (isHidden(verdict)) hiddenUntil = Math.max(hiddenUntil, offsetOf(window, endOf(rows, row)));
      }
    };
  }
}
