// The first of two readings: it gathers the values that redaction will hide, so that the second hides their other spellings.

import { type GatheredValues, type KnownValues, sortValues, ValueCollector } from '../../core/address/known-values.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { sniffEncoding } from '../../core/bytes/encoding.js';
import { slotOf, vouchesForSlot } from '../../core/scan/by-value/slots.js';
import { noteTokens } from '../../core/scan/by-value/spellings.js';
import { carriedBy } from '../../core/scan/matches/carried.js';
import { isChosenBySets } from '../../core/scan/matches/filter.js';
import { mayBeReversed } from '../../core/scan/matches/reversal.js';
import { numbersIn } from '../../core/scan/numbers-in-text.js';
import { linesOnlyPlan, type ScanPlan } from '../../core/scan/options.js';
import { IPV6, kindOf, ROW_SIZE } from '../../core/scan/rows.js';
import type { ChunkSink, Placement, Window } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import { setIPv4, VALUE_WORDS } from '../../kernel/address/value.js';

const LINES_ONLY: ScanPlan = { ...linesOnlyPlan(), countsLines: false };
const carried = new Int32Array(VALUE_WORDS);

/** A scan with the opt-in rules has a high cost at its start, so small texts are scanned this many bytes at a time. */
const BATCH_BYTES = 128 * 1024;

export class Gatherer {
  /** What the first reading scans by. */
  readonly plan: ScanPlan;
  private readonly redaction: ScanPlan;
  private readonly waiting = new ByteBuffer();
  private values: ValueCollector;

  /** `plan` is that of the redaction. Past its `maxDistinct`, a sink throws. */
  constructor(plan: ScanPlan) {
    this.redaction = plan;
    this.plan = {
      ...plan,
      rules: 'current',
      showsAllDoubts: false,
      countsLines: false,
      watchesEncoding: false,
      // What the sets spare is gathered too.
      inSet: undefined,
      notInSet: undefined,
    };
    this.values = new ValueCollector(plan.maxDistinct);
  }

  get size(): number {
    return this.values.size + Math.sign(this.waiting.length);
  }

  /** A sink for one text. A name goes to `open({ encoding: 'utf8' }).end(name)`. */
  open(placement?: Placement): WindowScanner {
    return new WindowScanner(this.plan, (window) => this.take(window), placement);
  }

  /** The same, but a small text in UTF-8 that comes in one chunk is only shown to the placement's `watch` for now. */
  openBatching(placement: Placement): ChunkSink {
    let scanner: WindowScanner | undefined;
    const started = (): WindowScanner => (scanner ??= this.open(placement));
    return {
      get isDone(): boolean {
        return scanner?.isDone ?? false;
      },
      push: (chunk) => started().push(chunk),
      abort: () => started().abort(),
      end: (chunk) => {
        const isSmall =
          !scanner &&
          !this.plan.fields &&
          chunk &&
          chunk.length < BATCH_BYTES &&
          (this.plan.encoding ?? sniffEncoding(chunk, true)) === 'utf8';
        if (!isSmall) return started().end(chunk);
        new WindowScanner(LINES_ONLY, () => {}, { ...placement, encoding: 'utf8' }).end(chunk);
        this.addSmall(chunk);
      },
    };
  }

  /** Takes a name or a small text, in UTF-8. */
  addSmall(text: Uint8Array): void {
    this.waiting.append(text);
    this.waiting.appendText('\n\n');
    if (this.waiting.length > BATCH_BYTES) this.scanWaiting();
  }

  /** Gives up what has been gathered, for the `known` of the second reading's plan. */
  drain(): KnownValues {
    return sortValues(this.handOver());
  }

  /** The same, for another gatherer's `add`. */
  handOver(): GatheredValues {
    this.scanWaiting();
    const gathered = this.values.list();
    this.values = new ValueCollector(this.plan.maxDistinct);
    return gathered;
  }

  add(gathered: GatheredValues): void {
    this.values.addAll(gathered);
  }

  private scanWaiting(): void {
    if (this.waiting.length > 0) this.open({ encoding: 'utf8' }).end(this.waiting.take());
  }

  private take(window: Window): void {
    const { rows, rowsEnd } = window;
    if (this.plan.notesNumbers) this.values.addNumbers(Int32Array.from(numbersIn(window), ({ id }) => id));
    for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
      if (kindOf(rows, row) > IPV6) continue;
      if (!isChosenBySets(this.redaction, window, row)) {
        this.values.addSpared(rows, row);
        continue;
      }
      this.values.add(rows, row, mayBeReversed(window, row));
      if (vouchesForSlot(window, row)) this.values.addToSlot(slotOf(window, row), 1);
      if (kindOf(rows, row) !== IPV6) continue;
      for (const [, ipv4] of carriedBy(window, row)) {
        setIPv4(carried, 0, ipv4);
        this.values.add(carried, 0);
      }
    }
    noteTokens(window, this.plan, this.values.tokens);
  }
}
