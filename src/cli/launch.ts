#!/usr/bin/env node
// The start of the command, and of each of its threads. It loads the other files with the byte code that the build
// saved for them, where that fits: compiling them anew takes longer than scanning 20 MiB.

import { readFileSync, statSync, writeFileSync, writeSync } from 'node:fs';
import { Script } from 'node:vm';

/** Node's own status for a crash is 1, which would mean "nothing found". */
const FAILED = 2;

const modules = new Map<string, { exports: object; script: Script; source: Buffer }>();

/**
 * V8 checks only its own version and flags and the source's length, and crashes on the byte code of another Node or
 * processor. So a file of byte code starts with this line and the source. The size tells two builds of one Node apart.
 */
function headerFor(source: Buffer): string {
  const { version, platform, arch, execPath } = process;
  return `${version} ${platform} ${arch} ${statSync(execPath).size} ${source.length}\n`;
}

function savedByteCode(name: string, source: Buffer): Buffer | undefined {
  try {
    const [saved, header] = [readFileSync(`${__dirname}/${name}.cache`), headerFor(source)];
    const end = header.length + source.length;
    const fits =
      saved.toString('latin1', 0, header.length) === header && source.compare(saved, header.length, end) === 0;
    return fits ? saved.subarray(end) : undefined;
  } catch {
    return undefined;
  }
}

/** For the build: saves all that V8 has compiled so far. */
export function saveByteCode(): void {
  for (const [name, { script, source }] of modules)
    writeFileSync(
      `${__dirname}/${name}.cache`,
      Buffer.concat([Buffer.from(headerFor(source)), source, script.createCachedData()]),
    );
}

/** As `require`. */
function load(specifier: string): object {
  if (!specifier.startsWith('./')) return require(specifier);
  const name = specifier.slice(2);
  let loaded = modules.get(name);
  if (loaded === undefined) {
    const source = readFileSync(`${__dirname}/${name}`);
    // Byte code keeps the file's name, so that is no path of the machine that built it.
    const script = new Script(`(function (exports, require, module, __dirname) {${source.toString('latin1')}\n})`, {
      filename: `ipsift/${name}`,
      cachedData: savedByteCode(name, source),
    });
    loaded = { exports: {}, script, source };
    modules.set(name, loaded);
    script.runInThisContext()(loaded.exports, load, loaded, __dirname);
  }
  return loaded.exports;
}

function crash(error: unknown): void {
  try {
    writeSync(2, `ipsift: crashed on Node ${process.versions.node}: ${(error as Error | undefined)?.stack ?? error}\n`);
  } finally {
    process.exit(FAILED);
  }
}

// No argument of a process can hold a zero, so this one comes from `new Worker`.
if (process.argv[2] === '\0thread') {
  load('./thread.cjs');
} else {
  // A run that comes to its end calls `process.exit`.
  process.on('uncaughtException', crash).on('beforeExit', () => crash('the work stopped before its end'));
  load('./main.cjs');
}
