import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, IPSIFT, ipsift, lacks, onTerminal } from '../support/command.js';

test('the page is one small file, whose policy allows no connection', () => {
  const { status, bytes, stdout } = ipsift(['page']);
  expect(status).toBe(0);
  expect(bytes.length).toBeLessThanOrEqual(400 * 1024);
  const [, policy] =
    /<head>\s*<meta charset="utf-8">\s*<meta http-equiv="Content-Security-Policy" content="(.*?)">/.exec(stdout);
  expect(policy).toMatch(/^default-src 'none'; connect-src 'none';/);
  const sources = policy.split('; ').flatMap((directive) => directive.split(' ').slice(1));
  expect(sources.filter((source) => !/^('none'|'sha256-.*'|'wasm-unsafe-eval'|blob:|data:)$/.test(source))).toEqual([]);
});

test('-o writes the same, over an earlier page but not over a log', () => {
  const cwd = folderWith({ 'app.log': 'from 192.0.2.1\n' });
  for (const _time of [1, 2])
    expect(ipsift(['page', '-o', 'a.html'], { cwd })).toMatchObject({ status: 0, stdout: '' });
  expect(readFileSync(join(cwd, 'a.html'), 'utf8')).toBe(ipsift(['page']).stdout);
  expect(ipsift(['page', '-o', 'app.log'], { cwd })).toMatchObject({
    status: 2,
    stderr: 'ipsift: app.log: it exists, and is not an ipsift page\n',
  });
  expect(readFileSync(join(cwd, 'app.log'), 'utf8')).toBe('from 192.0.2.1\n');
  expect(ipsift(['page', 'app.log'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('takes no path'),
  });
});

test.skipIf(lacks('script'))('a terminal is not flooded', () => {
  expect(onTerminal(`${IPSIFT} page`)).toMatchObject({ status: 2, stdout: expect.stringContaining('with -o') });
});
