// Packs clean text as it comes, so that no whole file is held.

import { Gzip, Zip, ZipDeflate, ZipPassThrough } from 'fflate/browser';
import { RefusalError } from '../../core/scan/window.js';
import { BlobWriter } from './blobs.js';

/** Takes the next bytes of a file, and may keep them. */
export type Push = (bytes: Uint8Array, isLast: boolean) => void;

/** Logs pack well at the fastest level. */
const LEVEL = 1;
/** Past these a zip needs the Zip64 records, which are not written. */
const MAX_ZIP_BYTES = 2 ** 32 - 1;
const MAX_ZIP_FILES = 2 ** 16 - 1;

export function gzipInto(push: Push): Push {
  const gzip = new Gzip({ level: LEVEL, mtime: 0 }, push);
  return (bytes, isLast) => gzip.push(bytes, isLast);
}

export class ZipWriter {
  private readonly writer = new BlobWriter();
  private readonly zip = new Zip((error, bytes) => {
    if (error) throw error;
    this.writer.write(bytes);
  });
  private readonly files: (ZipDeflate | ZipPassThrough)[] = [];

  /** Each file must end before the next is added. */
  add(name: string, isPacked: boolean): Push {
    const file = isPacked ? new ZipPassThrough(name) : new ZipDeflate(name, { level: LEVEL });
    this.files.push(file);
    this.zip.add(file);
    return (bytes, isLast) => file.push(bytes, isLast);
  }

  finish(type: string): Promise<Blob> {
    this.zip.end();
    if (this.files.length >= MAX_ZIP_FILES || [this.writer, ...this.files].some(({ size }) => size >= MAX_ZIP_BYTES))
      throw new RefusalError('the page writes no zip of 4 GiB or of 65,535 files; use the ipsift command');
    return this.writer.finish(type);
  }
}
