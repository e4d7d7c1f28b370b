import { join } from 'node:path';
import { folderWith } from '../support/command.js';

/** Runs `hook` after each call of `fs[name]`, with that call's arguments and result. */
function after(name, hook) {
  const fs = process.getBuiltinModule('node:fs');
  const original = fs[name];
  fs[name] = (...args) => {
    const result = original(...args);
    hook(args, result);
    return result;
  };
}

/**
 * Node's arguments that run `setUp({ fs, after, tell })` first in each thread of the command, so that a test can act at
 * an exact moment. `tell` writes a line to standard error. The functions go as text, and see no variable of the test.
 */
export function preload(setUp, ...functions) {
  const script = `const fs = require('node:fs');
    const { writeSync } = fs;
    (${setUp})({ fs, after: ${after}, tell: (line) => writeSync(2, line + '\\n') }, ${functions});`;
  return ['-r', join(folderWith({ 'preload.cjs': script }), 'preload.cjs')];
}
