import { existsSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { format, scan } from '../../dist/lib/index.js';
import { ipv6Bytes } from '../support/arbitraries.js';
import { eventually, folderWith, hasProgram, IPSIFT, ipsift, lines, shell, startIpsift } from '../support/command.js';
import { cases } from '../support/data.js';

const input = 'a 192.0.2.1 v1.2.3.4\nb [FE80::01%eth0]:22\n';
const allCases = Buffer.from(cases.map((row) => row.input).join('\n'));

describe('output', () => {
  test.each([
    [[], '192.0.2.1\nfe80::1\n'],
    [['find', '-'], '192.0.2.1\nfe80::1\n'],
    [['--all', '-4'], '192.0.2.1\n1.2.3.4\n'],
    [['-46', '--style=source'], '192.0.2.1\nFE80::01\n'],
    [['-6', '--style', 'uri'], '[fe80::1%25eth0]\n'],
    [['-Hnb'], '(standard input):1:2:192.0.2.1\n(standard input):2:24:fe80::1\n'],
  ])('of %j', (args, stdout) => {
    expect(ipsift(args, { input })).toMatchObject({ status: 0, stdout, stderr: '' });
  });

  test.each(['rfc5952', 'draft', 'expanded', 'uri', 'source'])(
    'as JSON is the library’s matches, in style %s',
    (style) => {
      const file = 'a "é".log';
      const { stdout } = ipsift(['--json', '--all', '--style', style, file], { cwd: folderWith({ [file]: allCases }) });
      expect(lines(stdout)).toEqual(
        scan(allCases, { doubtful: true, style }).map((match) => JSON.stringify({ ...match, file })),
      );
    },
  );

  test.each(['rfc5952', 'draft', 'expanded', 'uri', 'source'])(
    'as lines is the same on both back ends, in style %s',
    (style) => {
      const many = Buffer.concat([
        Buffer.from(
          `${fc
            .sample(ipv6Bytes, { seed: 1, numRuns: 3000 })
            .map((bytes) => format({ family: 6, bytes }))
            .join('\n')}\n`,
        ),
        allCases,
      ]);
      const expected = scan(many, { style }).map((match) => match.canonical);
      for (const IPSIFT_BACKEND of ['simd', 'scalar']) {
        expect(lines(ipsift(['--style', style], { input: many, env: { IPSIFT_BACKEND } }).stdout)).toEqual(expected);
      }
    },
  );

  test('comes as soon as a line ends', async () => {
    const running = startIpsift([]);
    running.child.stdin.write('192.0.2.1\n192.0.2.2');
    await eventually(() => expect(running.out).toBe('192.0.2.1\n'));
    running.child.stdin.end('2');
    expect(await running.closed).toBe(0);
    expect(running.out).toBe('192.0.2.1\n192.0.2.22\n');
  });

  test.skipIf(process.platform !== 'linux')('has right offsets past 4 GiB in one line', () => {
    const { stdout } = shell(`(dd if=/dev/zero bs=1M count=4096; printf '    ::1') | ${IPSIFT} -nb`);
    expect(stdout).toBe('1:4294967300:::1\n');
  });
});

describe('back ends', () => {
  test('are named by --version', () => {
    expect(ipsift(['--version'], { env: { IPSIFT_BACKEND: '' } }).stdout).toMatch(/^ipsift [\d.]+ \(simd\)\n$/);
    expect(ipsift(['--version'], { env: { IPSIFT_BACKEND: 'scalar' } }).stdout).toContain('(scalar)');
    expect(ipsift([], { input, env: { IPSIFT_BACKEND: 'gpu' } })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('unknown IPSIFT_BACKEND'),
    });
  });

  test('give the same without WebAssembly', () => {
    const jitless = ipsift(['--json'], { input: allCases, node: ['--jitless'], env: { IPSIFT_BACKEND: '' } });
    expect(lines(jitless.stdout)).toEqual(scan(allCases).map((match) => JSON.stringify(match)));
  });
});

describe('status and errors', () => {
  test('1 when nothing is found', () => {
    expect(ipsift([], { input: Buffer.from([0, 255, 10]) })).toMatchObject({ status: 1, stdout: '', stderr: '' });
  });

  test('a missing file is named, and the others are still read', () => {
    const result = ipsift(['gone', 'a'], { cwd: folderWith({ a: '::1' }) });
    expect(result).toMatchObject({ status: 2, stdout: '::1\n', stderr: 'ipsift: gone: no such file or directory\n' });
  });

  test.each([
    [['--nope'], 'unknown option "--nope"'],
    [['--style'], '--style needs a value'],
    [['--style', 'x'], 'unknown style "x"'],
    [['--json=1'], '--json takes no value'],
  ])('%j gets one line', (args, message) => {
    const { status, stderr } = ipsift(args);
    expect([status, lines(stderr)]).toEqual([2, [expect.stringContaining(message)]]);
  });

  test.skipIf(!existsSync('/dev/full'))('a full disk gets one line', () => {
    expect(shell(`${IPSIFT} > /dev/full`, { input })).toMatchObject({
      status: 2,
      stderr: 'ipsift: cannot write the output: no space left on device\n',
    });
  });

  test('a closed pipe ends quietly', () => {
    expect(shell(`yes ::1 2>/dev/null | ${IPSIFT} | head -1; exit \${PIPESTATUS[1]}`)).toMatchObject({
      status: 0,
      stdout: '::1\n',
      stderr: '',
    });
  });

  test.skipIf(process.platform !== 'linux' || !hasProgram('script'))('a terminal as input gets the usage', () => {
    expect(shell(`script -qec '${IPSIFT}' /dev/null`)).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('Usage: ipsift'),
    });
  });
});
