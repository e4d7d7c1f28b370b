import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { folderWith, IPSIFT, ipsift, lacks, lines, onTerminal } from '../support/command.js';
import { numberedAddress, numberedLog, projectPath } from '../support/data.js';
import { utf16 } from '../support/streams.js';

const input = '10.0.0.9 10.0.0.10 2001:DB8::1 2001:db8:0::1 200.1.1.1 200.1.1.1 9.0.0.1 ::ffff:10.0.0.1 2001:db8::2\n';
const count = (args, options) => ipsift(['count', ...args], { input, ...options });

describe('count', () => {
  test.each([
    ['--top 5', '2\t200.1.1.1\n2\t2001:db8::1\n1\t9.0.0.1\n1\t10.0.0.9\n1\t10.0.0.10\n'],
    ['--prefix 24,64 --top 2', '3\t10.0.0.0/24\n3\t2001:db8::/64\n'],
    ['--by class', '3\tdocumentation\n3\tprivate\n3\tpublic\n'],
    ['--json --top 1', '{"count":2,"address":"200.1.1.1"}\n'],
    ['--json --prefix 8 --in private', '{"count":3,"network":"10.0.0.0/8"}\n'],
    ['--json --by class -6 --top 1', '{"count":3,"class":"documentation"}\n'],
  ])('%s', (args, stdout) => {
    expect(count(args.split(' '))).toMatchObject({ status: 0, stdout, stderr: '' });
  });

  test('of nothing has status 1', () => {
    expect(count([], { input: 'none' })).toMatchObject({ status: 1, stdout: '' });
  });

  test('orders many ties by address', () => {
    const expected = Array.from({ length: 30_000 }, (_, index) => `1\t${numberedAddress(index)}`);
    expect(lines(count([], { input: lines(numberedLog(30_000)).reverse().join('\n') }).stdout)).toEqual(expected);
  });

  test.each([
    ['--max-distinct 3', /more than 3 distinct addresses/],
    ['--prefix 33', /--prefix needs/],
    ['--top x', /--top needs a whole number/],
    ['--by colour', /unknown group "colour"/],
  ])('refuses %s', (args, message) => {
    expect(count(args.split(' '))).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  });

  test.skipIf(lacks('script'))('draws bars on a terminal', () => {
    const { stdout } = onTerminal(`echo ::1 ::1 ::1 10.0.0.1 | NO_COLOR=1 ${IPSIFT} count`);
    expect(stdout).toBe(`3  ::1        75.0%  ${'█'.repeat(50)}\r\n1  10.0.0.1   25.0%  ${'█'.repeat(16)}▋\r\n`);
  });
});

describe('--merge', () => {
  test.each(['', '--prefix 16,32', '--by class'])('of two outputs of count %s is the count of both inputs', (flags) => {
    const args = flags.split(' ').filter(Boolean);
    const cwd = folderWith({
      a: utf16(`\ufeff${count(args).stdout.replaceAll('\n', '\r\n')}`),
      b: count([...args, '--json']).stdout,
    });
    const expected = count(args, { input: input + input }).stdout;
    expect(count(['--merge', 'a', 'b'], { cwd }).stdout).toBe(expected);
    expect(count(['--merge', ...args], { input: count([]).stdout.repeat(2) }).stdout).toBe(expected);
  });

  test.each(['counts-1.tsv', 'counts-1.jsonl'])('opens the stored %s', (name) => {
    const stored = readFileSync(projectPath('corpus/stored/counts-1.tsv'), 'utf8');
    expect(count(['--merge', projectPath(`corpus/stored/${name}`)]).stdout).toBe(stored);
  });

  test('by country needs a database only for addresses', () => {
    const merge = (saved) => count(['--merge', '--by', 'country', '--json'], { input: saved });
    expect(merge('1\tSE\n2\tSE\n').stdout).toBe('{"count":3,"country":"SE"}\n');
    expect(merge('1\t::1\n')).toMatchObject({ status: 2, stderr: 'ipsift: --by country needs --mmdb\n' });
  });

  test('reads cells as a spreadsheet saves them', () => {
    const saved = '"1"\t"::1"\n2\t"::1"\n"4","::1"\n8;::1\n"16\t::1"\n';
    expect(count(['--merge'], { input: saved }).stdout).toBe('31\t::1\n');
  });

  test.each(['1,200', '1 200', '1\u202f200', "1'200", '1200.0', '1,200.00'])('reads the count %j whole', (cell) => {
    const saved = `${cell}\t::1\n${cell};::1\n"${cell}","::1"\n"${cell}\t::1"\n`;
    expect(count(['--merge'], { input: saved }).stdout).toBe('4800\t::1\n');
  });

  test('takes a key after a tab as it is', () => {
    const saved = '5\t200 a, b.log\n4\t404\n';
    expect(count(['--merge'], { input: saved }).stdout).toBe(saved);
  });

  test('sums past 32 bits', () => {
    expect(count(['--merge'], { input: '4000000000\t::1\n7\t::2\n4000000000\t0::1\n' }).stdout).toBe(
      '8000000000\t::1\n7\t::2\n',
    );
  });

  test.each([
    ['1\t::1\nhello\n', /line 2: expected COUNT<TAB>KEY/],
    ...['1.200\t::1', '1,5\t::1', '1,200 ::1', '1 200 ::1', '1 200,::1', '1,200'].map((row) => [
      row,
      /line 1: bad count/,
    ]),
    ...['1e3\t::1', '1,2E+03\t::1', '1,200,::1'].map((row) => [row, /line 1: (?:bad count|expected)/]),
    ['1\t1.2.3.999\n', /line 1: bad address/],
    ['1\t::1\n1\tpublic\n', /cannot be summed/],
  ])('refuses %j and prints no sum', (saved, message) => {
    expect(count(['--merge'], { input: saved })).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

test('-u counts "first" across files, and the set options repeat', () => {
  const cwd = folderWith({ a: input, b: `${input} 8.8.8.8 1.1.1.1`, in: '8.8.8.8\n1.1.1.1', out: '1.0.0.0/8' });
  const args = '-u --in 9.0.0.1 --in 200.0.0.0/8 --in-file in --not-in-file out a b'.split(' ');
  expect(ipsift(args, { cwd }).stdout).toBe('200.1.1.1\n9.0.0.1\n8.8.8.8\n');
});
