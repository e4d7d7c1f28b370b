// `redact --output`, beside an older build under --baseline, and else beside its own `--one-pass`.

import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasProgram, IPSIFT, NODE, printRow, settings, shell } from '../measure.mjs';

const SMALL_FILES = 2000;
const SMALL_BYTES = 4096;

function compare(work, path, inputs) {
  const peer = settings.baseline
    ? `${NODE} '${settings.baseline}/dist/cli/ipsift.cjs' redact`
    : `${IPSIFT} redact --one-pass`;
  const sides = [`${IPSIFT} redact`, peer].map((command) => ({ command, seconds: Infinity }));
  // Copies are removed only at the end: ext4 is slow to make files just after it has deleted many.
  const copies = inputs.path('copies');
  mkdirSync(copies);
  for (let run = 0; run < settings.runs; run++) {
    for (const [index, side] of sides.entries()) {
      const { seconds, stderr } = shell(`${side.command} -o '${join(copies, `${run}-${index}`)}' '${path}'`);
      side.seconds = Math.min(side.seconds, seconds);
      side.count = Number(/replaced (\d+)/.exec(stderr)[1]);
    }
  }
  rmSync(copies, { recursive: true });
  printRow({ work, peerName: settings.baseline ? 'the baseline' : '`--one-pass`' }, ...sides);
}

function smallFiles(inputs) {
  const folder = inputs.path('small');
  if (existsSync(folder)) return folder;
  const sample = inputs.samples.get(inputs.typical);
  for (let index = 0; index < SMALL_FILES; index++) {
    const start = (index * SMALL_BYTES) % (sample.length - SMALL_BYTES);
    mkdirSync(`${folder}/${index % 10}`, { recursive: true });
    writeFileSync(`${folder}/${index % 10}/${index}.log`, sample.subarray(start, start + SMALL_BYTES));
  }
  return folder;
}

export function run(inputs) {
  const folder = smallFiles(inputs);
  compare('2,000 logs of 4 KiB', folder, inputs);
  if (hasProgram('zip')) {
    shell(`cd '${folder}' && zip -qr '${folder}.zip' .`);
    compare('the same as a zip', `${folder}.zip`, inputs);
  }
  if (inputs.logs) compare('`rotated`', join(inputs.logs, 'rotated'), inputs);
  compare('one large log', inputs.logs ? join(inputs.logs, 'varied.log') : inputs.file(inputs.typical), inputs);
}
