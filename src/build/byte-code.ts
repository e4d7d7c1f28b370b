// Saves the byte code of the command's files, for src/cli/launch.ts. V8 compiles a function at its first call, so the
// usual commands are run first, each adding to what the ones before it saved.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';

const RUN_AND_SAVE = `process.on('exit', require(process.argv[1]).saveByteCode)`;
const USUAL_RUNS = ['log', '-j2 log', 'log.gz', 'grep private log', 'count --top 1 log', 'redact log', 'annotate log'];
/** These add nothing to the files of the usual runs, since every start would pay to load it. */
const LONG_RUNS = ['count --field !ip --seen log.gz', 'redact -o copy.zip log.gz', 'redact --in-place log.gz'];

export function saveByteCode(command: string): void {
  const cwd = mkdtempSync(join(tmpdir(), 'ipsift-build-'));
  const run = (args: string): void => {
    execFileSync(process.execPath, ['-e', RUN_AND_SAVE, resolve(command), ...args.split(' ')], {
      cwd,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
  };
  try {
    const sample = readFileSync('corpus/sample.log');
    writeFileSync(join(cwd, 'log'), Buffer.alloc(9 * 2 ** 20, Buffer.concat([sample, Buffer.alloc(2 ** 16, 'x\n')])));
    writeFileSync(join(cwd, 'log.gz'), gzipSync(Buffer.alloc(2 ** 16, sample)));
    USUAL_RUNS.forEach(run);
    const usualFiles = readdirSync(dirname(command))
      .filter((name) => name.endsWith('.cache'))
      .map((name) => join(dirname(command), name))
      .map((path) => ({ path, bytes: readFileSync(path) }));
    LONG_RUNS.forEach(run);
    for (const { path, bytes } of usualFiles) writeFileSync(path, bytes);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
