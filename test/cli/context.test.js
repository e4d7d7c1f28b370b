// grep's -A, -B, -C, -m and -L, against GNU grep.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scan } from '../../dist/lib/index.js';
import { check } from '../support/arbitraries.js';
import { eventually, folderWith, IPSIFT, ipsift, lines, shell, startIpsift } from '../support/command.js';
import { PATIENCE_MS } from '../support/patience.js';
import { utf16 } from '../support/streams.js';

const HIT = 'from 192.0.2.1';
const isGnu = Boolean(process.env.REQUIRE_PROGRAMS) || shell('grep --version').stdout.startsWith('grep (GNU');

describe.skipIf(!isGnu)('as GNU grep', () => {
  function expectSame(options, files, ours = '') {
    const cwd = folderWith(files);
    const args = `${options} 192.0.2.1 ${Object.keys(files).join(' ')}`;
    const [mine, theirs] = [`${IPSIFT} grep ${ours} ${args.replace('-v', '-i')}`, `grep ${args}`].map((line) =>
      shell(line, { cwd }),
    );
    expect([mine.status, mine.stdout]).toEqual([theirs.status, theirs.stdout]);
  }

  test('on small files', () => {
    const line = fc.constantFrom(HIT, `${HIT} and 192.0.2.1`, 'other', '', '192.0.2.9', 'more\r');
    const file = fc
      .tuple(fc.array(line, { maxLength: 14 }), fc.constantFrom('\n', '\nlast'))
      .map(([texts, end]) => texts.join('\n') + end);
    const count = (option) =>
      fc.option(
        fc.nat(3).map((n) => `${option}${n}`),
        { nil: '', freq: 2 },
      );
    const flags = fc.subarray(['-n', '-b', '-h', '-v']).map((list) => list.join(' '));
    const mode = fc.constantFrom('', '', '', '-L', '-l');
    const options = fc
      .tuple(count('-A'), count('-B'), count('-C'), count('-m'), flags, mode)
      .map((list) => list.join(' '));
    check(
      fc.property(options, file, file, (given, a, b) => expectSame(given, { a, b })),
      150,
    );
  });

  test.each(['-o -C1', '-oA2 -m2', '-cH -m2 -C1'])('with %s', (options) => {
    expectSame(options, { a: [HIT, 'a', 'b', 'c', 'd', HIT, HIT, 'e', HIT].join('\n'), b: HIT });
  });

  test.each(['-n -B3 -A1', '-b -B40000', '-m7 -C2'])('on threads and across chunks, with %s', (options) => {
    const log = (every) =>
      Array.from({ length: 70_000 }, (_, n) => `${n % every === every - 1 ? HIT : n} ${'x'.repeat(n % 131)}\r\n`).join(
        '',
      );
    expectSame(options, { a: log(1e6), b: log(7), c: log(45_001), d: log(8191) }, '-j3');
  });
});

test('the lines around a match are the same in UTF-16 and in gzip', () => {
  const text = `\ufeffé\r\n${HIT}\r\nb\r\nc\r\nd\r\n${HIT}`;
  for (const input of [utf16(text), gzipSync(text)])
    expect(ipsift(['grep', '-n', '-C1', 'documentation'], { input }).stdout.replace('\ufeff', '')).toBe(
      `1-é\r\n2:${HIT}\r\n3-b\r\n--\n5-d\r\n6:${HIT}\n`,
    );
});

test('a line feed that comes late goes with its line', async () => {
  const run = startIpsift(['grep', '-B1', 'documentation']);
  run.child.stdin.write(`${HIT}\na\r`);
  await eventually(() => expect(run.out).toBe(`${HIT}\n`));
  run.child.stdin.end(`\n${HIT}\n`);
  expect([await run.closed, run.out]).toEqual([0, `${HIT}\na\r\n${HIT}\n`]);
});

test('under -F lines come as they are written, and -m ends the run', async () => {
  const cwd = folderWith({ log: `a\nb\n${HIT}\n` });
  const run = startIpsift(['grep', '-F', '--from-start', '-n', '-C1', '-m2', 'documentation', 'log'], { cwd });
  await eventually(() => expect(run.out).toBe(`2-b\n3:${HIT}\n`));
  appendFileSync(join(cwd, 'log'), 'c\nd\ne\n');
  await eventually(() => expect(run.out).toContain('4-c\n'));
  appendFileSync(join(cwd, 'log'), `${HIT}\nf\ng\n`);
  expect([await run.closed, run.out]).toEqual([0, `2-b\n3:${HIT}\n4-c\n--\n6-e\n7:${HIT}\n8-f\n`]);
});

test('-m stops reading a pipe that does not end', () => {
  expect(shell(`yes '${HIT}' | ${IPSIFT} grep -m2 documentation`, { timeout: PATIENCE_MS }).stdout).toBe(
    `${HIT}\n${HIT}\n`,
  );
});

test('--json gives each line with its matches, and its bytes where it is no UTF-8', () => {
  const bytes = Buffer.from('a\r\n\xff 10.0.0.1 2001:DB8::1\r\n', 'latin1');
  const records = (...args) =>
    lines(ipsift(['grep', '--json', ...args, 'documentation', 'f'], { cwd: folderWith({ f: bytes }) }).stdout).map(
      JSON.parse,
    );
  const [, match] = scan(bytes);
  expect(records('-B1')).toEqual([
    { file: 'f', line: 1, offset: 0, text: 'a', context: true },
    {
      file: 'f',
      line: 2,
      offset: 3,
      text: '\ufffd 10.0.0.1 2001:DB8::1',
      text_base64: bytes.toString('base64', 3, 25),
      matches: [match],
    },
  ]);
  expect(records('-o')).toEqual([{ ...match, file: 'f' }]);
});
