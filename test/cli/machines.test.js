// What differs between machines, as far as it shows on this one. test/machines has the real ones.

import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { expandWildcards } from '../../src/cli/wildcards.js';
import { COMMAND, folderWith, ipsift, lacks, lines, onTerminal, shell } from '../support/command.js';
import { projectPath } from '../support/data.js';
import { PATIENCE_MS } from '../support/patience.js';

const preload = (code) => ['-r', join(folderWith({ 'preload.cjs': code }), 'preload.cjs')];
const pretend = (name, value) => `Object.defineProperty(process, '${name}', { value: '${value}' });`;
const AS_WINDOWS = pretend('platform', 'win32');

function copyOfCommand() {
  const cwd = folderWith();
  cpSync(dirname(COMMAND), cwd, { recursive: true });
  return { cwd, run: (args) => shell(`"${process.execPath}" ipsift.cjs ${args}`, { cwd }) };
}

describe('saved byte code', () => {
  const WATCH = `const vm = require('node:vm');
    vm.Script = class extends vm.Script {
      constructor(source, options) {
        super(source, options);
        if (this.cachedDataRejected === false) require('node:fs').writeSync(2, 'used');
      }
    };`;

  test.each([
    ['this Node', '', true],
    ['another Node', pretend('version', 'v20.0.0'), false],
    ['another build of it', pretend('execPath', COMMAND), false],
    ['a Node whose file has been removed', pretend('execPath', `${COMMAND}.gone`), false],
    ['another processor', pretend('arch', 'mips'), false],
    ['another platform', pretend('platform', 'aix'), false],
  ])('on %s', (_, pretence, isUsed) => {
    const { stdout, stderr } = ipsift([], { input: 'a 192.0.2.1', node: preload(WATCH + pretence) });
    expect([stdout, stderr.includes('used')]).toEqual(['192.0.2.1\n', isUsed]);
  });

  test('does not stand in for another source of the same length', () => {
    const { cwd, run } = copyOfCommand();
    const main = join(cwd, 'main.cjs');
    writeFileSync(main, readFileSync(main, 'utf8').replace('print the addresses', 'PRINT THE ADDRESSES'));
    expect(run('--help').stdout).toContain('PRINT THE ADDRESSES');
  });

  test('holds no path of this machine', () => {
    const files = readdirSync(dirname(COMMAND));
    expect(files).toContain('main.cjs.cache');
    expect(files.filter((name) => readFileSync(join(dirname(COMMAND), name)).includes(projectPath('dist')))).toEqual(
      [],
    );
  });
});

test.each([
  ['a missing file', undefined],
  ['a late exception', 'setTimeout(() => null.x)'],
  ['a rejection', 'Promise.reject(new Error())'],
  ['work that never ends', 'new Promise(() => {})'],
])('a crash gives status 2: %s', (_, source) => {
  const { cwd, run } = copyOfCommand();
  if (source) writeFileSync(join(cwd, 'main.cjs'), source);
  else rmSync(join(cwd, 'main.cjs'));
  expect(run('')).toMatchObject({ status: 2, stderr: expect.stringContaining('ipsift: crashed') });
});

describe('inode numbers over 2^53', () => {
  const HUGE_INODES = `const fs = require('node:fs');
    for (const name of ['statSync', 'lstatSync', 'fstatSync']) {
      const stat = fs[name];
      fs[name] = (...args) => {
        const stats = stat(...args);
        if (stats) stats.ino = typeof stats.ino === 'bigint' ? 2n ** 100n + stats.ino : 2 ** 100;
        return stats;
      };
    }`;
  const logs = { 'logs/1.log': 'a 192.0.2.1\n', 'logs/2.log': 'a 192.0.2.2\n', 'logs/3.log': 'a 192.0.2.3\n' };
  const command = () => `"${process.execPath}" ${preload(HUGE_INODES).join(' ')} "${COMMAND}"`;

  test('every file is rewritten in place', () => {
    const { stdout } = shell(`${command()} redact --in-place logs && cat logs/*`, { cwd: folderWith(logs) });
    expect(stdout).toBe('a [IP]\n'.repeat(3));
  });

  test('no file is taken for the output', () => {
    const { stdout } = shell(`${command()} logs logs/1.log > out && cat out`, { cwd: folderWith(logs) });
    expect(lines(stdout)).toEqual(['192.0.2.1', '192.0.2.2', '192.0.2.3', '192.0.2.1']);
  });

  test('every file is followed', () => {
    const line = `timeout ${PATIENCE_MS / 1000} ${command()} grep -q -F --from-start 192.0.2.3 logs && echo found`;
    expect(shell(line, { cwd: folderWith(logs) }).stdout).toBe('found\n');
  });
});

