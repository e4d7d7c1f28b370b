import { statSync } from 'node:fs';
import {
  benchPath,
  compareCommands,
  IPSIFT,
  NODE,
  OWN_COUNT,
  printNote,
  printRow,
  shell,
  timeCommands,
} from '../measure.mjs';
import { PATTERN, RIPGREP } from '../peers.mjs';

/** Hyperscan's time in memory, or nothing where it or a C compiler is missing. */
function hyperscan(inputs, file) {
  const program = inputs.path('hyperscan');
  const built = shell(
    `test -x ${program} || cc -O2 '${benchPath('programs/hyperscan.c')}' -lhs -o ${program} || exit 1`,
  );
  if (built.status !== 0) return undefined;
  const [count, seconds] = shell(`${program} '${PATTERN}' ${file}`).stdout.split(' ').map(Number);
  return { count, seconds };
}

function compareOnLog(inputs, name) {
  const file = inputs.file(name);
  const bytes = statSync(file).size;
  const [threads, one, ripgrep, wc] = timeCommands([
    `${IPSIFT} ${file}`,
    `${IPSIFT} -j1 ${file}`,
    `${RIPGREP} -o ${file}`,
    `wc -l ${file}`,
  ]);
  printRow({ work: name, bytes, peerName: 'ripgrep' }, threads, ripgrep);
  printRow({ work: name, bytes, peerName: '`wc -l`' }, threads, { seconds: wc.seconds });
  printRow({ work: `${name}, one thread`, bytes, peerName: 'ripgrep' }, one, ripgrep);
  const inMemory = hyperscan(inputs, file);
  if (inMemory) printRow({ work: `${name}, one thread`, bytes, peerName: 'Hyperscan in memory' }, one, inMemory);
  else printNote(`${name}: no Hyperscan here`, '');
  if (name === 'dense IPv6') return;
  const row = { bytes, peerName: 'ripgrep' };
  const countRecords = `grep -o '"start":' | wc -l`;
  compareCommands({
    ...row,
    work: `${name}, \`--json\``,
    ours: `${IPSIFT} --json ${file}`,
    peer: `${RIPGREP} --json ${file}`,
    count: countRecords,
  });
  compareCommands({
    ...row,
    work: `${name}, from a pipe`,
    ours: `cat ${file} | ${IPSIFT}`,
    peer: `cat ${file} | ${RIPGREP} -o`,
  });
}

export function run(inputs) {
  for (const name of inputs.names) compareOnLog(inputs, name);
  const part = inputs.file(inputs.typical, { size: inputs.size / 8 });
  const stream = (side) => `${NODE} '${benchPath('programs/stream.mjs')}' ${side} ${part}`;
  compareCommands({
    work: '`createScanStream({ batch: true })`, an eighth of the size',
    bytes: statSync(part).size,
    ours: stream('ipsift'),
    peerName: 'split2 and ip-regex',
    peer: stream('ip-regex'),
    count: OWN_COUNT,
  });
  const tiny = inputs.file('tiny', { sample: Buffer.from('from 192.0.2.1\n'), size: 1 });
  compareCommands({
    work: 'start-up',
    ours: `${IPSIFT} ${tiny}`,
    peerName: '`node -e 0`',
    peer: `${NODE} -e 0`,
    runs: 30,
  });
}
