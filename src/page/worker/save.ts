// The files that the user takes away. They come from the command's own rewriter and printer.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { decodeLeniently } from '../../core/bytes/encoding.js';
import { ROW_SIZE } from '../../core/scan/rows.js';
import { RefusalError, type WindowSink } from '../../core/scan/window.js';
import { jsonPrinter } from '../../operations/print/json.js';
import { shapeOf } from '../../operations/rewrite/rewrite.js';
import { Rewriter, type Rewriting } from '../../operations/rewrite/rewriter.js';
import { HEAD_BYTES, headOf, syntaxOf } from '../../operations/rewrite/shape/syntax.js';
import type { Format, Requests } from '../protocol.js';
import { BlobWriter, readBytes } from './blobs.js';
import type { Bundle } from './bundle.js';
import { CSV_HEADER, printCsvRow } from './csv.js';
import { cleanName, extensionOf, keptApart, stemOf } from './names.js';
import { gzipInto, type Push, ZipWriter } from './pack.js';
import type { Progress } from './progress.js';
import { forEachSource, type Source, scanAll } from './source.js';
import type { Surveyed } from './survey.js';

const MAX_COPIED_MEBIBYTES = 16;
const DOWNLOAD_TYPE = 'application/octet-stream';

/** gzip stays gzip. */
async function writeClean(source: Source, rewriting: Rewriting, into: Push, progress: Progress): Promise<void> {
  const push = source.isGzip ? gzipInto(into) : into;
  const out = new ByteBuffer();
  const rewriter = new Rewriter(rewriting, out);
  const head = headOf(await readBytes(source.content, 0, HEAD_BYTES));
  rewriter.shape = shapeOf(rewriting, syntaxOf(source.name, head, true));
  const take: WindowSink = (window) => {
    rewriter.take(window);
    push(out.take(), false);
  };
  await scanAll(source, rewriting.plan, take, progress);
  push(new Uint8Array(0), true);
}

async function cleanFile(source: Source, rewriting: Rewriting, progress: Progress): Promise<Blob> {
  const writer = new BlobWriter();
  await writeClean(source, rewriting, (bytes) => writer.write(bytes), progress);
  return writer.finish(DOWNLOAD_TYPE);
}

async function cleanZip({ sources, rewriting }: Bundle, progress: Progress): Promise<Blob> {
  const zip = new ZipWriter();
  const names = keptApart(sources.map(({ name }) => cleanName(name, rewriting)));
  await forEachSource(sources, progress, (source, step, index) =>
    writeClean(source, rewriting, zip.add(names[index], source.isGzip), step),
  );
  return zip.finish(DOWNLOAD_TYPE);
}

async function addressList({ source, judge: { search } }: Surveyed, isCsv: boolean, progress: Progress): Promise<Blob> {
  const [out, writer] = [new ByteBuffer(), new BlobWriter()];
  const file = source.isPasted ? undefined : source.name;
  const printJson = jsonPrinter(search.style, file);
  if (isCsv) out.appendText(CSV_HEADER);
  const take: WindowSink = (window) => {
    if (!isCsv) printJson(out, window, 0, window.rowsEnd);
    else for (let row = 0; row < window.rowsEnd; row += ROW_SIZE) printCsvRow(out, window, row, search.style, file);
    writer.write(out.take());
  };
  await scanAll(source, search, take, progress);
  return writer.finish(DOWNLOAD_TYPE);
}

export async function save(
  surveyed: Surveyed,
  format: Format,
  progress: Progress,
): Promise<ReturnType<Requests['save']>> {
  const { source, bundle } = surveyed;
  const stem = stemOf(cleanName(source.name, bundle.rewriting));
  if (format !== 'text')
    return {
      content: await addressList(surveyed, format === 'csv', progress),
      name: `${stem}-real-addresses.${format}`,
    };
  if (bundle.sources.length > 1) return { content: await cleanZip(bundle, progress), name: 'clean.zip' };
  return { content: await cleanFile(source, bundle.rewriting, progress), name: `${stem}-clean${extensionOf(source)}` };
}

export async function cleanText({ source, bundle }: Surveyed, progress: Progress): Promise<string> {
  if (source.content.size > MAX_COPIED_MEBIBYTES * 2 ** 20)
    throw new RefusalError(`the clipboard gets at most ${MAX_COPIED_MEBIBYTES} MiB; download the text`);
  const clean = await cleanFile({ ...source, isGzip: false }, bundle.rewriting, progress);
  return decodeLeniently(await readBytes(clean, 0, clean.size), source.encoding).replace(/^\ufeff/, '');
}
