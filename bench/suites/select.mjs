// grep, count and aggregate.

import { statSync, writeFileSync } from 'node:fs';
import { ipv4, seededRandom } from '../generate.mjs';
import {
  compareCommands,
  hasProgram,
  IPSIFT,
  OWN_COUNT,
  peakMebibytes,
  printNote,
  shell,
  WATCHED_IPSIFT,
} from '../measure.mjs';
import { RIPGREP } from '../peers.mjs';

const PATTERNS = '10.251.0.0/16,183.62.140.253,2001:db8::/32';

function listFile(inputs, length, first = PATTERNS.split(',')) {
  const random = seededRandom(length);
  const entries = Array.from({ length }, (_, index) =>
    index % 4 ? ipv4(random) : ipv4(random).replace(/\d+$/, '0/24'),
  );
  writeFileSync(inputs.path(`list-${length}`), `${[...first, ...entries].join('\n')}\n`);
  return inputs.path(`list-${length}`);
}

function compareWithGrepcidr(inputs, file) {
  const bytes = statSync(file).size;
  const compare = (work, args, row) =>
    compareCommands({ work, ours: `${IPSIFT} grep ${args}`, peerName: 'grepcidr', peer: `grepcidr ${args}`, ...row });
  compare('`grep`, 3 patterns', `${PATTERNS} ${file}`, { bytes });
  compare('`grep`, 100,000 patterns', `-f ${listFile(inputs, 1e5)} ${file}`, { bytes });
  const tiny = inputs.file('tiny', { sample: Buffer.from('from 10.251.0.1\n'), size: 16 });
  compare('loading 1,000,000 patterns', `-f ${listFile(inputs, 1e6)} ${tiny}`);
}

function compareWithIprange(inputs) {
  const list = listFile(inputs, 1e6, []);
  const work = '`aggregate` of 1,000,000 entries';
  compareCommands({ work, ours: `${IPSIFT} aggregate ${list}`, peerName: 'iprange', peer: `iprange ${list}` });
  printNote(`${work}, peak memory`, `${peakMebibytes(shell(`${WATCHED_IPSIFT} aggregate ${list} | wc -l`))} MiB`);
}

export function run(inputs) {
  if (hasProgram('iprange')) compareWithIprange(inputs);
  else printNote('`aggregate`: no iprange here', '');
  const file = inputs.file(inputs.typical);
  if (hasProgram('grepcidr')) compareWithGrepcidr(inputs, file);
  else printNote('`grep`: no grepcidr here', '');
  compareCommands({
    work: '`count --top 10`',
    bytes: statSync(file).size,
    ours: `${IPSIFT} count --top 10 ${file}`,
    peerName: 'ripgrep, sort, uniq',
    peer: `${RIPGREP} -o ${file} | sort | uniq -c | sort -rn | sed -n 1,10p`,
    count: OWN_COUNT,
  });

  const distinct = inputs.distinctAddresses(20e6);
  for (const args of ['count', '-u']) {
    const result = shell(`${WATCHED_IPSIFT} ${args} ${distinct} | wc -l`);
    const work = `\`${args}\` of ${Number(result.stdout).toLocaleString('en')} distinct addresses`;
    printNote(work, `${peakMebibytes(result)} MiB, ${result.seconds.toFixed(1)} s`);
  }
}
