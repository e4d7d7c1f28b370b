// yazl writes every name as UTF-8, and deflates only as a stream. It has no options for that, so this reaches into its entries.
// They are private, so package.json pins yazl's version. The public interface of zip.js has such options, but takes
// over ten times as long for each member.

import { crc32 } from 'node:zlib';
import type { ZipFile } from 'yazl';
import { asBuffer } from '../../core/platform/node.js';

interface Entry {
  utf8FileName: Buffer;
  state: number;
  crc32: number;
  uncompressedSize: number;
  getCompressionMethod(): number;
  getLocalFileHeader(): Buffer;
  getCentralDirectoryRecord(): Buffer;
}

/** APPNOTE 4.3.7, 4.3.12 and 4.4.4. */
const LOCAL_FLAGS = 6;
const CENTRAL_FLAGS = 8;
const CENTRAL_HOST = 5;
const UTF8_FLAG = 0x800;
const DOS_HOST = 0;
const DEFLATE = 8;
/** yazl's `FILE_DATA_DONE`. */
const WRITTEN = 3;

const entriesOf = (zip: ZipFile): Entry[] => (zip as unknown as { entries: Entry[] }).entries;

/** For each entry, yazl passes over all earlier ones. So the written ones are kept from it until it needs the directory. */
export function writtenEntries(zip: ZipFile): { setAside(): void; putBack(): void } {
  const [entries, written]: Entry[][] = [entriesOf(zip), []];
  return {
    setAside() {
      while (entries[0]?.state === WRITTEN) written.push(...entries.splice(0, 1));
    },
    putBack() {
      for (const entry of [...written, ...entries.splice(0)]) entries.push(entry);
    },
  };
}

function withoutUtf8Flag(header: Buffer, flagsAt: number): Buffer {
  header.writeUInt16LE(header.readUInt16LE(flagsAt) & ~UTF8_FLAG, flagsAt);
  return header;
}

/** An entry's header may be written before the call that adds it returns. */
function changeNextEntry(zip: ZipFile, change: (entry: Entry) => void): void {
  const entries = entriesOf(zip);
  const { push } = entries;
  entries.push = (entry: Entry): number => {
    change(entry);
    entries.push = push;
    return entries.push(entry);
  };
}

/** Gives the next entry these bytes as its name. Readers choose a code page by the system that made the entry. */
export function keepNextName(zip: ZipFile, name: Buffer, isFromDos: boolean): void {
  changeNextEntry(zip, (entry) => {
    const { getLocalFileHeader, getCentralDirectoryRecord } = entry;
    entry.utf8FileName = name;
    entry.getLocalFileHeader = () => withoutUtf8Flag(getLocalFileHeader.call(entry), LOCAL_FLAGS);
    entry.getCentralDirectoryRecord = () => {
      const record = withoutUtf8Flag(getCentralDirectoryRecord.call(entry), CENTRAL_FLAGS);
      if (isFromDos) record[CENTRAL_HOST] = DOS_HOST;
      return record;
    };
  });
}

export function addDeflated(
  zip: ZipFile,
  bytes: Uint8Array,
  deflated: Uint8Array,
  name: string,
  options: Parameters<ZipFile['addBuffer']>[2],
): void {
  changeNextEntry(zip, (entry) => {
    entry.crc32 = crc32(bytes);
    entry.uncompressedSize = bytes.length;
    entry.getCompressionMethod = () => DEFLATE;
  });
  zip.addBuffer(asBuffer(deflated), name, { ...options, compress: false });
}
