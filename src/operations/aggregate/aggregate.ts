// The fewest networks that cover exactly the addresses, networks and ranges in a text.

import { latin1Text } from '#platform';
import { quote } from '../../core/address/address.js';
import { ENTRY_FAMILY, entry } from '../../core/address/entry.js';
import type { Style } from '../../core/address/format.js';
import { checkOptionsOf } from '../../core/address/option-names.js';
import { RANGE_WORDS, RangeCollector, type RangeSet } from '../../core/address/ranges.js';
import { forEachNetwork, intersect, subtract } from '../../core/address/set-algebra.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { badOption, optionName } from '../../core/errors.js';
import { rangeOfRow } from '../../core/scan/matches/filter.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import { hadHostBits } from '../../core/scan/matches/networks.js';
import {
  type MatchOptions,
  type PeriodOptions,
  planScan,
  type ScanPlan,
  SOURCE,
  wantsDoubt,
} from '../../core/scan/options.js';
import {
  doubtOf,
  IPV4,
  IPV6,
  isNetwork,
  kindOf,
  LEADING_ZEROS,
  outerEndOf,
  outerStartOf,
  ROW_SIZE,
  startOf,
} from '../../core/scan/rows.js';
import { type Placement, RefusalError, type Window, writtenText } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import { compareValues } from '../../kernel/address/value.js';
import { LF } from '../../kernel/ascii.js';
import { standsAlone } from '../../kernel/rules/prefixes.js';
import { printAddress, printPrefixLength } from '../print/lines.js';
import { RangeTable } from './range-table.js';
import { forEachStarred, readRangeAt } from './ranges-in-text.js';

export interface AggregateOptions extends Omit<MatchOptions, 'kind'>, PeriodOptions {
  /** The default is `rfc5952`. */
  style?: Style | 'integer';
  /** Take each address by itself, and read no prefix length, mask or range. For logs, which strangers write into. */
  hosts?: boolean;
}

/** Repeats are merged away once they take this many bytes, so that a long log needs no more than its distinct addresses. */
const FIRST_MERGE = 32 * 1024 * 1024;
const WRITE_SIZE = 256 * 1024;

/** Plain data, so that it can go to a worker thread. */
export interface AggregatePlan {
  readonly plan: ScanPlan;
  readonly filters: Pick<ScanPlan, 'inSet' | 'notInSet'>;
  readonly takesHosts: boolean;
}

export function planAggregate(options: AggregateOptions): AggregatePlan {
  const { inSet, notInSet } = planScan(options);
  const unfiltered = { ...options, unique: false, range: undefined, in: undefined, notIn: undefined };
  const plan = planScan({ ...unfiltered, kind: 'ip', networks: !options.hosts }, false);
  if (plan.style === SOURCE) throw badOption('networks are joined, so they have no style source');
  return { plan: { ...plan, showsAllDoubts: true }, filters: { inSet, notInSet }, takesHosts: Boolean(options.hosts) };
}

/** Of the warnings with the same `topic`, one is enough. */
type Warn = (message: string, topic?: string) => void;

export class Aggregator {
  /** How many addresses, networks and ranges were taken. */
  taken = 0;
  private readonly plan: ScanPlan;
  private readonly filters: AggregatePlan['filters'];
  private readonly takesHosts: boolean;
  private ranges = new RangeCollector();
  private nextMerge = FIRST_MERGE;
  private hasWarnedOfHostBits = false;

  constructor({ plan, filters, takesHosts }: AggregatePlan) {
    this.plan = plan;
    this.filters = filters;
    this.takesHosts = takesHosts;
  }

  /** Whether a file that starts with this text may be a table of ranges, which is read whole. */
  mayBeTable(head: string): boolean {
    return this.openTable(() => {})?.mayStart(head) ?? false;
  }

  /** Gives up the ranges so far, for another aggregator's `addRanges`. */
  takeRanges(): RangeSet {
    const ranges = this.ranges.build();
    this.ranges = new RangeCollector();
    return ranges;
  }

  addRanges(ranges: RangeSet): void {
    this.ranges.addSet(ranges);
  }

