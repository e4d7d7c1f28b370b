// Country and ASN from a database in the MaxMind DB format.

import type { Reader } from 'mmdb-lib';
import { loadPackage } from '../platform/node.js';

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
function checkTree(bytes: Buffer, { nodeCount, recordSize, searchTreeSize }: Reader<object>['metadata']): void {
  const separator = bytes.subarray(searchTreeSize, searchTreeSize + SEPARATOR_BYTES);
  if (!separator.equals(Buffer.alloc(SEPARATOR_BYTES))) throw new Error('its search tree has the wrong length');
  const limit = nodeCount + bytes.length - searchTreeSize;
  const wholeBytes = recordSize >> 3;
  for (let node = 0; node < searchTreeSize; node += recordSize / 4) {
    // Records of 28 bits keep their top four in the middle byte.
    const middle = recordSize === 28 ? bytes[node + 3] : 0;
    const left = bytes.readUIntBE(node, wholeBytes) + ((middle >> 4) << 24);
    const right = bytes.readUIntBE(node + recordSize / 4 - wholeBytes, wholeBytes) + ((middle & 15) << 24);
    if (left >= limit || right >= limit) throw new Error('its search tree is damaged');
  }
}

export class Database {
  private readonly name: string;
  private readonly reader: Reader<object>;

  constructor(name: string, contents: Uint8Array) {
    const bytes = Buffer.from(contents.buffer, contents.byteOffset, contents.length);
    const records = new Map<string | number, unknown>();
    const cache = {
      get: (key: string | number): unknown => records.get(key),
      set(key: string | number, record: unknown): void {
        if (records.size === CACHED_RECORDS) records.clear();
        records.set(key, record);
      },
    };
    this.name = name;
    if (bytes.lastIndexOf('\xab\xcd\xefMaxMind.com', undefined, 'latin1') < 0) {
      throw new Error(`${name}: not an MMDB database, or one that is cut short`);
    }
    try {
      this.reader = new (loadPackage<typeof import('mmdb-lib')>('mmdb-lib').Reader)<object>(bytes, { cache });
      checkTree(bytes, this.reader.metadata);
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

  private damage(cause: unknown): Error {
    return new Error(`${this.name}: bad MMDB database: ${(cause as Error).message}`, { cause });
  }
}
