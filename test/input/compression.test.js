import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { scanFiles } from '../../dist/lib/index.js';
import { eventually, folderWith, IPSIFT, ipsift, lacks, lines, shell, startIpsift } from '../support/command.js';
import { numberedLog } from '../support/data.js';

const log = numberedLog(60_000);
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

    test('that takes many reads is read whole', () => {
      const noise = createHash('shake256', { outputLength: 1_500_000 })
        .digest('hex')
        .replace(/.{100}/g, '$& ::1\n');
      expect(ipsift(['count', 'a'], { cwd: folderWith({ a: pack(noise) }) })).toMatchObject({
        status: 0,
        stdout: '30000\t::1\n',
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
});

test('gzip that trickles in is not held back', async () => {
  const running = startIpsift([]);
  const packed = gzipSync('::1\n');
  running.child.stdin.write(packed.subarray(0, 1));
  await new Promise((resolve) => setTimeout(resolve, 200));
  running.child.stdin.write(packed.subarray(1));
  await eventually(() => expect(running.out).toBe('::1\n'));
});

test.each([
  ['zip', 'PK\x03\x04'],
  ['7z', "7z\xbc\xaf'\x1c"],
  ['UTF-32', '\xff\xfe\0\0'],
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

test.skipIf(lacks('tar'))('tar is read, and a compressed member is not passed over in silence', () => {
  const cwd = folderWith({ a: log, b: gzipSync('::2\n'), c: '::3\n' });
  expect(shell(`tar cz c | ${IPSIFT}`, { cwd })).toMatchObject({ status: 0, stdout: '::3\n' });
  expect(shell(`tar c a b c | ${IPSIFT} -6`, { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('cannot read b (gzip)'),
  });
});
