// The carry: the one place that turns chunks of any size into windows with enough context on both sides.

import { isAsciiText, writeAscii, writeUtf16 } from '#platform';
import { byteSet, SPACE } from '../../kernel/ascii.js';
import { CHUNK_SIZE, CHUNK_START } from '../../kernel/layout.js';
import { chunkArea, rows, text, wideText } from '../../kernel/memory.js';
import { KIND, START } from '../../kernel/rows.js';
import { isBytes, joinBytes } from '../bytes/arrays.js';
import { ByteBuffer } from '../bytes/byte-buffer.js';
import { type Encoding, sniffEncoding } from '../bytes/encoding.js';
import { badArgument, CODES, withCode } from '../errors.js';
import type { Kernel } from './backend/kernel.js';
import { kernelFor } from './backend/select.js';
import { NthChooser } from './choice/nth.js';
import { RecordChoice } from './choice/record-choice.js';
import { cutAtEncodingChange } from './encoding-change.js';
import { findMatches } from './find-matches.js';
import { LineClock } from './line-clock.js';
import { numberLines, pad } from './lines.js';
import { filterBySets, keepRows, Seen } from './matches/filter.js';
import { lineStart } from './opt-in/quoted-printable.js';
import { chosenKinds, readsTimes, type ScanPlan, withTimeReach } from './options.js';
import type { ChunkSink, Placement, Window, WindowSink, WindowWatch } from './window.js';

export { chunkArea };

/** What follows the bytes at hand. */
const MORE = 0;
const NOTHING = 1;
const DAMAGE = 2;

const WHOLE_INPUT: Placement = {};
const NO_BYTES = new Uint8Array(0);
/** No address goes on past one of these. */
const SEPARATORS = byteSet(' \t\r\n"\'(),;<>|');

export class WindowScanner implements ChunkSink {
  isDone = false;
  /** The number of the line that is next to be decided. */
  line: number;
  private readonly clock: LineClock | undefined;
  private readonly plan: ScanPlan;
  private readonly range: Placement['range'];
  private readonly seen: Pick<Seen, 'isFirst'> | undefined;
  private readonly sink: WindowSink;
  private readonly watch: WindowWatch | undefined;
  private readonly chooser: NthChooser | undefined;
  private readonly notes: Placement['notes'];
  private readonly records: RecordChoice | undefined;
  private encoding: Encoding | undefined;
  /** Source bytes: some context that is already decided, then all that is not. */
  private carry: ByteBuffer | undefined;
  private contextUnits = 0;
  /** Code units decided so far. */
  private position: number;
  /** Offsets count code units for a string, and bytes for all else. */
  private countsUnits = false;
  private ended = false;
  private watchesEncoding: boolean;
  private readonly isOneLine: boolean;

  constructor(plan: ScanPlan, sink: WindowSink, placement: Placement = WHOLE_INPUT, seen?: Seen) {
    this.plan = withTimeReach(placement.evidence ? { ...plan, evidence: placement.evidence } : plan);
    this.clock = readsTimes(plan) ? new LineClock(plan, placement) : undefined;
    this.sink = sink;
    this.watch = placement.watch;
    this.encoding = placement.encoding ?? plan.encoding;
    this.position = (placement.origin ?? 0) / (this.encoding === 'utf8' ? 1 : 2);
    this.range = placement.range ?? plan.range;
    this.line = placement.line ?? 1;
    this.isOneLine = Boolean(placement.isOneLine);
    this.watchesEncoding = plan.kinds !== 0 && plan.watchesEncoding;
    this.seen = plan.unique ? goingOn(seen ?? new Seen(plan.maxDistinct), placement) : undefined;
    this.records = plan.fields || this.plan.evidence ? new RecordChoice(this.plan, placement) : undefined;
    this.notes = plan.keys && placement.notes;
    this.chooser =
      plan.nth === undefined
        ? undefined
        : new NthChooser(this.plan, plan.nth, this.isOneLine, (window) => this.takeChosen(window));
  }

  push(chunk: Uint8Array): void {
    this.feed(chunk, MORE);
  }

  end(chunk: Uint8Array = NO_BYTES): void {
    this.feed(chunk, NOTHING);
  }

  abort(): void {
    this.feed(NO_BYTES, DAMAGE);
  }

  scanWhole(input: string | Uint8Array): void {
    if (typeof input === 'string') this.scanString(input);
    else if (isBytes(input)) this.end(input);
    else throw badArgument(`expected a string or a Uint8Array, not ${input === null ? 'null' : typeof input}`);
  }

