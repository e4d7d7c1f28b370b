// node stream.mjs ipsift|ip-regex FILE: prints the number of matches that a stream finds.

import { createReadStream } from 'node:fs';
import { finished } from 'node:stream/promises';

const [side, file] = process.argv.slice(2);
let count = 0;
let stream;
if (side === 'ipsift') {
  const { createScanStream } = await import('../../dist/lib/index.js');
  stream = createScanStream({ batch: true }).on('data', (matches) => {
    count += matches.length;
  });
} else {
  const pattern = (await import('ip-regex')).default();
  stream = (await import('split2')).default().on('data', (line) => {
    count += [...line.matchAll(pattern)].length;
  });
}
await finished(createReadStream(file).pipe(stream));
console.log(count);
