import { createHash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { scan } from '../../dist/lib/index.js';
import { preload } from '../guards/preload.js';
import { check, cutPoints, logText } from '../support/arbitraries.js';
import { COMMAND, folderWith, IPSIFT, ipsift, lastingFolderWith, lines, shell } from '../support/command.js';
import { cases, numberedLog } from '../support/data.js';
import { utf16 } from '../support/streams.js';

const MIB = 2 ** 20;
const allCases = cases.map((row) => row.input).join('\r\n');
const repeated = (text, size) => text.repeat(Math.ceil(size / text.length));
const rangesAt = (points) => [0, ...points].map((start, index) => ({ start, end: points[index] }));

describe('ranges', () => {
  test('join to the whole in the library', () => {
    const withoutLine = ({ line: _, ...match }) => match;
    const property = fc.property(logText, cutPoints, fc.boolean(), (text, points, isWide) => {
      const bytes = isWide ? utf16(`\ufeff${text}`) : Buffer.from(text);
      const ranges = rangesAt(points.map((point) => point % (bytes.length + 1)).sort((a, b) => a - b));
      const parts = ranges.flatMap((range) => scan(bytes, { range, doubtful: true }));
      expect(parts.map(withoutLine)).toEqual(scan(bytes, { doubtful: true }).map(withoutLine));
    });
    check(property, 1000);
  });

  const text = repeated(allCases, 60_000);
  const forms = {
    CRLF: Buffer.from(text),
    'one line': Buffer.from(text.replace(/\s/g, ' ')),
    'UTF-16': utf16(`\ufeff${text}`),
  };
  test.each(Object.keys(forms))('join to the whole in a file: %s', (form) => {
    const bytes = forms[form];
    const cwd = folderWith({ a: bytes });
    const inside = scan(bytes).find((match) => match.start > 30_000);
    const lineFeed = Math.max(bytes.indexOf('\n', 40_000), 40_000);
    const ranges = rangesAt([1, inside.start, inside.start + 3, lineFeed, lineFeed + 1, bytes.length + 9]);
    for (const args of [
      ['-b', '--all'],
      ['grep', '-b', '0.0.0.0/0'],
      ['grep', '-i', '::/0'],
    ]) {
      const parts = ranges.map(
        ({ start, end = '' }) => ipsift([...args, '--range', `${start}:${end}`, 'a'], { cwd }).stdout,
      );
      expect(parts.join('')).toBe(ipsift([...args, 'a'], { cwd }).stdout);
    }
  });

  test('count lines from their start, and work on a pipe', () => {
    expect(ipsift(['-nb', '--range', '5:9'], { input: '::1\n::2\n::3\n::4\n' }).stdout).toBe('2:8:::3\n');
  });

  test.each([
    ['5', /needs START:END/],
    ['9:5', /ends before it starts/],
    ['0:5', /a: a range needs a plain file, not gzip/],
  ])('refuse %s', (range, message) => {
    const result = ipsift(['--range', range, 'a'], { cwd: folderWith({ a: gzipSync('::1') }) });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });
});

describe('threads', () => {
  const big = repeated(allCases + numberedLog(2000) + `${'a quiet line '.repeat(12)}\n`.repeat(3000), 13 * MIB);
  const files = {
    'a.log': big,
    'b.gz': gzipSync(big.slice(0, MIB)),
    'c.zip': 'PK\x03\x04',
    'd.log': utf16(big.slice(0, 5 * MIB)),
    'e.log': `${big.slice(0, 9 * MIB)}\n${'x'.repeat(5 * MIB)}\n${big.slice(0, 5 * MIB)}`,
    ...Object.fromEntries(Array.from({ length: 300 }, (_, index) => [`f/${index}`, numberedLog(2, index)])),
  };
  let folderOfAll;
  beforeAll(() => {
    folderOfAll = lastingFolderWith(files);
    return () => rmSync(folderOfAll, { recursive: true });
  });
  /** The command, with `code` run first in each worker. */
  const withHook = (code) => {
    const script = `if (!require('node:worker_threads').isMainThread) { ${code} }`;
    return `"${process.execPath}" -r "${join(folderWith({ 'hook.cjs': script }), 'hook.cjs')}" "${COMMAND}"`;
  };

  test.each([
    '--json --all',
    '-Hn --range 1000:12500000',
    'grep -n public,documentation',
    'grep -in --max-line 4M 10.0.0.0/8',
    'grep -on ::/0',
    'grep -c private',
    'grep -l 10.0.0.9',
    'count',
    'count --by class',
    '--json --details --decode --kind ip,url',
  ])('give the output of one thread: %s', (args) => {
    const cwd = folderOfAll;
    const run = (threads) => {
      const { status, bytes } = shell(`${IPSIFT} ${args} --threads ${threads} . 2>&1`, { cwd });
      return [status, bytes.length, createHash('sha1').update(bytes).digest('hex')];
    };
    expect(run(3)).toEqual(run(1));
  });

  test.each([
    ['redact --decode --kind ip,domain', big],
    ['redact --decode', repeated(`ip=3D203.0.=\r\n113.9 ${'x'.repeat(40)}\r\nto=\r\n`, 9 * MIB)],
    ['redact --pseudonym --key-file key --in documentation', files['d.log']],
    ['restore --key-file key', files['e.log']],
    ['rewrite --defang', big.replaceAll('\n', '\r')],
    ['annotate --details', files['d.log']],
    ['annotate --max-line 4M', files['e.log']],
    ['annotate', big],
  ])('give the output of one thread: %s', (args, log) => {
    const cwd = folderWith({ log, key: '0123456789abcdef'.padEnd(64, 'a') });
    const run = (threads) =>
      shell(`${IPSIFT} ${args} --stats -j ${threads} log 2>&1 | sed '/ bytes, .* in /d' | cksum`, { cwd }).stdout;
    expect(run(3)).toBe(run(1));
  });

  test('sum tallies that are too large to keep on a worker', () => {
    const cwd = folderWith({ a: numberedLog(1_500_000) + numberedLog(1) });
    const output = lines(ipsift(['count', '-j2', 'a'], { cwd }).stdout);
    expect([output.length, output[0], output[1]]).toEqual([1_500_000, '2\t10.0.0.0', '1\t10.0.0.1']);
  });

  test('start for a large input only', () => {
    const cwd = folderWith({ big, small: allCases });
    const node = preload(({ tell }) => {
      const threads = require('node:worker_threads');
      threads.Worker = class extends threads.Worker {
        constructor(...args) {
          super(...args);
          tell('worker');
        }
      };
    });
    const run = (file) => ipsift(['-j2', file], { cwd, node }).stderr;
    expect([run('small'), run('big')]).toEqual(['', 'worker\n']);
  });

  test.skipIf(process.platform !== 'linux').each([
    ['throws', "throw new Error('broken')", /a worker thread failed: broken/],
    [
      'exits with a task in hand',
      "require('node:fs').readSync = () => process.exit(0)",
      /ended before its work was done/,
    ],
  ])('end with status 2 when a worker %s', (_, code, message) => {
    const cwd = folderWith({ big });
    const leaveSign =
      "const fs = require('node:fs'); fs.symlinkSync(fs.realpathSync.native('/proc/thread-self'), 'worker');";
    // The reader holds the main thread back until the worker has come and gone.
    const reader = "eventually 'test -L worker -a ! -e worker'; cat > /dev/null";
    const result = shell(`set -o pipefail; ${withHook(leaveSign + code)} -j2 big | (${reader})`, { cwd });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });

  test('end quietly at a closed pipe', () => {
    const result = shell(`set -o pipefail; ${IPSIFT} -j2 big | head -c 100000 | wc -c`, {
      cwd: folderWith({ big }),
    });
    expect([result.status, result.stderr, Number(result.stdout)]).toEqual([0, '', 100_000]);
  });
});
