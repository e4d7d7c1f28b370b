import { existsSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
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

/** A reader follows the guide from top to bottom, in one folder. */
const isInGuide = ([name]) => name.startsWith('docs/guide.md');
const sessions = [
  [
    'docs/guide.md',
    examples('console')
      .filter(isInGuide)
      .map(([, code]) => code)
      .join(''),
  ],
  ...examples('console').filter((example) => !isInGuide(example)),
];

function withGuideLogs(files) {
  const user = asUser(files);
  shell(codeBlocks('docs/guide.md')[0].code, user);
  return user;
}

test.each(pages)('the links of %s lead to a page and a heading', (page) => {
  const read = (path) => readFileSync(projectPath(path), 'utf8').replace(/^```.*?^```$/gms, '');
  const anchorsOf = (path) =>
    read(path)
      .match(/(?<=^#+ ).*/gm)
      .map((title) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const broken = (
    read(page)
      .replace(/`[^`\n]*`/g, '')
      .match(/(?<=\]\()(?!https?:)[^)]+/g) ?? []
  ).filter((link) => {
    const [file, anchor] = link.split('#');
    const target = file === '' ? page : join(dirname(page), file);
    return !existsSync(projectPath(target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

describe('the examples in the docs print what they show', () => {
  test.skipIf(lacks('gzip', 'iconv')).each(sessions)('commands: %s', (_, code) => {
    const user = withGuideLogs();
    const commands = code.match(/(?<=^\$ ).*/gm);
    expect(commands.map((line) => `$ ${line}\n${shell(`exec 2>&1; ${line}`, user).stdout}`).join('')).toBe(code);
  });

  test.each(examples('js'))('programs: %s', (_, code) => {
    const stdout = code.match(/(?<=^\/\/ ).*\n/gm).join('');
    expect(shell(`"${process.execPath}" example.mjs`, withGuideLogs({ 'example.mjs': code }))).toMatchObject({
      stderr: '',
      stdout,
    });
  });
});

test.skipIf(lacks('logrotate', 'gzip'))("the guide's logrotate rules mask a log once it is a week old", () => {
  const user = asUser({ 'logs/app.log': '' });
  const logs = join(user.cwd, 'logs');
  const { code } = codeBlocks('docs/guide.md').find(({ language }) => language === 'logrotate');
  writeFileSync(join(user.cwd, 'rules'), code.replaceAll('/var/log/app', logs), { mode: 0o644 });

  for (const days of [8, 7.1, 6.9, 0]) {
    const written = new Date(Date.now() - days * 86_400_000);
    writeFileSync(join(logs, 'app.log'), 'from 203.0.113.7\n');
    utimesSync(join(logs, 'app.log'), written, written);
    expect(shell('logrotate -f -s state rules', user)).toMatchObject({ status: 0 });
  }

  const rotated = [4, 3, 2].map((number) => gunzipSync(readFileSync(join(logs, `app.log.${number}.gz`))).toString());
  expect(rotated).toEqual(['from 203.0.113.0\n', 'from 203.0.113.0\n', 'from 203.0.113.7\n']);
});
