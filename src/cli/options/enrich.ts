import { quote } from '../../core/address/address.js';
import type { Sources } from '../../operations/enrich/enricher.js';
import type { TagList } from '../../operations/enrich/tags.js';
import { MATCH_OPTIONS } from './scan.js';
import { databasesAt, listFilesAt, type ReaderOption, warnOfPassedOver } from './sets.js';
import { type OptionValues, UsageError } from './table.js';

export const SOURCE_OPTIONS = {
  mmdb: MATCH_OPTIONS.mmdb,
  tag: { value: 'NAME=FILE', repeatable: true, help: 'tag the addresses that a list file holds' },
} as const;

export const ENRICH_OPTIONS = {
  details: { help: 'give each match as JSON, with its class and what --mmdb and --tag know of it' },
  ...SOURCE_OPTIONS,
} as const;

export async function readSources({
  mmdb = [],
  tag = [],
  decode,
  reader,
}: OptionValues<typeof SOURCE_OPTIONS> & ReaderOption & { decode?: boolean }): Promise<Sources> {
  const { buildTagList } = await import('../../operations/enrich/tags.js');
  const tagLists: TagList[] = [];
  for (const argument of tag) {
    // A name is a key in the output of `count`, so it must not look like an address or hold white space.
    const [, name, file] = /^([\p{L}\p{N}_][\p{L}\p{N}_-]*)=(.+)$/su.exec(argument) ?? [];
    if (file === undefined)
      throw new UsageError(`--tag needs NAME=FILE, with a name of letters, digits, - and _, not ${quote(argument)}`);
    for (const list of await listFilesAt(file, decode, reader)) {
      const tagList = buildTagList(name, list.bytes, list.file);
      warnOfPassedOver(list.file, tagList.passedOver);
      tagLists.push(tagList);
    }
  }
  return { databases: databasesAt(mmdb, reader), tagLists };
}
