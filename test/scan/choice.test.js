import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createRedactor, Scanner, scan } from '../../dist/lib/index.js';
import { check } from '../support/arbitraries.js';
import { folderWith, ipsift } from '../support/command.js';
import { utf16 } from '../support/streams.js';

const nthOfEachLine = (matches, nth) =>
  [...new Set(matches.map(({ line }) => line))].flatMap(
    (line) => matches.filter((match) => match.line === line).at(nth > 0 ? nth - 1 : nth) ?? [],
  );

describe('nth', () => {
  test('is the Nth of the plain matches, in any chunks and ranges', () => {
    const word = fc.constantFrom(
      '203.0.113.9',
      '[2001:db8::1]:80',
      '10.0.0.1',
      'Chrome/131.0.0.0',
      'x'.repeat(400),
      '\n',
      '\r\n',
      '\r',
    );
    const text = fc.array(word, { maxLength: 40, size: 'max' }).map((words) => `at ${words.join(' ')}`);
    const options = fc.record(
      { family: fc.constant(4), in: fc.constant('documentation'), decode: fc.constant(true) },
      { requiredKeys: [] },
    );
    const property = fc.property(
      text,
      fc.constantFrom(1, 2, -1, -3),
      options,
      fc.integer({ min: 1, max: 900 }),
      fc.boolean(),
      (written, nth, filters, size, isWide) => {
        const bytes = isWide ? utf16(written) : Buffer.from(written);
        const passing = new Set(scan(bytes, filters).map(({ start }) => start));
        const expected = nthOfEachLine(scan(bytes), nth).filter(({ start }) => passing.has(start));
        const scanner = new Scanner({ ...filters, nth });
        const chunked = [];
        for (let at = 0; at < bytes.length; at += size) chunked.push(...scanner.push(bytes.subarray(at, at + size)));
        expect([...chunked, ...scanner.end()]).toEqual(expected);
        const halves = [{ end: size }, { start: size }].flatMap((range) => scan(bytes, { ...filters, nth, range }));
        expect(halves.map(({ start }) => start)).toEqual(expected.map(({ start }) => start));
      },
    );
    check(property, 400);
  });

  test('holds back only the line that has not ended', () => {
    expect(new Scanner({ nth: -1 }).push(`from 10.0.0.1\nfrom 10.0.0.2 ${'x'.repeat(900)}`).length).toBe(1);
  });

  test('gives the same on threads and in ranges, with lines longer than a window', () => {
    const line = (index) =>
      `from 10.0.0.${index % 251} ${`${'x '.repeat(index % 40)}192.0.2.${index % 199} `.repeat(index % 20_000 === 39 ? 25_000 : 2)}\n`;
    const log = Array.from({ length: 50_000 }, (_, index) => line(index)).join('');
    const cwd = folderWith({ log });
    const run = (...args) => ipsift([...args, 'log'], { cwd }).stdout;
    const whole = run('--nth=-1', '-b', '-j1');
    expect(whole.split('\n').length).toBe(50_001);
    expect(run('--nth=-1', '-b', '-j3') === whole).toBe(true);
    expect(run('--nth=-1', '-b', '--range', ':1000000') + run('--nth=-1', '-b', '--range', '1000000:') === whole).toBe(
      true,
    );
    expect(run('redact', '--nth', '-1') === log.replace(/192\.0\.2\.\d+ \n/g, '[IP] \n')).toBe(true);
    expect(run('grep', '-c', '-j3', '--nth', '2', 'private')).toBe('0\n');
  });

  test.each([{}, { key: '01'.repeat(16) + '02'.repeat(16) }])(
    'in redaction covers the address that a search gives (%#)',
    (options) => {
      for (const line of [
        'host5.6.7.8 from 203.0.113.9 to 192.0.2.1',
        'libfoo_1.2.3.4-1_amd64.deb from 203.0.113.9 to 192.0.2.1',
      ]) {
        expect(scan(line, { nth: 1 })[0].text).toBe('203.0.113.9');
        expect(createRedactor({ ...options, nth: 1 })(line)).toMatch(/ from (?!203\.0\.113\.9).* to 192\.0\.2\.1$/);
      }
    },
  );

  test('counts over a whole event', () => {
    const { stdout } = ipsift(['annotate', '--nth', '1'], {
      input: '{"a":"x\\u000a203.0.113.9\\u000a\\u0031\\u0030.0.0.1"}',
    });
    expect(JSON.parse(stdout).related.ip).toEqual(['203.0.113.9']);
  });
});

