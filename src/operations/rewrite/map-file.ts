// A map keeps the numbers from run to run: docs/formats.md, "Maps". No message here may show a value.

import { openJournal } from '#platform';
import { addressToValue } from '../../core/address/format.js';
import { tryParse } from '../../core/address/parse.js';
import { DistinctLimit, TooManyDistinctError, ValueTable } from '../../core/address/value-table.js';
import { badOption, CODES } from '../../core/errors.js';
import {
  IP_TOKENS,
  IPV4_STAND_INS,
  idOfText,
  isStandIn,
  NO_ID,
  seriesOf,
  textOfId,
} from '../../core/scan/numbers-in-text.js';
import { holdsIPv4, VALUE_WORDS } from '../../kernel/address/value.js';
import { type Spelling, Spellings } from './places.js';

/** Every map starts with this, and so a clean copy knows one. */
export const MAP_MARK = '"format":"ipsift map"';
const VERSION = 1;
const HEADER = `{${MAP_MARK},"version":${VERSION}}`;
const ENTRY_START = '{"replacement":"';
/** An IPvFuture literal, or a run of groups with unclear edges. */
const OTHER_IP_TEXT = /^(?:v[\da-f]+\..+|[\da-f]*(?::[\da-f]*){3,})$/i;

/** With no `text`, the number stood in an input and is given to nothing. `value` is that of an address, until the next entry. */
export type EntryTaker = (id: number, text: string | undefined, value: Int32Array | undefined) => void;

/** Is told of each added entry that the disk did not take. */
export type EntryForgetter = (id: number, text: string | undefined) => void;

/** The map cannot be used, at least for now. No number that it lacks has gone out. */
export class MapError extends Error {
  readonly code: string = CODES.badMap;
}

/** Another run holds the lock, and nothing has changed. */
export class MapBusyError extends MapError {}

/** A line as it is written. With a `place`, it gives a spelling. */
interface Entry {
  readonly id: number;
  readonly text: string | undefined;
  readonly place?: number;
}

function parseObject(line: string): Record<string, unknown> | undefined {
  try {
    return Object(JSON.parse(line));
  } catch {
    return undefined;
  }
}

