import { chmodSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith, IPSIFT } from './command.js';
import { projectPath } from './data.js';

export function codeBlocks(page) {
  const blocks = readFileSync(projectPath(page), 'utf8').matchAll(/^```(\w+)\n(.*?)^```$/gms);
  return [...blocks].map(([, language, code]) => ({ language, code }));
}

export const recipe = (text) => codeBlocks('docs/recipes.md').find(({ code }) => code.includes(text)).code;

/** Options for `shell`, as for a user who has installed ipsift and the packages that the docs name. */
export function asUser(files = {}) {
  const cwd = folderWith({ ...files, 'bin/ipsift': `#!/bin/sh\nexec ${IPSIFT} "$@"\n` });
  chmodSync(join(cwd, 'bin/ipsift'), 0o755);
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(projectPath(''), join(cwd, 'node_modules/ipsift'));
  for (const name of ['pino', 'split2', 'winston'])
    symlinkSync(projectPath(`node_modules/${name}`), join(cwd, 'node_modules', name));
  return { cwd, env: { PATH: `${cwd}/bin:${process.env.PATH}`, HOME: cwd } };
}