describe('keys', () => {
  const keys = ['src', 'From', 'IpAddress', 'Source Network Address:', 'от'];
  const isKept = (line) =>
    [line, Buffer.from(line), utf16(`\ufeff${line}`)].map((input) => scan(input, { keys }).length);

  test.each([
    'SRC=@',
    '"src": "@"',
    '{\\"src\\":\\"@\\"}',
    "'src' => '@:80'",
    'src=[@]',
    '"src": ["@"]',
    'x\\nfrom /@:5000',
    'from (@)',
    '<Data Name="IpAddress">@</Data>',
    "<Data Name='IpAddress'>@<",
    '<src>@</src>',
    '<a src="@">',
    'Source Network Address:\\t@',
    '?src%3D@',
    '&quot;src&quot;:&quot;@',
    '\x1b[36msrc\x1b[0m=@',
    'вход ОТ @',
  ])('%j is kept', (line) => {
    expect(isKept(line.replace('@', '203.0.113.9'))).toEqual([1, 1, 1]);
  });

  test.each(['transrc=@', 'nat_src=@', 'src_port=@', 'src\n@', '</src>@', '"src":"","@"', 'from host @', 'вот @', '@'])(
    '%j is not',
    (line) => {
      expect(isKept(line.replace('@', '203.0.113.9'))).toEqual([0, 0, 0]);
    },
  );

  test('choose before nth counts', () => {
    expect(scan('to 10.0.0.1 from 10.0.0.2 from 10.0.0.3', { keys, nth: 1 })[0].text).toBe('10.0.0.2');
  });

  test('a key file is not taken for a word', () => {
    const cwd = folderWith({ secret: '01'.repeat(16) + '02'.repeat(16) });
    expect(ipsift(['redact', '--key', 'secret'], { cwd, input: '203.0.113.9' })).toMatchObject({
      status: 2,
      stdout: '',
    });
  });
});

describe('also', () => {
  const text = 'Chrome/131.0.0.0 Chrome/130.0.0.0 at 192.000.002.010 and Face::Add';
  const found = (options) => scan(text, options).map(({ canonical, doubt }) => [canonical, doubt]);

  test('lifts the doubt from its values, and from no others', () => {
    expect(found({})).toEqual([]);
    expect(found({ also: ['131.0.0.0/8', '192.0.2.10', 'face::add'] })).toEqual([
      ['131.0.0.0', undefined],
      ['192.0.2.10', undefined],
      ['face::add', undefined],
    ]);
    expect(found({ also: '131.0.0.0', doubtful: ['version'] })).toEqual([
      ['131.0.0.0', undefined],
      ['130.0.0.0', 'version'],
    ]);
  });

  test('gives way to the sets', () => {
    expect(found({ also: '130.0.0.0/7', notIn: '130.0.0.0' })).toEqual([['131.0.0.0', undefined]]);
  });

  test('holds in the command, on threads too', () => {
    const padding = `${' '.repeat(600)}\n`;
    const cwd = folderWith({ log: (text + padding).repeat(15_000) });
    for (const threads of ['1', '2']) {
      const run = (...args) =>
        ipsift([...args, '-j', threads, '--also', '131.0.0.0,192.0.2.10', 'log'], { cwd }).stdout;
      expect(run('count')).toBe('15000\t131.0.0.0\n15000\t192.0.2.10\n');
      expect(run() === '131.0.0.0\n192.0.2.10\n'.repeat(15_000)).toBe(true);
      expect(run('redact') === `Chrome/[IP] Chrome/130.0.0.0 at [IP] and Face::Add${padding}`.repeat(15_000)).toBe(
        true,
      );
    }
  });

  test('gives the placeholder where restore would not find the pseudonym', () => {
    const redact = createRedactor({ key: '01'.repeat(16) + '02'.repeat(16), also: '131.0.0.0' });
    expect(redact('Chrome/131.0.0.0')).toBe('Chrome/[IP]');
  });
});