  private scanString(input: string): void {
    const isAscii = isAsciiText(input);
    this.encoding = isAscii ? 'utf8' : 'utf16le';
    this.countsUnits = true;
    this.watchesEncoding = false;
    for (let start = 0; start < input.length; start += CHUNK_SIZE) {
      const piece = input.length <= CHUNK_SIZE ? input : input.slice(start, start + CHUNK_SIZE);
      const length = isAscii ? writeAscii(text, piece, CHUNK_START) : writeUtf16(wideText, piece, 2 * CHUNK_START);
      this.scanLoaded(this.encoding, length, start + CHUNK_SIZE >= input.length ? NOTHING : MORE);
    }
  }

  private feed(chunk: Uint8Array, next: number): void {
    if (!isBytes(chunk)) throw badArgument(`expected a Uint8Array, not ${typeof chunk}`);
    if (this.ended) throw withCode(CODES.badArgument, new Error('the scanner has ended'));
    this.ended = next !== MORE;
    let bytes = chunk;
    if (this.encoding === undefined) {
      if (this.carry !== undefined) bytes = joinBytes([this.carry.take(), chunk]);
      this.encoding = sniffEncoding(bytes, this.ended);
      if (this.encoding === undefined) {
        this.carry ??= new ByteBuffer();
        this.carry.append(bytes);
        return;
      }
    }
    const { encoding } = this;
    let start = 0;
    do {
      const piece = bytes.length <= CHUNK_SIZE ? bytes : bytes.subarray(start, start + CHUNK_SIZE);
      // After an odd byte in the carry, the piece starts in the middle of a code unit.
      if (encoding !== 'utf8') wideText.set(piece, 2 * CHUNK_START + ((this.carry?.length ?? 0) & 1));
      else if (piece.buffer !== chunkArea.buffer || piece.byteOffset !== CHUNK_START) chunkArea.set(piece);
      start += CHUNK_SIZE;
      this.scanLoaded(encoding, piece.length, start >= bytes.length ? next : MORE);
    } while (start < bytes.length);
  }

  /** Scans the carry and the `length` bytes that have been put behind the place for it. */
  private scanLoaded(encoding: Encoding, length: number, next: number): void {
    const unitBytes = encoding === 'utf8' ? 1 : 2;
    const source = unitBytes === 1 ? text : wideText;
    const carried = this.carry?.length ?? 0;
    const textStart = CHUNK_START - Math.floor(carried / unitBytes);
    if (this.carry !== undefined) source.set(this.carry.contents(), textStart * unitBytes);
    const sourceEnd = textStart * unitBytes + carried + length;
    const textEnd = Math.floor(sourceEnd / unitBytes);
    const from = textStart + this.contextUnits;

    const kernel = kernelFor(length);
    const isAscii = unitBytes === 2 && kernel.narrow(textStart, textEnd, encoding === 'utf16be');
    if (unitBytes === 2) {
      // A byte order mark is no text: the first line must read as it would without one.
      const first = wideText[2 * textStart] | (wideText[2 * textStart + 1] << 8);
      if (this.position === this.contextUnits && (first === 0xfeff || first === 0xfffe)) text[textStart] = SPACE;
    }
    pad(textStart, textEnd);
    let to = next === NOTHING ? textEnd : decidedEnd(kernel, from, textEnd, this.plan, next);
    const offsetScale = this.countsUnits ? 1 : unitBytes;
    const window: Window = {
      text,
      rows,
      rowsEnd: 0,
      textStart,
      textEnd,
      from,
      to,
      base: (this.position - from) * offsetScale,
      offsetScale,
      line: this.line,
      encoding,
      source,
      unitBytes,
      sourceEnd: next === NOTHING ? sourceEnd : to * unitBytes,
      isLast: next !== MORE,
    };
    if (next === MORE) {
      if (this.records !== undefined) {
        to = window.to = this.records.decidedEnd(kernel, window);
        window.sourceEnd = to * unitBytes;
      }
      // No rule reads past the line end before a match.
      const earliest = Math.max(textStart, to - this.plan.reach);
      this.keep(
        source,
        Math.max(earliest, lastLineStart(kernel, earliest, to, this.plan) - 1),
        to,
        sourceEnd,
        unitBytes,
      );
    }
    this.position += to - from;
    if (this.chooser === undefined) this.enter(kernel, window);
    if (window.to === window.from && !window.isLast) {
      this.records?.choose(kernel, window, from, to);
      return;
    }
    if (this.records?.search(kernel, window, from, to)) {
      this.pass(kernel, window, false);
      return;
    }
    // Under `nth` the whole line counts, in or out of the range, and before any filter.
    const { plan, chooser, records } = this;
    const unfiltered = chooser && {
      ...plan,
      kinds: plan.kinds | chosenKinds(plan),
      inSet: undefined,
      notInSet: undefined,
    };
    findMatches(
      kernel,
      window,
      records ? { ...(unfiltered ?? plan), showsAllDoubts: true } : (unfiltered ?? plan),
      this.notes,
    );
    const mayBeMixed = unitBytes === 2 ? !isAscii : plan.hasOptIn || kernel.mayHaveMetZero();
    records?.choose(kernel, window, from, to);
    if (chooser !== undefined) chooser.take(kernel, window);
    else this.pass(kernel, window, mayBeMixed);
  }

