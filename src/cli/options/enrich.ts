import { quote } from '../../address/address.js';
import type { Sources } from '../../enrich/enricher.js';
import { readWholeFile } from './files.js';
import { type OptionValues, UsageError } from './table.js';

export const SOURCE_OPTIONS = {
  mmdb: { value: 'FILE', repeatable: true, help: 'a MaxMind, DB-IP or IPinfo database, for country and ASN' },
  tag: { value: 'NAME=FILE', repeatable: true, help: 'tag the addresses that a list file holds' },
} as const;

export const ENRICH_OPTIONS = {
  details: { help: 'give each match with its class; --mmdb and --tag imply it' },
  ...SOURCE_OPTIONS,
} as const;

/** In shared memory, so that worker threads need no copy. */
function readShared(path: string): Uint8Array {
  const bytes = readWholeFile(path);
  const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
  shared.set(bytes);
  return shared;
}

export async function readSources({ mmdb = [], tag = [] }: OptionValues<typeof SOURCE_OPTIONS>): Promise<Sources> {
  const { buildTagList } = await import('../../enrich/tags.js');
  const tagLists = tag.map((argument) => {
    // A name is a key in the output of `count`, so it must not look like an address or hold white space.
    const [, name, file] = /^([\p{L}\p{N}_][\p{L}\p{N}_-]*)=(.+)$/su.exec(argument) ?? [];
    if (file === undefined)
      throw new UsageError(`--tag needs NAME=FILE, with a name of letters, digits, - and _, not ${quote(argument)}`);
    return buildTagList(name, readWholeFile(file), file);
  });
  return { databases: mmdb.map((name) => ({ name, bytes: readShared(name) })), tagLists };
}
