// Saves the byte code of the command's files, for src/cli/launch.ts. V8 compiles a function at its first call, so the
// usual commands are run first, each adding to what the ones before it saved.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';

const RUN_AND_SAVE = `process.on('exit', require(process.argv[1]).saveByteCode)`;
const RUNS = [
  'log',
  '-j2 log',
  'log.gz',
  'grep private log',
  'count --top 1 log',
  'redact log',
  'annotate log',
  'redact -o copy.zip log.gz',
  'redact --in-place log.gz',
];

export function saveByteCode(command: string): void {
  const cwd = mkdtempSync(join(tmpdir(), 'ipsift-build-'));
  try {
    const sample = readFileSync('corpus/sample.log');
    writeFileSync(join(cwd, 'log'), Buffer.alloc(9 * 2 ** 20, Buffer.concat([sample, Buffer.alloc(2 ** 16, 'x\n')])));
    writeFileSync(join(cwd, 'log.gz'), gzipSync(Buffer.alloc(2 ** 16, sample)));
    for (const args of RUNS)
      execFileSync(process.execPath, ['-e', RUN_AND_SAVE, resolve(command), ...args.split(' ')], {
        cwd,
        stdio: ['ignore', 'ignore', 'pipe'],
      });
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