test.each([
  ['grep -f - a.log', '192.0.2.1', 'a 192.0.2.1\n'],
  ['redact -o out - && cat out', '192.0.2.1', '[IP]'],
  ['redact --pseudonym --key-file - a.log | wc -l', '01'.repeat(31).concat('02'), '1\n'],
  ['redact', '192.0.2.1', '[IP]'],
])('standard input that is not ready at first: %s', (args, input, output) => {
  const NOT_READY = `const fs = require('node:fs');
    const { read, readSync } = fs;
    const again = Object.assign(new Error('try again'), { code: 'EAGAIN' });
    let tries = 0;
    fs.read = (fd, ...args) => (fd === 0 && tries++ < 3 ? args.at(-1)(again) : read(fd, ...args));
    fs.readSync = (fd, ...args) => { if (fd === 0 && tries++ < 3) throw again; return readSync(fd, ...args); };`;
  const line = `"${process.execPath}" ${preload(NOT_READY).join(' ')} "${COMMAND}" ${args}`;
  expect(shell(line, { input, cwd: folderWith({ 'a.log': 'a 192.0.2.1\n' }) }).stdout).toBe(output);
});

describe('lists with blanks for commas', () => {
  const input = 'src=192.0.2.9 from=2001:db8:1:2::8 dst=192.0.2.7 a@example.com\n';

  test.each([
    ['redact', '--key', 'src,from'],
    ['redact', '--mask', '16,32'],
    ['redact', '--in', '192.0.2.9,2001:db8::/32'],
    ['count', '--prefix', '16,32'],
    ['find', '--kind', 'ip,email'],
  ])('%s %s %s', (command, option, list) => {
    const { status, stdout } = ipsift([command, option, list], { input });
    expect(ipsift([command, option, list.replace(',', ' ')], { input })).toMatchObject({ status: 0, stdout });
    expect(status).toBe(0);
  });

  test('a key of two words stays one in a search, and wherever a comma is given', () => {
    const input = 'mail from 192.0.2.1, connection from 192.0.2.2';
    expect(ipsift(['--key', 'mail from'], { input })).toMatchObject({
      stdout: '192.0.2.1\n',
      stderr: expect.stringContaining('one phrase'),
    });
    expect(ipsift(['redact', '--key', 'mail from,'], { input })).toMatchObject({
      stdout: input.replace('192.0.2.1', '[IP]'),
      stderr: '',
    });
  });
});

test.each(['', '# nothing yet\n'])('redact refuses the empty list %j', (list) => {
  const options = { input: 'from 192.0.2.1', cwd: folderWith({ list }) };
  expect(ipsift(['redact', '--in-file', 'list'], options)).toMatchObject({ status: 2, stdout: '' });
  expect(ipsift(['redact', '--not-in-file', 'list'], options)).toMatchObject({ status: 0, stdout: 'from [IP]' });
});

describe('Windows', () => {
  test('wildcards', () => {
    const folder = folderWith({ 'a/x[1].LOG': '', 'b/y.log': '', 'b/y.log.1': '', 'c.log': '' });
    const expand = (pattern) => expandWildcards(`${folder}/${pattern}`).map((path) => path.slice(folder.length + 1));
    expect(expand('*/*.log')).toEqual(['a/x[1].LOG', 'b/y.log']);
    expect(expand('?/x[1].LOG')).toEqual(['a/x[1].LOG']);
    expect(expand('*.*')).toEqual(['a', 'b', 'c.log']);
    expect(expand('*.txt')).toEqual(['*.txt']);
  });

  test('a broken pipe ends the run', () => {
    const BROKEN = `require('node:fs').writeSync = () => { throw Object.assign(new Error(), { code: 'EOF' }); };`;
    expect(ipsift([], { input: 'a 192.0.2.1', node: preload(BROKEN), timeout: PATIENCE_MS }).status).toBe(0);
  });

  test.skipIf(lacks('xz'))('a program is found by its .exe', () => {
    const cwd = folderWith({ 'a.log': 'a 192.0.2.1\n' });
    const line = `xz --check=sha256 a.log && ln -s "$(command -v xz)" xz.exe &&
      PATH=$PWD "${process.execPath}" ${preload(AS_WINDOWS).join(' ')} "${COMMAND}" a.log.xz`;
    expect(shell(line, { cwd }).stdout).toBe('192.0.2.1\n');
  });

  test('without cp and hard links, only the owner keeps access, and one warning stands for all files', () => {
    const noLinks = "require('node:fs').linkSync = () => { throw new Error('no hard links'); };";
    const cwd = folderWith({ 'a.log': 'a 192.0.2.1\n', 'b.log': 'a 192.0.2.1\n', 'no-links.cjs': noLinks });
    const options = { cwd, node: ['-r', './no-links.cjs'], env: { PATH: '' } };
    expect(lines(ipsift(['redact', '--in-place', 'a.log', 'b.log'], options).stderr)).toEqual([
      expect.stringMatching(/a\.log and 1 more: any ACL/),
    ]);
    expect(shell('cat a.log; ls -l a.log', { cwd }).stdout).toMatch(/^a \[IP]\n-rw-------/);
  });

  test.skipIf(lacks('script'))('the bars of count are ASCII', () => {
    const line = `"${process.execPath}" ${preload(AS_WINDOWS).join(' ')} "${COMMAND}" count corpus/sample.log`;
    expect(onTerminal(line, { cwd: projectPath(''), env: { NO_COLOR: '1' } }).stdout).toMatch(/^([ -~]+#\r\n)+$/);
  });
});
