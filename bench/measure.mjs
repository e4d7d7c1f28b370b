// Times ipsift beside a peer, and prints a row of a Markdown table.

import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import Benchmark from 'benchmark';

export const settings = { runs: 3, output: undefined, baseline: undefined };
export const benchPath = (path) => fileURLToPath(new URL(path, import.meta.url));
export const NODE = `'${process.execPath}'`;
export const IPSIFT = `${NODE} '${benchPath('../dist/cli/ipsift.cjs')}'`;
/** The same, but it reports its peak memory on standard error. */
export const WATCHED_IPSIFT = IPSIFT.replace(NODE, `${NODE} -r '${benchPath('peak-memory.cjs')}'`);
// Extra certificates would add their load time to every start of Node.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;

export function shell(line) {
  const started = performance.now();
  // With a socket as its input, bash may read the user's start-up file, whose time would be counted.
  const result = spawnSync('bash', ['--norc', '-o', 'pipefail', '-c', line], {
    env: { ...env, LC_ALL: 'C' },
    encoding: 'utf8',
  });
  if (result.status !== 0 && result.status !== 1) throw new Error(`${line.slice(0, 200)} failed: ${result.stderr}`);
  return { ...result, seconds: (performance.now() - started) / 1000 };
}

/** For `count`, where a command prints its own count. */
export const OWN_COUNT = "awk '{ sum += $1 } END { print sum }'";
export const hasProgram = (name) => shell(`command -v ${name}`).status === 0;
export const peakMebibytes = ({ stderr }) => Math.round(Number(/peak (\d+)/.exec(stderr)[1]) / 1024);
export const printNote = (work, text) => console.log(`| ${work} | ${text} | | | | | |`);

export function printHeading(name) {
  console.log(
    `\n${name}\n\n| work | ipsift | matches | peer | its rate | its matches | times as fast |\n|---|--:|--:|---|--:|--:|--:|`,
  );
}

/** Without `bytes` it prints times in place of rates. */
export function printRow({ work, peerName, bytes }, ours, theirs) {
  const rate = ({ seconds }) =>
    bytes ? `${(bytes / seconds / 1e6).toPrecision(3) * 1} MB/s` : `${Math.round(seconds * 1000)} ms`;
  const count = (side) => side.count?.toLocaleString('en') ?? '';
  const ratio = (theirs.seconds / ours.seconds).toFixed(2);
  console.log(
    `| ${work} | ${rate(ours)} | ${count(ours)} | ${peerName} | ${rate(theirs)} | ${count(theirs)} | ${ratio} |`,
  );
}

/** Times shell lines, with their output going to a file. They take turns, so that noise falls on all alike. A first run, untimed, counts the matches. */
export function timeCommands(commands, { count = 'wc -l', runs = settings.runs } = {}) {
  const results = commands.map((command, index) => ({
    // Outputs of different kinds each have their own way to be counted.
    count: Number(shell(`(${command}) | ${Array.isArray(count) ? count[index] : count}`).stdout),
    seconds: Infinity,
  }));
  for (let run = 0; run < runs; run++) {
    for (const [index, result] of results.entries()) {
      // Freeing the last output's pages is no part of this command's work.
      rmSync(settings.output, { force: true });
      result.seconds = Math.min(result.seconds, shell(`${commands[index]} > '${settings.output}'`).seconds);
    }
  }
  return results;
}

export function compareCommands(row) {
  printRow(row, ...timeCommands([row.ours, row.peer], row));
}

/** Each function returns its count of matches. */
export function compareFunctions(row) {
  const [ours, theirs] = [row.ours, row.peer].map((fn) => ({
    count: fn(),
    seconds: Math.min(...new Benchmark({ fn: () => fn(), maxTime: 2 }).run().stats.sample),
  }));
  printRow(row, ours, theirs);
}
