// yazl writes every name as UTF-8 and has no option for other bytes, so this reaches into its entries.

import type { ZipFile } from 'yazl';

interface Entry {
  utf8FileName: Buffer;
  getLocalFileHeader(): Buffer;
  getCentralDirectoryRecord(): Buffer;
}

/** APPNOTE 4.3.7, 4.3.12 and 4.4.4. */
const LOCAL_FLAGS = 6;
const CENTRAL_FLAGS = 8;
const CENTRAL_HOST = 5;
const UTF8_FLAG = 0x800;
const DOS_HOST = 0;

function withoutUtf8Flag(header: Buffer, flagsAt: number): Buffer {
  header.writeUInt16LE(header.readUInt16LE(flagsAt) & ~UTF8_FLAG, flagsAt);
  return header;
}

/** Gives the next entry these bytes as its name. Readers choose a code page by the system that made the entry. */
export function keepNextName(zip: ZipFile, name: Buffer, isFromDos: boolean): void {
  const { entries } = zip as unknown as { entries: Entry[] };
  // A folder's header is written before the call that adds it returns.
  entries.push = (entry: Entry): number => {
    const { getLocalFileHeader, getCentralDirectoryRecord } = entry;
    entry.utf8FileName = name;
    entry.getLocalFileHeader = () => withoutUtf8Flag(getLocalFileHeader.call(entry), LOCAL_FLAGS);
    entry.getCentralDirectoryRecord = () => {
      const record = withoutUtf8Flag(getCentralDirectoryRecord.call(entry), CENTRAL_FLAGS);
      if (isFromDos) record[CENTRAL_HOST] = DOS_HOST;
      return record;
    };
    entries.push = Array.prototype.push;
    return entries.push(entry);
  };
}