  open(placement?: Placement, warn: Warn = () => {}): WindowScanner {
    const { plan, takesHosts } = this;
    const table = placement?.range ? undefined : this.openTable(warn);
    const range = new Int32Array(RANGE_WORDS);
    /** The offset where the text of `range` ends. */
    let rangeEnd = 0;
    const take = (window: Window): void => {
      const { rows, rowsEnd } = window;
      for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
        if (kindOf(rows, row) > IPV6) continue;
        // A range counts if either of its ends does.
        const isWanted = wantsDoubt(plan, doubtOf(rows, row));
        if (offsetOf(window, startOf(rows, row)) < rangeEnd) {
          if (isWanted) this.add(range);
          continue;
        }
        const end = takesHosts ? undefined : readRangeAt(window, row, range);
        if (end === undefined) rangeOfRow(rows, row, range);
        else rangeEnd = offsetOf(window, end);
        const isReadable = end !== undefined || doubtOf(rows, row) !== LEADING_ZEROS;
        const [start, outerEnd] = [outerStartOf(rows, row), end ?? outerEndOf(rows, row)];
        if (!isWanted && !(isReadable && plan.nth === undefined && standsAlone(start, outerEnd))) continue;
        this.add(range);
        const isWidened =
          end === undefined ? hadHostBits(rows, row) : !isNetwork(rows, row) && compareValues(range, 0, rows, row) < 0;
        if (isWidened && !this.hasWarnedOfHostBits && !standsAlone(start, outerEnd))
          this.warnOfHostBits(writtenText(window, start, outerEnd), warn);
      }
      if (!takesHosts && plan.keys === undefined && this.wantsKind(IPV4)) forEachStarred(window, () => this.add(entry));
      table?.take(window);
    };
    return new WindowScanner(plan, take, placement);
  }

  /** Prints a network a line, in pieces. Returns how many there are. */
  print(write: (bytes: Uint8Array) => void): number {
    const out = new ByteBuffer();
    let count = 0;
    forEachNetwork(this.result(), (first, prefix, isIPv4) => {
      count++;
      printAddress(out, first, 0, isIPv4, this.plan.style);
      printPrefixLength(out, prefix);
      out.appendByte(LF);
      if (out.length < WRITE_SIZE) return;
      write(out.contents());
      out.length = 0;
    });
    write(out.contents());
    return count;
  }

  private wantsKind(kind: number): boolean {
    return ((this.plan.kinds >> kind) & 1) === 1;
  }

  /** `nth` and `keys` choose one cell of a row, which is then no range. */
  private openTable(warn: Warn): RangeTable | undefined {
    const { nth, keys, decode } = this.plan;
    if (this.takesHosts || (nth ?? keys) !== undefined) return undefined;
    const addEntry = (): void => {
      if (this.plan.period)
        throw new RefusalError(
          `a table of ranges cannot be limited by time; ${optionName('hosts')} takes each address by itself`,
        );
      if (this.wantsKind(entry[ENTRY_FAMILY] === 4 ? IPV4 : IPV6)) this.add(entry);
    };
    return new RangeTable(decode, addEntry, warn);
  }

  private warnOfHostBits(written: string, warn: Warn): void {
    this.hasWarnedOfHostBits = true;
    warn(
      `${quote(written)} has host bits set, and is taken for its whole network; --hosts takes each address by itself`,
      'host bits',
    );
  }

  private add(range: Int32Array): void {
    this.taken++;
    this.ranges.add(range);
    if (this.ranges.size < this.nextMerge) return;
    this.ranges = new RangeCollector().addSet(this.ranges.build());
    this.nextMerge = Math.max(FIRST_MERGE, 2 * this.ranges.size);
  }

  private result(): RangeSet {
    const { inSet, notInSet } = this.filters;
    const all = this.ranges.build();
    const chosen = inSet === undefined ? all : intersect(all, inSet);
    return notInSet === undefined ? chosen : subtract(chosen, notInSet);
  }
}

/** The fewest CIDRs that cover exactly what the texts name, in order, IPv4 first. `in` intersects and `notIn` subtracts. */
export function aggregate(
  inputs: string | Uint8Array | readonly (string | Uint8Array)[],
  options: AggregateOptions = {},
): string[] {
  checkOptionsOf('aggregate', options);
  const aggregator = new Aggregator(planAggregate(options));
  for (const input of [inputs].flat()) aggregator.open().scanWhole(input);
  const networks: string[] = [];
  aggregator.print((bytes) => {
    for (const network of latin1Text(bytes, 0, bytes.length).split('\n').slice(0, -1)) networks.push(network);
  });
  return networks;
}
