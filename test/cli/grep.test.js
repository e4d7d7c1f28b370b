import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createGrepStream, scan } from '../../dist/lib/index.js';
import { check, cut, cutPoints, logText } from '../support/arbitraries.js';
import { eventually, folderWith, IPSIFT, ipsift, lacks, onTerminal, shell, startIpsift } from '../support/command.js';
import { through, utf16 } from '../support/streams.js';

const log = '10.0.0.1 a\nb 8.8.8.8 10.0.0.2\nnone\n2001:DB8::1 c\nd 8.8.4.4\n';
const grep = (args, options) => ipsift(['grep', ...args], { input: log, ...options });

describe('grep', () => {
  test.each([
    ['private', '10.0.0.1 a\nb 8.8.8.8 10.0.0.2\n'],
    ['-nb 2001:db8::/32', '4:35:2001:DB8::1 c\n'],
    ['-on -e 10.0.0.2 -e documentation', '2:10.0.0.2\n4:2001:DB8::1\n'],
    ['-o --style expanded documentation', '2001:0db8:0000:0000:0000:0000:0000:0001\n'],
    ['-v private', '2001:DB8::1 c\nd 8.8.4.4\n'],
    ['-in private,documentation', '3:none\n5:d 8.8.4.4\n'],
    ['-c public --not-in 8.8.8.8', '1\n'],
    ['-q public', ''],
    ['--color=always 10.0.0.2', 'b 8.8.8.8 \x1b[1;31m10.0.0.2\x1b[0m\n'],
    ['--color 10.0.0.2', 'b 8.8.8.8 10.0.0.2\n'],
  ])('%s', (args, stdout) => {
    expect(grep(args.split(' '))).toMatchObject({ status: 0, stdout, stderr: '' });
  });

  test.each([
    ['8.8.4.4 a b', 'a:d 8.8.4.4\n'],
    ['--no-filename 8.8.4.4 a b', 'd 8.8.4.4\n'],
    ['-l 8.8.4.4 .', './a\n'],
    ['-c private a b', '3\n'],
    ['-cH public a b', 'a:2\nb:0\n'],
  ])('on files: %s', (args, stdout) => {
    expect(grep(args.split(' '), { cwd: folderWith({ a: log, b: '10.9.9.9' }) }).stdout).toBe(stdout);
  });

  const doubted =
    'rhost=203.0.113.89.dsl.example.net\nip203.0.113.89 192.0.2.1\n203.000.113.089\nip203.0.113.90\nChrome/131.0.0.0\n';
  test.each([
    ['-c 203.0.113.89', '3\n'],
    ['-c --two-pass 203.0.113.89', '3\n'],
    ['-c 203.0.113.0/24,203.0.113.89', '3\n'],
    ['-c 203.0.113.0/24,documentation', '1\n'],
    ['-c 131.0.0.0', '0\n'],
    ['-c -v 203.0.113.89', '0\n'],
    ['-c --nth 1 192.0.2.1', '1\n'],
    ['-c --all 203.0.113.0/24', '4\n'],
  ])('a single address settles the weak doubts about it: %s', (args, stdout) => {
    expect(grep(args.split(' '), { input: doubted }).stdout).toBe(stdout);
  });

  test('and does so in the library', async () => {
    const output = await createGrepStream('203.0.113.90').end(doubted).toArray();
    expect(output.join('')).toBe('ip203.0.113.90\n');
  });

  test('prints lines byte for byte', () => {
    const input = Buffer.from('\xef\xbb\xbf10.0.0.1 \xff\0\r\nno\r10.0.0.2\rno\n10.0.0.3', 'latin1');
    expect(grep(['-x', 'private'], { input }).bytes.toString('latin1')).toBe(
      '\xef\xbb\xbf10.0.0.1 \xff\0\r\n10.0.0.2\r10.0.0.3\n',
    );
  });

  test('prints UTF-16 as UTF-8', () => {
    expect(grep(['-n', 'private'], { input: utf16('\ufeffé 10.0.0.1\r\nno\r\n') }).stdout).toBe('1:é 10.0.0.1\r\n');
  });

  test.each([
    [[], /no pattern/],
    [['1.2.3'], /bad entry "1.2.3"/],
    [[''], /cannot be empty/],
    [['-f', 'list'], /list:2: bad entry "x"/],
    [['-f', 'missing'], /missing: no such file/],
    [['--max-line', '12', 'public', 'log'], /log: the line at byte offset 11 is longer than 12 bytes/],
  ])('refuses %j', (args, message) => {
    const result = grep(args, { cwd: folderWith({ list: '::1\nx', log }) });
    expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  });

  test('refuses an endless line without reading it all', () => {
    expect(shell(`yes | tr -d '\\n' | ${IPSIFT} grep public`).stderr).toMatch(/offset 0 is longer than 67108864/);
  });

  test('passes a line on as soon as it ends', async () => {
    const running = startIpsift(['grep', 'private']);
    running.child.stdin.write('10.0.0.1\n10.0');
    await eventually(() => expect(running.out).toBe('10.0.0.1\n'));
  });

  test.skipIf(lacks('script'))('colours a terminal, unless NO_COLOR is set', () => {
    const run = (NO_COLOR) => onTerminal(`echo ::1 | ${IPSIFT} grep ::1`, { env: { NO_COLOR } }).stdout;
    expect([run(''), run('1')]).toEqual(['\x1b[1;31m::1\x1b[0m\r\n', '::1\r\n']);
  });
});

describe.skipIf(lacks('grepcidr'))('agrees with grepcidr', () => {
  const files = {
    log: `${log}[10.0.0.9]:80 x\r\n\n10.0.0.255,1.1.1.1\n`,
    list: '# nets\n10.0.0.0/30\n8.8.4.4\n\n2001:db8::/64 # end\n',
  };
  const patterns = ['10.0.0.0/24,::9', '"10.0.0.2-10.0.0.9 ::9"', '-e 8.8.8.8,2001:db8::1', '-f list', '9.9.9.9,::9'];
  test.each(['', '-c', '-v', '-i', '-x', '-xv', '-xi', '-cv', '-s'])('with %j', (flags) => {
    const cwd = folderWith(files);
    for (const pattern of patterns) {
      const [ours, theirs] = [`${IPSIFT} grep`, 'grepcidr'].map((program) =>
        shell(`${program} ${flags} ${pattern} log`, { cwd }),
      );
      expect([ours.stdout, ours.status], pattern).toEqual([theirs.stdout, theirs.status]);
    }
  });

  test('that -s refuses host bits', () => {
    expect(shell('grepcidr -s 10.0.0.1/8', { input: log }).stdout).toBe('');
    expect(grep(['-s', '10.0.0.1/8'])).toMatchObject({ status: 2, stdout: '' });
  });
});

test('createGrepStream selects the same lines however the input is cut', () =>
  check(
    fc.asyncProperty(fc.array(logText), cutPoints, fc.boolean(), async (texts, points, includeEmpty) => {
      const text = `start\n${texts.join('\n')}\n`;
      const hasMember = (line) => scan(line, { in: '0.0.0.0/1,::/1' }).length > 0;
      const expected = text.match(/[^\r\n]*(\r\n?|\n)/g).filter((line) => hasMember(line) !== includeEmpty);
      const output = await through(
        cut(Buffer.from(text), points),
        createGrepStream('0.0.0.0/1,::/1', { includeEmpty }),
      );
      expect(Buffer.concat(output).toString()).toBe(expected.join(''));
    }),
    500,
  ));
