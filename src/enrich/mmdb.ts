// Country and ASN from a database in the MaxMind DB format.

import type { Reader } from 'mmdb-lib';
import { latin1Text, mmdbReader } from '#platform';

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
  const wholeBytes = recordSize >> 3;
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const recordAt = (at: number): number => view.getUint32(at) >>> (32 - 8 * wholeBytes);
  for (let node = 0; node < searchTreeSize; node += recordSize / 4) {
    // Records of 28 bits keep their top four in the middle byte.
    const middle = recordSize === 28 ? bytes[node + 3] : 0;
    const left = recordAt(node) + ((middle >> 4) << 24);
    const right = recordAt(node + recordSize / 4 - wholeBytes) + ((middle & 15) << 24);
    if (left >= limit || right >= limit) throw new Error('its search tree is damaged');
  }
}

export class Database {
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
      throw new Error(`${name}: not an MMDB database, or one that is cut short`);
    }
    try {
      this.reader = mmdbReader(bytes, { cache });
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
