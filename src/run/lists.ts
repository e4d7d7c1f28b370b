// List files, which may be compressed or archives like any other input.

import { AddressSet } from '../core/address/address-set.js';
import type { ListOptions } from '../core/address/lists/reader.js';
import type { DatabaseOptions } from '../core/address/mmdb.js';
import { checkOptionsOf } from '../core/address/option-names.js';
import { ByteBuffer } from '../core/bytes/byte-buffer.js';
import { linesOnlyPlan } from '../core/scan/options.js';
import { RefusalError } from '../core/scan/window.js';
import { InputError } from '../files/errors.js';
import { describePath, type Paths, pathsOf } from '../files/walk.js';
import type { SinkOpener } from './read/feed.js';
import { failuresIn, startPlainReader } from './read/plain.js';
import { partsIn } from './read/reader.js';

/** A feed is read as one string, and V8 has none much longer. */
const MAX_LIST_MIB = 500;

export interface ListFile {
  readonly file: string;
  readonly bytes: Uint8Array;
}

/** The list at a path, or one for each member of an archive. `-` is standard input. */
export async function readListFiles(path: string): Promise<ListFile[]> {
  const lists: ListFile[] = [];
  const open: SinkOpener = ({ name, size }) => {
    const list = new ByteBuffer(Math.min(size ?? 0, MAX_LIST_MIB << 20));
    return {
      isDone: false,
      push(chunk) {
        if (list.length > MAX_LIST_MIB << 20) throw new RefusalError(`a list may have ${MAX_LIST_MIB} MiB at most`);
        list.append(chunk);
      },
      end(chunk) {
        if (chunk) list.append(chunk);
        lists.push({ file: name, bytes: list.contents() });
      },
      abort() {},
    };
  };
  const reader = await startPlainReader(linesOnlyPlan(), open, { members: true });
  for await (const batch of reader.read(partsIn([describePath(path)])))
    for (const error of failuresIn(batch)) throw error;
  for (const error of failuresIn(reader.finish(true))) throw error;
  if (lists.length === 0) throw new InputError(path, new Error('the archive holds no file'));
  return lists;
}

/** The set of all entries in list files, which are read as the command reads them. */
export async function loadAddressSet(
  paths: Paths,
  options: DatabaseOptions & Pick<ListOptions, 'strict'> = {},
): Promise<AddressSet> {
  checkOptionsOf('loadAddressSet', options);
  const set = new AddressSet([], { mmdb: options.mmdb });
  for (const path of pathsOf(paths))
    for (const { file, bytes } of await readListFiles(path)) set.add(bytes, { file, strict: options.strict });
  return set;
}
