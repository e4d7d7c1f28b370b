// Takes a user's file as text, or says why not.

import { latin1Text } from '#platform';
import { isDocument } from '../../core/bytes/documents.js';
import { SNIFF_LENGTH, sniffEncoding } from '../../core/bytes/encoding.js';
import { formatOf } from '../../core/bytes/formats.js';
import { ZIP_TAIL_LENGTH, ZipWatch } from '../../core/bytes/zip-end.js';
import { RefusalError } from '../../core/scan/window.js';
import { redaction } from '../../operations/rewrite/redaction.js';
import { TextCheck } from '../../operations/rewrite/text-check.js';
import { type Input, MAX_GIBIBYTES } from '../protocol.js';
import { BlobWriter, readBytes } from './blobs.js';
import { gunzip } from './gunzip.js';
import { packedExtension } from './names.js';
import { type Progress, stepsOf } from './progress.js';
import { READ_SIZE, type Source, scanAll } from './source.js';

const MAX_SNAPSHOT = 64 * 2 ** 20;
const BINARY = 'it is a binary file; the page reads only text';

/** Of a file that the command can clean, into a copy with this extension. */
export class PageOnlyRefusal extends RefusalError {
  readonly extension: string;

  constructor(format: string, extension: string) {
    super(`its format is ${format}, which the page does not read. This command makes a clean copy:`);
    this.extension = extension;
  }
}

function checkSize(size: number): void {
  if (size > MAX_GIBIBYTES * 2 ** 30)
    throw new RefusalError(`it holds more than the page's limit of ${MAX_GIBIBYTES} GiB; the ipsift command has none`);
}

async function formatOfBlob(content: Blob): Promise<string | undefined> {
  const head = await readBytes(content, 0, SNIFF_LENGTH);
  const format = formatOf(head);
  if (format !== undefined) return format;
  const start = Math.max(0, content.size - ZIP_TAIL_LENGTH);
  return new ZipWatch().take(head).take(await readBytes(content, start, content.size), start).format;
}

/** The names in a zip's directory (APPNOTE 4.3.12), as far as its last part holds them. */
async function memberNames(zip: Blob): Promise<string[]> {
  const tail = await readBytes(zip, Math.max(0, zip.size - READ_SIZE), zip.size);
  const entries = latin1Text(tail, 0, tail.length).split('PK\x01\x02').slice(1);
  return entries.map((entry) => entry.slice(42, 42 + entry.charCodeAt(24) + 256 * entry.charCodeAt(25)));
}

async function unpacked(file: Blob, progress: Progress): Promise<Blob> {
  const writer = new BlobWriter();
  const take = (bytes: Uint8Array): void => {
    writer.write(bytes);
    checkSize(writer.size);
  };
  await gunzip(file, take, progress).catch((error: unknown) => {
    checkSize(writer.size);
    // That is how `DecompressionStream` fails.
    throw error instanceof TypeError ? new RefusalError('its gzip data is cut short or corrupt') : error;
  });
  return writer.finish();
}

/** A browser refuses to read a file again once it has changed, as a live log soon does. */
const snapshotOf = async (file: Blob): Promise<Blob> =>
  file.size <= MAX_SNAPSHOT ? new Blob([await file.arrayBuffer()]) : file;

/** Reads all of it, since packed data or another encoding may follow a long text. */
async function checkIsText(source: Source, progress: Progress): Promise<void> {
  const check = new TextCheck('whole');
  // That plan refuses a change of encoding, which binary data may look like.
  await scanAll(source, redaction({}).plan, check.watch, progress).catch((error: unknown) => {
    throw check.refusalOfPart() ?? (check.isBinary ? new RefusalError(BINARY) : error);
  });
}

export async function openSource({ content: file, name, isPasted }: Input, progress: Progress): Promise<Source> {
  checkSize(file.size);
  const isGzip = (await formatOfBlob(file)) === 'gzip';
  const [unpacking, checking] = stepsOf(progress, [isGzip ? 3 : 0, 1]);
  const content = isGzip ? await unpacked(file, unpacking) : await snapshotOf(file);
  const format = await formatOfBlob(content);
  if (format === 'zip' && isDocument(await memberNames(content))) throw new RefusalError(BINARY);
  if (format !== undefined) {
    const extension = packedExtension(format, name, isGzip);
    if (extension !== undefined) throw new PageOnlyRefusal(format, extension);
    throw new RefusalError(`its format is ${format}; the page reads plain, UTF-16 and gzip text`);
  }
  const encoding = sniffEncoding(await readBytes(content, 0, READ_SIZE), true) ?? 'utf8';
  const source = { name, isPasted, isGzip, content, encoding, unitBytes: encoding === 'utf8' ? 1 : 2 };
  await checkIsText(source, checking);
  return source;
}
