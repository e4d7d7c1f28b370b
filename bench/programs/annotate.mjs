// node annotate.mjs FILE: annotation as it is usually written.

import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import ipRegex from 'ip-regex';
import split2 from 'split2';

const pattern = ipRegex();

function annotate(line) {
  const event = line.startsWith('{') ? JSON.parse(line) : { message: line };
  const ip = [...new Set(line.match(pattern))];
  if (ip.length > 0) event.related = { ip };
  return JSON.stringify(event);
}

// Lines are written in batches, so that the peer does not pay a system call for each.
async function* batched(lines) {
  let batch = [];
  for await (const line of lines) {
    if (batch.push(line) < 1000) continue;
    yield `${batch.join('\n')}\n`;
    batch = [];
  }
  if (batch.length > 0) yield `${batch.join('\n')}\n`;
}

await pipeline(createReadStream(process.argv[2]), split2(annotate), batched, process.stdout);