const asAscii = (json: string): string =>
  json.replace(/[^\0-\x7e]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
const lineOf = ({ id, text, place }: Entry): string =>
  asAscii(
    JSON.stringify(
      place === undefined
        ? { replacement: textOfId(id), value: text }
        : { replacement: textOfId(id), place, spelling: text },
    ),
  );
const [value, key] = [new Int32Array(VALUE_WORDS), new Int32Array(1)];

export class MapFile {
  readonly spellings = new Spellings();
  /** If not, a lock that another run holds is a `MapBusyError`. */
  waits = true;
  private readonly path: string;
  private readonly journal: ReturnType<typeof openJournal>;
  private readonly take: EntryTaker;
  private readonly forget: EntryForgetter | undefined;
  private readonly listed = new ValueTable(1, new DistinctLimit(Number.POSITIVE_INFINITY));
  private hasHeader = false;
  /** The number on a last line that was cut short. */
  private tornId = NO_ID;
  /** Such numbers, until the map notes them. A failed write may have removed their line. */
  private readonly tornIds = new Set<number>();
  /** Entries that are not on the disk yet; nothing while no numbers may be given. */
  private pending: Entry[] | undefined;
  private keepsLock = false;
  /** The map is damaged or is another one, so all later use fails too. */
  private failure: Error | undefined;

  constructor(path: string, take: EntryTaker, forget?: EntryForgetter) {
    if (typeof path !== 'string' || path === '') throw badOption('map must be the path of a file', TypeError);
    this.path = path;
    this.journal = openJournal(path);
    this.take = take;
    this.forget = forget;
  }

  /** Takes the entries that are new. */
  read(): void {
    this.tornId = NO_ID;
    this.attempt(() => this.journal.read((line, number, isEnded) => this.readLine(line, number, isEnded)));
  }

  /** Makes the map if it is missing, and reads it. The lock is not held for that, since a large map takes long. */
  open(): void {
    this.takeLock();
    this.journal.unlock();
    this.read();
    this.lock();
    this.commit();
  }

  /** Until `commit`, this run alone gives numbers. Returns whether it had to read, and so may know more. */
  lock(): boolean {
    if (this.pending !== undefined) return false;
    if (!this.keepsLock) this.takeLock();
    this.read();
    this.pending = [];
    // A crash leaves such a line, but so does a copy that was cut, and then its number is in use.
    if (this.tornId !== NO_ID) this.tornIds.add(this.tornId);
    for (const id of this.tornIds) {
      if (this.lists(id)) continue;
      this.add(id, undefined);
      this.take(id, undefined, undefined);
    }
    return true;
  }

  /** Keeps the lock through all commits of `task`. */
  whileLocked<Result>(task: () => Result): Result {
    this.takeLock();
    this.keepsLock = true;
    try {
      return task();
    } finally {
      this.keepsLock = false;
      this.journal.unlock();
    }
  }

  add(id: number, text: string | undefined): void {
    this.listed.add(key.fill(id), 0, 1);
    this.pending?.push({ id, text });
  }

  lists(id: number): boolean {
    return this.listed.get(key.fill(id), 0) !== 0;
  }

  addSpelling(id: number, spelling: Spelling): void {
    this.spellings.add(id, spelling);
    this.pending?.push({ id, ...spelling });
  }

  /** If it throws, the new entries are forgotten. Those that reached the file are read from it under the next lock. */
  commit(): void {
    const { pending } = this;
    if (this.failure) throw this.failure;
    if (pending === undefined) return;
    this.pending = undefined;
    const lines = [...(this.hasHeader ? [] : [HEADER]), ...pending.map(lineOf)];
    try {
      if (lines.length > 0) this.attempt(() => this.journal.append(lines));
    } catch (error) {
      for (const entry of pending) this.takeBack(entry);
      throw error;
    }
    this.hasHeader = true;
    this.tornIds.clear();
    if (!this.keepsLock) this.journal.unlock();
  }

  private takeBack({ id, text, place }: Entry): void {
    if (place === undefined) {
      this.listed.delete(key.fill(id), 0);
      this.forget?.(id, text);
    } else this.spellings.removeLatest(id);
  }

  private takeLock(): void {
    if (!this.attempt(() => this.journal.lock(this.waits)))
      throw new MapBusyError(`the map ${this.path}: another run holds its lock`);
  }

  private attempt<Result>(work: () => Result): Result {
    if (this.failure) throw this.failure;
    try {
      return work();
    } catch (error) {
      const cause = (error as Error).message.replace(/^E[A-Z]+: ([^,]+),.*/s, '$1');
      const Failure = error instanceof TooManyDistinctError ? TooManyDistinctError : MapError;
      const failure = new Failure(`the map ${this.path}: ${cause}`, { cause: error });
      // A fault of the system, such as a full disk, has a code, and may pass.
      if (!/^(?:E[A-Z]+|UNKNOWN)$/.test((error as { code?: string }).code ?? '')) this.failure = failure;
      this.keepsLock = false;
      this.journal.unlock();
      throw failure;
    }
  }

  private readLine(line: string, number: number, isEnded: boolean): boolean {
    if (line === '') return isEnded;
    // Two lines that have lost their middle can still be JSON, with the number of one and the value of the other.
    const fields = line.split(/"(?:value|spelling)"/).length > 2 ? undefined : parseObject(line);
    if (fields === undefined && !isEnded && this.isTorn(line.replace(/\0+$/, ''))) return false;
    const fault = this.hasHeader ? this.readEntry(fields) : this.readHeader(fields);
    if (fault !== undefined) throw new Error(`line ${number}: ${fault}`);
    return true;
  }

  /** Whether the line is the start of one that a run did not finish. */
  private isTorn(line: string): boolean {
    if (!this.hasHeader) return line !== '' && HEADER.startsWith(line);
    this.tornId = idOfText(line.slice(ENTRY_START.length).split('"')[0]);
    return ENTRY_START.startsWith(line.slice(0, ENTRY_START.length));
  }

  private readHeader(fields: Record<string, unknown> | undefined): string | undefined {
    if (fields?.format !== 'ipsift map') return 'it does not start as a map of ipsift does';
    if (fields.version !== VERSION) return `it has version ${Number(fields.version)}, which needs a later ipsift`;
    this.hasHeader = true;
    return undefined;
  }

  private readEntry(fields: Record<string, unknown> | undefined): string | undefined {
    if (fields === undefined) return 'it is no whole entry';
    const { replacement, value: text, ...others } = fields;
    const id = typeof replacement === 'string' ? idOfText(replacement) : NO_ID;
    if (id === NO_ID) return 'its replacement is no token or stand-in';
    if ('place' in others && text === undefined) return this.readSpelling(id, others);
    if (Object.keys(others).length > 0) return 'it has a field other than replacement and value';
    if (text !== undefined && (typeof text !== 'string' || text === '')) return 'its value is no text';
    if (!this.listed.add(key.fill(id), 0, 1)) return `${textOfId(id)} is listed twice`;
    const wantsAddress = text !== undefined && (isStandIn(id) || seriesOf(id) === IP_TOKENS);
    const address = wantsAddress ? tryParse(text) : undefined;
    const hasValue = address !== undefined && address.family !== 'future';
    if (hasValue) addressToValue(address, value, 0);
    const fits = isStandIn(id)
      ? hasValue && holdsIPv4(value, 0) === (seriesOf(id) === IPV4_STAND_INS)
      : hasValue || OTHER_IP_TEXT.test(text ?? '');
    if (wantsAddress && !fits) return `its value is no address that ${textOfId(id)} can stand for`;
    this.take(id, text, hasValue ? value : undefined);
    return undefined;
  }

  private readSpelling(id: number, { place, spelling: text, ...others }: Record<string, unknown>): string | undefined {
    if (Object.keys(others).length > 0) return 'it has a field other than replacement, place and spelling';
    if (typeof place !== 'number' || place >>> 0 !== place) return 'its place is no number of 32 bits';
    if (text !== undefined && (typeof text !== 'string' || text === '')) return 'its spelling is no text';
    if (!this.lists(id)) return `${textOfId(id)} has a spelling but no entry`;
    this.spellings.add(id, { place, text });
    return undefined;
  }
}
