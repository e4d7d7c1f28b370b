// Country and ASN from a database in the MaxMind DB format.

import type { Reader } from 'mmdb-lib';
import { latin1Text, mmdbReader } from '#platform';
import { holdsIPv4, setIPv4 } from '../../kernel/address/value.js';
import { EXPANDED } from '../../kernel/address/write.js';
import { isBytes } from '../bytes/arrays.js';
import { badOption, CODES, withCode } from '../errors.js';
import { formatIPv4, formatIPv6 } from './format.js';
import { IPV4_PREFIX_BASE } from './prefix.js';
import { RANGE_WORDS } from './ranges.js';
import { endNetwork } from './set-algebra.js';

export interface Origin {
  /** The ISO 3166 code. */
  country?: string;
  asn?: number;
  asName?: string;
}

/** MaxMind and DB-IP nest their fields; IPinfo's and ip-location-db's are flat. */
interface DatabaseRecord {
  country?: string | { iso_code?: string };
  registered_country?: { iso_code?: string };
  country_code?: string;
  autonomous_system_number?: number;
  autonomous_system_organization?: string;
  traits?: DatabaseRecord;
  asn?: string | number;
  as_name?: string;
  name?: string;
}

const SEPARATOR_BYTES = 16;
const MAX_METADATA = 128 * 1024;
const MAX_VISITS_OF_NODE = 64;
const CACHED_RECORDS = 10_000;

function originOf(record: DatabaseRecord): Origin {
  const { country, traits } = record;
  // IPinfo's ASN database describes the AS at the top level, so its `country` is where the AS is registered.
  const describesAs = record.asn !== undefined && record.name !== undefined;
  const stated =
    record.country_code ?? (typeof country === 'string' ? country : (country ?? record.registered_country)?.iso_code);
  const code = describesAs ? undefined : stated;
  const asn = Number(
    String(record.autonomous_system_number ?? traits?.autonomous_system_number ?? record.asn).replace(/^AS/i, ''),
  );
  const asName =
    record.autonomous_system_organization ?? traits?.autonomous_system_organization ?? record.as_name ?? record.name;
  return {
    ...(typeof code === 'string' && code !== '' && { country: code }),
    ...(asn > 0 && { asn }),
    ...(asn > 0 && typeof asName === 'string' && { asName }),
  };
}

/** The reader checks only the metadata at the file's end. A tree that points outside the file would fail in mid-run. */
function checkTree(bytes: Uint8Array, { nodeCount, recordSize, searchTreeSize }: Reader<object>['metadata']): void {
  const separator = bytes.subarray(searchTreeSize, searchTreeSize + SEPARATOR_BYTES);
  if (separator.length < SEPARATOR_BYTES || separator.some((byte) => byte !== 0))
    throw new Error('its search tree has the wrong length');
  const limit = nodeCount + bytes.length - searchTreeSize;
  const recordOf = recordReader(bytes, recordSize);
  for (let node = 0; node < nodeCount; node++)
    if (recordOf(node, 0) >= limit || recordOf(node, 1) >= limit) throw new Error('its search tree is damaged');
}

/** A database's contents, and its name for errors. */
export interface DatabaseFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

export interface DatabaseOptions {
  /** The contents of MMDB files. The first that knows a field gives it. */
  mmdb?: Uint8Array | readonly Uint8Array[];
}

export function databaseFilesFrom({ mmdb = [] }: DatabaseOptions): DatabaseFile[] {
  return (isBytes(mmdb) || !(Symbol.iterator in Object(mmdb)) ? [mmdb] : [...mmdb]).map((bytes, index) => {
    if (!isBytes(bytes)) throw badOption('mmdb takes the contents of a file, as readFileSync gives them', TypeError);
    return { name: `mmdb[${index}]`, bytes };
  });
}

/** Reads the left (0) or right (1) record of a node of the search tree. */
type RecordReader = (node: number, side: number) => number;

function recordReader(bytes: Uint8Array, recordSize: number): RecordReader {
  const wholeBytes = recordSize >> 3;
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  return (node, side) => {
    const at = (node * recordSize) / 4;
    // Records of 28 bits keep their top four in the middle byte.
    const top = recordSize === 28 ? (bytes[at + 3] >> (4 - 4 * side)) & 15 : 0;
    return (view.getUint32(at + side * (recordSize / 4 - wholeBytes)) >>> (32 - 8 * wholeBytes)) + (top << 24);
  };
}

export class Database {
  private readonly recordOf: RecordReader;
  private readonly name: string;
  private readonly reader: Reader<object>;

  constructor(name: string, bytes: Uint8Array) {
    const records = new Map<string | number, unknown>();
    const cache = {
      get: (key: string | number): unknown => records.get(key),
      set(key: string | number, record: unknown): void {
        if (records.size === CACHED_RECORDS) records.clear();
        records.set(key, record);
      },
    };
    this.name = name;
    if (
      !latin1Text(bytes, Math.max(0, bytes.length - MAX_METADATA), bytes.length).includes('\xab\xcd\xefMaxMind.com')
    ) {
      throw withCode(CODES.badDatabase, new Error(`${name}: not an MMDB database, or one that is cut short`));
    }
    try {
      this.reader = mmdbReader(bytes, { cache });
      checkTree(bytes, this.reader.metadata);
      this.recordOf = recordReader(bytes, this.reader.metadata.recordSize);
    } catch (error) {
      throw this.damage(error);
    }
  }

  /** `address` is canonical, and never IPv4-mapped. */
  lookUp(address: string): Origin {
    if (this.reader.metadata.ipVersion === 4 && address.includes(':')) return {};
    try {
      return originOf(this.reader.get(address) ?? {});
    } catch (error) {
      throw this.damage(error);
    }
  }

  /** Gives each network that has a record, as a range that is valid during the call. */
  forEachNetwork(visit: (range: Int32Array, origin: Origin) => void): void {
    const { nodeCount, ipVersion } = this.reader.metadata;
    const range = new Int32Array(RANGE_WORDS);
    const origins = new Map<number, Origin>();
    // Parts of a tree are shared, as by IPv4 and 6to4; but a tree with a loop would never end.
    let stepsLeft = MAX_VISITS_OF_NODE * nodeCount;
    const walk = (record: number, length: number, isIPv4: boolean): void => {
      if (record > nodeCount) {
        const origin =
          origins.get(record) ?? this.lookUp(isIPv4 ? formatIPv4(range[3]) : formatIPv6(range, 0, EXPANDED));
        origins.set(record, origin);
        endNetwork(range, length);
        visit(range, origin);
      } else if (record < nodeCount && (isIPv4 || !holdsIPv4(range, 0))) {
        if (length === 128 || stepsLeft-- === 0) throw this.damage(new Error('its search tree is damaged'));
        walk(this.recordOf(record, 0), length + 1, isIPv4);
        range[length >> 5] ^= 1 << (~length & 31);
        walk(this.recordOf(record, 1), length + 1, isIPv4);
        range[length >> 5] ^= 1 << (~length & 31);
      }
    };
    let ipv4Root = 0;
    if (ipVersion === 6) {
      walk(0, 0, false);
      for (let length = 0; length < IPV4_PREFIX_BASE && ipv4Root < nodeCount; length++)
        ipv4Root = this.recordOf(ipv4Root, 0);
    }
    setIPv4(range, 0, 0);
    walk(ipv4Root, IPV4_PREFIX_BASE, true);
  }

  private damage(cause: unknown): Error {
    return withCode(
      CODES.badDatabase,
      new Error(`${this.name}: bad MMDB database: ${(cause as Error).message}`, { cause }),
    );
  }
}
