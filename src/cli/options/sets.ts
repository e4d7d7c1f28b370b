// Address sets, and the databases that they may need.

import type { AddressSet } from '../../core/address/address-set.js';
import type { DatabaseFile } from '../../core/address/mmdb.js';
import { decodeText, sniffEncoding } from '../../core/bytes/encoding.js';
import { asBuffer } from '../../core/platform/node.js';
import { refang } from '../../core/scan/opt-in/defang.js';
import type { MatchOptions } from '../../core/scan/options.js';
import type { ListFile } from '../../run/lists.js';
import { warn } from '../output.js';
import { readWholeFile } from './files.js';
import { UsageError } from './table.js';

const databases = new Map<string, DatabaseFile>();

/** Each is read once, into shared memory, so that worker threads need no copy. */
function readDatabase(name: string): DatabaseFile {
  let database = databases.get(name);
  if (database === undefined) {
    const bytes = readWholeFile(name);
    database = { name, bytes: new Uint8Array(new SharedArrayBuffer(bytes.length)) };
    database.bytes.set(bytes);
    databases.set(name, database);
  }
  return database;
}

export interface ListReader {
  database(name: string): DatabaseFile;
  lists(path: string): Promise<ListFile[]>;
}

/** Stands beside the options of a command that reads its lists more than once. */
export interface ReaderOption {
  readonly reader?: ListReader;
}

const ONE_READING: ListReader = {
  database: readDatabase,
  lists: async (path) => (await import('../../run/lists.js')).readListFiles(path),
};

export const databasesAt = (names: readonly string[], reader = ONE_READING): DatabaseFile[] =>
  names.map((name) => reader.database(name));

interface SetOptions extends ReaderOption {
  readonly mmdb?: string[];
  readonly strict?: boolean;
  readonly refusesEmpty?: boolean;
  /** Whether entries may be defanged, as in threat reports. */
  readonly decode?: boolean;
}

const DEFANGED_MARKS = ['[.]', '(.)', '{.}', '[dot]', '[:]'];

/** A feed's other cells are passed over, and so would a defanged entry be. */
function warnIfDefanged(name: string, list: Uint8Array): void {
  const bytes = asBuffer(list);
  const encoding = sniffEncoding(bytes, true) === 'utf8' ? 'latin1' : 'utf16le';
  if (DEFANGED_MARKS.some((mark) => bytes.includes(Buffer.from(mark, encoding).subarray(0, 2 * mark.length - 1))))
    warn(`${name}: it has defanged text, which only --decode takes for an entry`);
}

export function warnOfPassedOver(file: string, count: number): void {
  if (count > 0)
    warn(`${file}: passed over ${count} ${count === 1 ? 'entry that is no address' : 'entries that are no addresses'}`);
}

export async function listFilesAt(
  path: string,
  decode: boolean | undefined,
  reader = ONE_READING,
): Promise<ListFile[]> {
  const lists = await reader.lists(path);
  for (const { file, bytes } of decode ? [] : lists) warnIfDefanged(file, bytes);
  return decode ? lists.map(({ file, bytes }) => ({ file, bytes: Buffer.from(refang(decodeText(bytes))) })) : lists;
}

export async function setFrom(
  lists: string[] = [],
  files: string[] = [],
  { mmdb = [], strict, refusesEmpty, decode, reader }: SetOptions,
): Promise<AddressSet | undefined> {
  if (lists.length + files.length === 0) return undefined;
  const set = new (await import('../../core/address/address-set.js')).AddressSet();
  set.databases = databasesAt(mmdb, reader);
  for (const list of lists) {
    if (!decode) warnIfDefanged('the set', Buffer.from(list));
    // Most likely a shell variable that was not set. An empty file, though, is a list with nothing in it today.
    const isEmpty = set.add(decode ? refang(list) : list, { strict }).latestCount === 0;
    if (isEmpty && (refusesEmpty || list.trim() === '')) throw new UsageError('an address set cannot be empty');
  }
  for (const path of files) {
    for (const { file, bytes } of await listFilesAt(path, decode, reader)) {
      const before = set.passedOver;
      set.add(bytes, { file, strict });
      warnOfPassedOver(file, set.passedOver - before);
      if (set.latestCount > 0) continue;
      if (refusesEmpty) throw new Error(`${file}: the list is empty, so it would hide nothing`);
      warn(`${file}: the list is empty`);
    }
  }
  return set;
}

/** Whether `--mmdb` serves one of the sets. */
export const needsDatabase = (options: MatchOptions): boolean =>
  [options.in, options.notIn, options.also].some(
    (set) => typeof set === 'object' && 'origins' in set && set.origins.length > 0,
  );
