// The files that the user takes away. They come from the command's own rewriter and printer.

import { utf8Bytes, utf8Text } from '#platform';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { decodeLeniently } from '../../core/bytes/encoding.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { ROW_SIZE } from '../../core/scan/rows.js';
import { RefusalError, type WindowSink } from '../../core/scan/window.js';
import { jsonPrinter } from '../../operations/print/json.js';
import { redaction } from '../../operations/rewrite/redaction.js';
import { rewritingScanner } from '../../operations/rewrite/rewrite.js';
import { Rewriter, type Rewriting } from '../../operations/rewrite/rewriter.js';
import { redactOptions } from '../choices.js';
import type { Format, Requests } from '../protocol.js';
import { BlobWriter, readBytes } from './blobs.js';
import { CSV_HEADER, printCsvRow } from './csv.js';
import type { Progress } from './progress.js';
import { scanAll } from './source.js';
import type { Surveyed } from './survey.js';

const MAX_COPIED_MEBIBYTES = 16;

/** A file's name may hold an address too. */
function nameFor(original: string, format: Format, rewriting: Rewriting): string {
  const out = new ByteBuffer();
  const [, stem, extension = ''] = /^(.*?)(\.(?:log|txt|jsonl?|csv|tsv|xml))?(?:\.gz)?$/is.exec(original) ?? [];
  rewritingScanner(rewriting, out, { encoding: 'utf8' }).end(utf8Bytes(stem));
  return utf8Text(out.contents()) + (format === 'text' ? `-clean${extension || '.txt'}` : `-addresses.${format}`);
}

function printerFor(
  { source, judge: { search } }: Surveyed,
  format: Format,
  rewriting: Rewriting,
  out: ByteBuffer,
): [ScanPlan, WindowSink] {
  if (format === 'text') {
    const rewriter = new Rewriter(rewriting, out);
    return [rewriting.plan, (window) => rewriter.take(window)];
  }
  if (format === 'jsonl') {
    const print = jsonPrinter(search.style, source.name);
    return [search, (window) => print(out, window, 0, window.rowsEnd)];
  }
  out.appendText(CSV_HEADER);
  const print: WindowSink = (window) => {
    for (let row = 0; row < window.rowsEnd; row += ROW_SIZE) printCsvRow(out, window, row, search.style, source.name);
  };
  return [search, print];
}

export async function save(
  surveyed: Surveyed,
  format: Format,
  progress: Progress,
): Promise<ReturnType<Requests['save']>> {
  const { source, choices } = surveyed;
  const rewriting = redaction(redactOptions(choices));
  const [out, writer] = [new ByteBuffer(), new BlobWriter()];
  const [plan, print] = printerFor(surveyed, format, rewriting, out);
  const take: WindowSink = (window) => {
    print(window);
    writer.write(out.take());
  };
  await scanAll(source, plan, take, progress);
  const content = await writer.finish('application/octet-stream');
  return { content, name: nameFor(source.name ?? 'log', format, rewriting) };
}

export async function cleanText(surveyed: Surveyed, progress: Progress): Promise<string> {
  const { content, encoding } = surveyed.source;
  if (content.size > MAX_COPIED_MEBIBYTES * 2 ** 20)
    throw new RefusalError(`the clipboard gets at most ${MAX_COPIED_MEBIBYTES} MiB; download the text`);
  const clean = (await save(surveyed, 'text', progress)).content;
  return decodeLeniently(await readBytes(clean, 0, clean.size), encoding).replace(/^\ufeff/, '');
}