  private takeChosen(window: Window): void {
    const { plan } = this;
    this.enter(kernelFor(0), window);
    if (window.to === window.from && !window.isLast) return;
    window.line = this.line;
    keepRows(
      window,
      (row) =>
        rows[row + START] >= window.from &&
        rows[row + START] < window.to &&
        ((plan.kinds >> rows[row + KIND]) & 1) === 1,
    );
    filterBySets(window, plan);
    this.pass(kernelFor(0), window, true);
  }

  private enter(kernel: Kernel, window: Window): void {
    this.clock?.enter(kernel, window);
    if (this.range !== undefined) this.clip(window, this.range);
  }

  private clip(window: Window, range: NonNullable<Placement['range']>): void {
    const { from, to, base, offsetScale } = window;
    const indexOf = (offset: number): number =>
      Math.max(from, Math.min(to, Math.ceil((offset - base) / offsetScale))) | 0;
    window.from = indexOf(range.start);
    window.to = indexOf(range.end);
    if (window.to < to) window.sourceEnd = window.to * window.unitBytes;
    this.isDone = base + to * offsetScale >= range.end;
  }

  private pass(kernel: Kernel, window: Window, mayBeMixed: boolean): void {
    const { plan, seen } = this;
    this.watch?.(window, mayBeMixed);
    const refusal = this.watchesEncoding && mayBeMixed ? cutAtEncodingChange(kernel, window, plan) : undefined;
    try {
      if (this.clock !== undefined) this.clock.timeRows(kernel, window, seen);
      else if (seen !== undefined) keepRows(window, (row) => seen.isFirst(window, row));
    } finally {
      // What came before the limit of `unique` is still reported.
      if (plan.countsLines)
        this.line += numberLines(kernel, window, this.isOneLine, !window.isLast || this.range !== undefined);
      this.sink(window);
    }
    if (refusal !== undefined) throw refusal;
  }

  private keep(source: Uint8Array, contextStart: number, to: number, sourceEnd: number, unitBytes: number): void {
    this.carry ??= new ByteBuffer();
    this.carry.length = 0;
    this.carry.append(source, contextStart * unitBytes, sourceEnd);
    this.contextUnits = to - contextStart;
  }
}

function goingOn(seen: Seen, { onFailedMatch }: Placement): Pick<Seen, 'isFirst'> {
  if (onFailedMatch === undefined) return seen;
  return {
    isFirst(window, row) {
      try {
        return seen.isFirst(window, row);
      } catch (error) {
        onFailedMatch(error, window, row);
        return false;
      }
    },
  };
}

const lastLineStart = (kernel: Kernel, from: number, to: number, plan: ScanPlan): number =>
  plan.decode ? lineStart(kernel, from, to, plan) : kernel.findLineStart(from, to);

/** Text is decided once its line has ended, or `reach` more has come. */
function decidedEnd(kernel: Kernel, from: number, textEnd: number, plan: ScanPlan, next: number): number {
  const { reach } = plan;
  const least = Math.max(from, textEnd - reach);
  let end = next === DAMAGE ? textEnd : lastLineStart(kernel, least, textEnd, plan);
  while (next === DAMAGE && end > least && SEPARATORS[text[end - 1]] === 0) end--;
  // Each window reads its context again, so a long line in tiny chunks goes on in larger steps.
  return next === MORE && end === least && end - from < reach / 4 ? from : end;
}
