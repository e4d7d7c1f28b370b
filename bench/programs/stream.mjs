// node stream.mjs scan|stream|ip-regex FILE: prints the number of matches and the seconds. The file is in memory by then.

import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import ipRegex from 'ip-regex';
import split2 from 'split2';
import { createScanStream, scan } from '../../dist/lib/index.js';

/** As `createReadStream` gives them. */
const CHUNK = 64 * 1024;
const [side, file] = process.argv.slice(2);
const bytes = readFileSync(file);
const pattern = ipRegex();

function* chunks() {
  for (let at = 0; at < bytes.length; at += CHUNK) yield bytes.subarray(at, at + CHUNK);
}

async function countThrough(stream, countOf) {
  let count = 0;
  await finished(
    Readable.from(chunks())
      .pipe(stream)
      .on('data', (item) => {
        count += countOf(item);
      }),
  );
  return count;
}

const started = performance.now();
const count = await {
  scan: () => scan(bytes).length,
  stream: () => countThrough(createScanStream({ batch: true }), (matches) => matches.length),
  'ip-regex': () => countThrough(split2(), (line) => [...line.matchAll(pattern)].length),
}[side]();
console.log(count, (performance.now() - started) / 1000);
