// The worst inputs, each at two sizes to show that time is linear; and peak memory.

import { WORST_CASES } from '../generate.mjs';
import { IPSIFT, NODE, peakMebibytes, printNote, printRow, shell, timeCommands, WATCHED_IPSIFT } from '../measure.mjs';
import { RIPGREP } from '../peers.mjs';

export function run(inputs) {
  const size = 16 * 2 ** 20;
  for (const [index, unit] of WORST_CASES.entries()) {
    const sample = Buffer.alloc(2 ** 20, unit);
    const [small, large] = [size, 4 * size].map((bytes) => inputs.file(`worst-${index}`, { sample, size: bytes }));
    const [start, once, fourTimes, ripgrep] = timeCommands([
      `${NODE} -e 0`,
      `${IPSIFT} ${small}`,
      `${IPSIFT} ${large}`,
      `${RIPGREP} -o ${small}`,
    ]);
    for (const result of [once, fourTimes]) result.seconds -= start.seconds;
    const work = `\`${unit}\` repeated (4 times the size takes ${(fourTimes.seconds / once.seconds).toFixed(1)} times as long)`;
    printRow({ work, bytes: size, peerName: 'ripgrep' }, once, ripgrep);
  }

  const endless = shell(
    `(yes '${'x'.repeat(200)} 192.0.2.1' | tr '\\n' ' ' | head -c ${5 * 2 ** 30}; true) | ${WATCHED_IPSIFT} -b | tail -1`,
  );
  printNote(
    `5 GiB from a pipe with no line feed; last match \`${endless.stdout.trim()}\``,
    `${peakMebibytes(endless)} MiB`,
  );
  const slow = shell(`${WATCHED_IPSIFT} --json ${inputs.file('dense IPv6')} | (sleep 5; wc -l)`);
  printNote(
    `\`--json\` to a reader that waits 5 s; ${Number(slow.stdout).toLocaleString('en')} matches`,
    `${peakMebibytes(slow)} MiB`,
  );
}
