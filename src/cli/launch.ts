#!/usr/bin/env node
// The start of the command, and of each of its threads. It loads the other files with the byte code that the build
// saved for them: compiling them anew takes longer than scanning 20 MiB. V8 refuses byte code of another version or
// with other flags, and then compiles the source.

import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';

/** By file name. The build saves their byte code. */
export const scripts = new Map<string, Script>();
const modules = new Map<string, { exports: object }>();

function savedByteCode(filename: string): Buffer | undefined {
  try {
    return readFileSync(`${filename}.cache`);
  } catch {
    return undefined;
  }
}

/** As `require`. */
function load(name: string): object {
  if (!name.startsWith('./')) return require(name);
  let loaded = modules.get(name);
  if (loaded === undefined) {
    loaded = { exports: {} };
    modules.set(name, loaded);
    const filename = __dirname + name.slice(1);
    const source = `(function (exports, require, module, __dirname) {${readFileSync(filename, 'latin1')}\n})`;
    const script = new Script(source, { filename, cachedData: savedByteCode(filename) });
    scripts.set(filename, script);
    script.runInThisContext()(loaded.exports, load, loaded, __dirname);
  }
  return loaded.exports;
}

// No argument of a process can hold a zero, so this one comes from `new Worker`.
load(process.argv[2] === '\0thread' ? './thread.cjs' : './main.cjs');
