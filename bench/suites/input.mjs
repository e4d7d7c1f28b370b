// Compression, folders and encodings.

import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { compareCommands, hasProgram, IPSIFT, peakMebibytes, printNote, shell, WATCHED_IPSIFT } from '../measure.mjs';
import { RIPGREP } from '../peers.mjs';

function compareCompressed(inputs) {
  const file = inputs.requests();
  for (const [program, ending] of Object.entries({ gzip: 'gz', zstd: 'zst', xz: 'xz', bzip2: 'bz2' })) {
    if (!hasProgram(program)) continue;
    const packed = `${file}.${ending}`;
    if (!existsSync(packed)) shell(`${program} -c ${file} > ${packed}`);
    const row = { work: program, bytes: statSync(file).size, peerName: '`rg -z`' };
    compareCommands({ ...row, ours: `${IPSIFT} ${packed}`, peer: `${RIPGREP} -zo ${packed}` });
    const bomb = shell(`head -c ${2 ** 30} /dev/zero | ${program} -1 | ${WATCHED_IPSIFT}`);
    printNote(`${program}, 1 GiB of zeros`, `${peakMebibytes(bomb)} MiB`);
  }
}

export function run(inputs) {
  compareCompressed(inputs);
  const sample = inputs.samples.get(inputs.typical);
  const folder = inputs.path('folder');
  for (let index = 0; index < 10_000; index++) {
    const start = (index * 4096) % (sample.length - 4096);
    mkdirSync(`${folder}/${index % 100}`, { recursive: true });
    writeFileSync(`${folder}/${index % 100}/${index}.log`, sample.subarray(start, start + 4096));
  }
  compareCommands({
    work: '10,000 logs of 4 KiB',
    ours: `${IPSIFT} ${folder}`,
    peerName: 'ripgrep `-j1`',
    peer: `${RIPGREP} -j1 -o ${folder}`,
  });

  const wide = inputs.file('UTF-16', { sample: Buffer.from(sample.toString(), 'utf16le'), size: 2 * inputs.size });
  compareCommands({
    work: 'UTF-16, twice the bytes',
    ours: `${IPSIFT} ${wide}`,
    peerName: 'ipsift on UTF-8',
    peer: `${IPSIFT} ${inputs.file(inputs.typical)}`,
  });
}
