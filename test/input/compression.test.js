import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { scanFiles } from '../../dist/lib/index.js';
import { folderWith, IPSIFT, ipsift, lacks, lines, shell } from '../support/command.js';
import { numberedLog } from '../support/data.js';

const log = numberedLog(24_000);
const plain = ipsift(['-b'], { input: log }).stdout;

for (const [format, program] of Object.entries({ gzip: 'gzip', zstd: 'zstd', bzip2: 'bzip2 -1', xz: 'xz -1' })) {
  describe.skipIf(lacks(format))(format, () => {
    const pack = (input) => shell(`${program} -c`, { input }).bytes;
    /** What the format's own program gets out, less the line that the damage may have cut. */
    const recoverable = (input) =>
      ipsift(['-b'], { input: shell(`${format} -dc`, { input }).stdout.replace(/.*$/, '') }).stdout;

    test('is known by content, in a file and in a pipe, with several members', () => {
      const input = Buffer.concat([log.slice(0, 20), '', log.slice(20)].map(pack));
      expect(ipsift(['-b', 'a.log'], { cwd: folderWith({ 'a.log': input }) })).toMatchObject({
        status: 0,
        stdout: plain,
        stderr: '',
      });
      expect(ipsift(['-b'], { input }).stdout).toBe(plain);
      expect(ipsift([], { input: pack(pack('::1')) }).stdout).toBe('::1\n');
    });

    test('that is cut gives the matches before the cut, then an error', () => {
      const packed = pack(log);
      const input = packed.subarray(0, Math.floor(packed.length * 0.7));
      const { stdout, ...rest } = ipsift(['-b', 'a', 'b'], { cwd: folderWith({ a: input, b: '' }) });
      expect(rest).toMatchObject({ status: 2, stderr: `ipsift: a: the ${format} data ends too soon\n` });
      // The xz decoder holds its last 20 bytes of input back.
      expect(stdout.length).toBeGreaterThanOrEqual(
        Math.max(1, recoverable(input).length * (format === 'xz' ? 0.99 : 1)),
      );
      expect(plain.startsWith(stdout)).toBe(true);
    });

    test('with a wrong checksum, or junk after it, gives all matches, then an error', () => {
      const packed = pack(log);
      const damaged = Buffer.from(packed);
      damaged[damaged.length - (format === 'gzip' ? 6 : 2)] ^= 0xff;
      for (const input of [damaged, Buffer.concat([packed, Buffer.from('and then 192.0.2.1 in the clear')])]) {
        const expected = { status: 2, stdout: plain, stderr: expect.stringContaining(`the ${format} data is corrupt`) };
        expect(ipsift(['-b'], { input })).toMatchObject(expected);
        expect(ipsift(['-b', 'a'], { cwd: folderWith({ a: input }) })).toMatchObject(expected);
      }
    });

    test.each([
      ['its program', process.env.PATH],
      ['the built-in decoder', ''],
    ])('that takes many reads is read by %s: whole, cut, and with text after it', (_, PATH) => {
      const noise = createHash('shake256', { outputLength: 600_000 })
        .digest('hex')
        .replace(/.{100}/g, '$& ::1\n');
      const a = pack(noise);
      const cwd = folderWith({
        a,
        cut: a.subarray(0, -20_000),
        more: Buffer.concat([a, Buffer.from('and ::2 in the clear')]),
      });
      const count = (file) => ipsift(['count', file], { cwd, env: { PATH } });
      expect(count('a')).toMatchObject({ status: 0, stdout: '12000\t::1\n' });
      expect(count('cut')).toMatchObject({
        status: 2,
        stdout: expect.stringMatching(/^\d{4,5}\t/),
        stderr: expect.stringContaining('too soon'),
      });
      expect(count('more')).toMatchObject({
        status: 2,
        stdout: '12000\t::1\n',
        stderr: expect.stringContaining('corrupt'),
      });
    });

    test('can be read by two scans at once', async () => {
      const file = join(folderWith({ a: pack(log) }), 'a');
      const scans = [scanFiles(file), scanFiles(file)];
      for (const matches of scans) expect((await matches.next()).value.text).toBe('10.0.0.0');
      for (const matches of scans) await matches.return();
    });
  });
}

test('gzip members may have zero padding between them', () => {
  const input = Buffer.concat([gzipSync('::1\n'), Buffer.alloc(40_000), gzipSync('::2\n'), Buffer.alloc(3)]);
  expect(ipsift([], { input })).toMatchObject({ status: 0, stdout: '::1\n::2\n' });
  // A file is first tried in one call, which must notice the second member. Its size is that of the first.
  const cwd = folderWith({ 'a.gz': input.subarray(0, -3) });
  expect(ipsift(['a.gz'], { cwd })).toMatchObject({ status: 0, stdout: '::1\n::2\n' });
});

