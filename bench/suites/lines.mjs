// What a logger or a pipeline does: one call for each short string.

import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import pino from 'pino';
import split2 from 'split2';
import { AddressSet, createRedactor, createScanStream, pinoHooks, scan } from '../../dist/lib/index.js';
import { printRow, settings } from '../measure.mjs';

const SIMPLE = /\b\d{1,3}(?:\.\d{1,3}){3}\b/g;
const SIZE = 32 * 2 ** 20;
const CHUNK = 64 * 1024;

/** Each side returns its count of matches, or a promise of it. They take turns. */
async function compare(row, ours, peer) {
  const results = [ours, peer].map(() => ({ seconds: Infinity }));
  for (let run = 0; run < 2 * settings.runs; run++) {
    for (const [index, side] of [ours, peer].entries()) {
      const started = performance.now();
      results[index].count = await side();
      results[index].seconds = Math.min(results[index].seconds, (performance.now() - started) / 1000);
    }
  }
  printRow({ ...row, bytes: SIZE }, ...results);
}

async function countItems(chunks, ...streams) {
  let count = 0;
  const write = (_item, _encoding, done) => {
    count++;
    done();
  };
  await pipeline(Readable.from(chunks), ...streams, new Writable({ objectMode: true, write }));
  return count;
}

export async function run(inputs) {
  const bytes = inputs.start(inputs.varied(), SIZE);
  const chunks = Array.from({ length: SIZE / CHUNK }, (_, index) => bytes.subarray(index * CHUNK, (index + 1) * CHUNK));
  const lines = bytes.toString().split('\n');
  const sum = (count) => () => lines.reduce((total, line) => total + count(line), 0);
  const redact = createRedactor();
  const set = new AddressSet('public');
  const logging = (hooks) => {
    let isRedacted = false;
    const logger = pino({ hooks }, { write: (text) => (isRedacted = text.includes('[IP]')) });
    return sum((line) => {
      logger.info(line);
      return Number(isRedacted);
    });
  };
  await compare(
    { work: '`createRedactor()`, counting changed lines', peerName: '`replace`, simple pattern' },
    sum((line) => Number(redact(line).length !== line.length)),
    sum((line) => Number(line.replace(SIMPLE, '[IP]').length !== line.length)),
  );
  await compare(
    { work: '`scan(line)`', peerName: '`match`, simple pattern' },
    sum((line) => scan(line).length),
    sum((line) => line.match(SIMPLE)?.length ?? 0),
  );
  await compare(
    { work: 'split2 into `createScanStream()`', peerName: 'split2 alone, counting lines' },
    () => countItems(chunks, split2(), createScanStream()),
    () => countItems(chunks, split2()),
  );
  await compare(
    { work: "`scan(line, { in: 'public' })`", peerName: 'the same with a prebuilt set' },
    sum((line) => scan(line, { in: 'public' }).length),
    sum((line) => scan(line, { in: set }).length),
  );
  await compare({ work: 'pino with `pinoHooks()`', peerName: 'pino alone' }, logging(pinoHooks()), logging({}));
}
