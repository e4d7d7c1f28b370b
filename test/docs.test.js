import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lacks, shell } from './support/command.js';
import { projectPath } from './support/data.js';
import { asUser, codeBlocks } from './support/docs.js';

const pages = [
  'README.md',
  ...readdirSync(projectPath('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const examples = (language) =>
  pages.flatMap((page) =>
    codeBlocks(page)
      .filter((block) => block.language === language)
      .map(({ code }, index) => [`${page}, ${index + 1}`, code]),
  );

describe('the examples in the docs print what they show', () => {
  test.skipIf(lacks('gzip', 'iconv')).each(examples('console'))('commands: %s', (_, code) => {
    const user = asUser();
    const commands = code.match(/(?<=^\$ ).*/gm);
    expect(commands.map((line) => `$ ${line}\n${shell(`exec 2>&1; ${line}`, user).stdout}`).join('')).toBe(code);
  });

  test.each(examples('js'))('programs: %s', (_, code) => {
    const stdout = code.match(/(?<=^\/\/ ).*\n/gm).join('');
    expect(shell(`"${process.execPath}" example.mjs`, asUser({ 'example.mjs': code }))).toMatchObject({
      stderr: '',
      stdout,
    });
  });
});