test('gzip that trickles in is not held back', () => {
  const cwd = folderWith({ a: gzipSync('::1\n') });
  const trickle = "head -c 1 a; drained; tail -c +2 a; eventually 'test -s out'; cp out before-the-end";
  expect(shell(`{ ${trickle}; } | ${IPSIFT} > out; cat before-the-end`, { cwd }).stdout).toBe('::1\n');
});

test.each([
  ['7z', "7z\xbc\xaf'\x1c"],
  ['UTF-32', '\xff\xfe\0\0a\0\0\0'],
])('%s is refused by name', (format, magic) => {
  const { status, stdout, stderr } = ipsift(['a', 'b'], {
    cwd: folderWith({ a: Buffer.from(`${magic} ::1`, 'latin1'), b: '::2' }),
  });
  expect([status, stdout, lines(stderr)]).toEqual([
    2,
    '::2\n',
    [expect.stringContaining(`a: cannot read the ${format} format`)],
  ]);
});

test.skipIf(lacks('xz', 'bzip2', 'zstd'))('what only a program reads is named where that is missing', () => {
  const cwd = folderWith({ a: '::1\n' });
  shell(
    'xz --check=sha256 < a > 1; xz --x86 --lzma2 < a > 2; { bzip2 < a; head -c 9 /dev/zero; } > 3; zstd -q --long=30 < a > 4',
    { cwd },
  );
  expect(ipsift(['1', '2', '3'], { cwd })).toMatchObject({ status: 0, stdout: '::1\n::1\n::1\n' });
  const { status, stdout, stderr } = ipsift(['1', '2', '3', '4'], { cwd, env: { PATH: '' } });
  expect([status, stdout]).toEqual([2, '::1\n']);
  expect(lines(stderr)).toEqual(
    [/1: .*needs the xz program/, /2: .*needs the xz program/, /4: .*window/].map((text) =>
      expect.stringMatching(text),
    ),
  );
});

test.skipIf(lacks('zstd'))('the built-in zstd reaches back past 32 MiB', () => {
  const filler = createHash('shake256', { outputLength: 18_000_000 }).digest('hex');
  const cwd = folderWith({ a: `${log}${filler}\n${log}` });
  shell('zstd -q --long -1 --no-check a', { cwd });
  expect(ipsift(['a.zst'], { cwd, env: { PATH: '' } }).stdout).toBe(ipsift(['a'], { cwd }).stdout);
});

test.skipIf(lacks('zstd'))('under ulimit -v, threads and decoders fall back or name the cause', () => {
  const cwd = folderWith({ a: log.repeat(30), b: '::1\n' });
  const limited = (line) => shell(`ulimit -v 2000000; ${line}`, { cwd });
  expect(limited(`${IPSIFT} grep -c -j 3 10.0.0.0/8 a`)).toMatchObject({ status: 0, stdout: '720000\n' });
  expect(limited(`zstd -q b; ${IPSIFT} b.zst`)).toMatchObject({ status: 0, stdout: '::1\n' });
  expect(lines(limited(`PATH= ${IPSIFT} b.zst`).stderr)).toEqual([expect.stringContaining('ulimit -v')]);
});

test.skipIf(lacks('cpio'))('zlib is read and cpio refused, but text that starts like them is text', () => {
  const cwd = folderWith({ z: deflateSync(log), a: 'x^2 from ::1\n', b: '070701 12:00:00 from ::2\n' });
  expect(ipsift(['-b', 'z'], { cwd }).stdout).toBe(plain);
  expect(ipsift(['a', 'b'], { cwd })).toMatchObject({ status: 0, stdout: '::1\n::2\n' });
  for (const format of ['newc', 'odc', 'bin'])
    expect(shell(`echo a | cpio --quiet -o -H ${format} | ${IPSIFT}`, { cwd }).stderr).toContain('the cpio format');
});

describe('compression in compression', () => {
  const repeated = (bytes, times) => Buffer.concat(Array(times).fill(bytes));
  const MIB = 1024 * 1024;
  const gibAndMore = () => repeated(gzipSync(Buffer.alloc(16 * MIB, `${'a'.repeat(999)}\n`)), 66);
  const refusal = { status: 2, stderr: expect.stringMatching(/^ipsift: b\S*: .*2000 times.*--max-expansion/) };

  test('meets the limit on expansion, which one layer does not have', () => {
    const inner = gibAndMore();
    const cwd = folderWith({ a: inner, b: gzipSync(gzipSync(inner)) });
    expect(ipsift(['b'], { cwd })).toMatchObject(refusal);
    expect(ipsift(['--max-expansion', '1', 'a'], { cwd })).toMatchObject({ status: 1, stderr: '' });
  });

  test('meets it in a tar, also with a member that is passed over', () => {
    const cwd = folderWith({ a: '' });
    const header = shell(`truncate -s ${66 * 16 * MIB} a; tar cf - a | head -c 512`, { cwd }).bytes;
    const input = gzipSync(Buffer.concat([gzipSync(header), gibAndMore()]));
    expect(shell(`cat > b; ${IPSIFT} --member-glob '!a' b`, { cwd, input })).toMatchObject(refusal);
  });
});
