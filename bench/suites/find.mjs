import { statSync } from 'node:fs';
import { join } from 'node:path';
import {
  benchPath,
  compareCommands,
  hasProgram,
  IPSIFT,
  NODE,
  printRow,
  settings,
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

const MIB = 2 ** 20;
const LOGS = [
  'varied.log',
  'dual-stack.log',
  'flows.log',
  'browsers.log',
  'events.jsonl',
  'flows.csv',
  'rotated',
  'many',
];

function compareWithRipgrep(work, file, { prefix = '', runs } = {}) {
  const row = { work, bytes: statSync(file).size, peerName: 'ripgrep', runs };
  compareCommands({ ...row, ours: `${prefix}${IPSIFT} ${file}`, peer: `${prefix}${RIPGREP} -o ${file}` });
}

function compareOtherWays(inputs, name) {
  const file = inputs.varied();
  const row = { bytes: statSync(file).size, peerName: 'ripgrep' };
  if (hasProgram('taskset')) compareWithRipgrep(`${name}, both on one core`, file, { prefix: 'taskset -c 0 ' });
  const inMemory = hyperscan(inputs, file);
  if (inMemory)
    printRow(
      { ...row, work: `${name}, one thread`, peerName: 'Hyperscan in memory' },
      ...timeCommands([`${IPSIFT} -j1 ${file}`]),
      inMemory,
    );
  const count = `grep -o '"start":' | wc -l`;
  compareCommands({
    ...row,
    work: `${name}, \`--json\``,
    ours: `${IPSIFT} --json ${file}`,
    peer: `${RIPGREP} --json ${file}`,
    count,
  });
  compareCommands({
    ...row,
    work: `${name}, from a pipe`,
    ours: `cat ${file} | ${IPSIFT}`,
    peer: `cat ${file} | ${RIPGREP} -o`,
  });
}

/** Logs that do not repeat, beside ripgrep, the limit, and with --baseline an older build. */
function compareOnLogs(folder) {
  const sizeOf = (path) => Number(shell(`zcat -rf ${path} | wc -c`).stdout);
  for (const name of LOGS) {
    const path = join(folder, name);
    const peers = {
      ripgrep: `${RIPGREP} -o ${name === 'rotated' ? '-z' : ''} ${path}`,
      'the limit': `${NODE} -e 0; find ${path} -type f -exec ${name === 'rotated' ? 'zcat {} + | wc -l' : 'wc -l {} +'}`,
      ...(settings.baseline && { 'the baseline': `${NODE} ${settings.baseline}/dist/cli/ipsift.cjs ${path}` }),
    };
    const [ours, ...theirs] = timeCommands([
      `${IPSIFT} ${path}`,
      ...Object.values(peers).map((line) => `{ ${line}; }`),
    ]);
    const bytes = name.includes('.') ? statSync(path).size : sizeOf(path);
    for (const [index, peerName] of Object.keys(peers).entries())
      printRow(
        { work: `\`${name}\``, bytes, peerName },
        ours,
        peerName === 'the limit' ? { seconds: theirs[index].seconds } : theirs[index],
      );
  }
}

export function run(inputs) {
  if (inputs.logs) compareOnLogs(inputs.logs);
  const start = (size) =>
    inputs.file('varied', { sample: inputs.start(inputs.varied(), size * MIB), size: size * MIB });
  const runs = 5 * settings.runs;
  for (const size of [1, 10, 20, 100]) compareWithRipgrep(`varied, ${size} MiB`, start(size), { runs });
  if (!inputs.logs)
    for (const name of inputs.names) compareWithRipgrep(`${name}, ${inputs.size / MIB} MiB`, inputs.file(name));
  compareOtherWays(inputs, 'varied');
  const small = {
    'one line': inputs.file('tiny', { sample: Buffer.from('from 10.251.0.1\n'), size: 16 }),
    'varied, 10 MiB': start(10),
  };
  for (const [work, file] of Object.entries(small))
    compareCommands({ work, ours: `${IPSIFT} ${file}`, peerName: '`node -e 0`', peer: `${NODE} -e 0`, runs: 2 * runs });
}
