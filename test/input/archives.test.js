import { hash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { scanFiles } from '../../dist/lib/index.js';
import { ZipWatch } from '../../src/core/bytes/zip-end.ts';
import { folderWith, IPSIFT, ipsift, lacks, lines, shell } from '../support/command.js';
import { numberedLog } from '../support/data.js';

const LONG = `${'long-'.repeat(30)}ü.log`;
const FILES = {
  'a.log': 'x\nfrom 192.0.2.1\n',
  'b.gz': gzipSync('from 192.0.2.2\n'),
  'w.txt': Buffer.from('\ufefffrom 192.0.2.3\r\n', 'utf16le'),
  'z.log': 'from 192.0.2.4\n',
};
const found = (archive) =>
  ['a.log}:2:192.0.2.1', 'b.gz}:1:192.0.2.2', 'w.txt}:1:192.0.2.3', 'z.log}:1:192.0.2.4'].map(
    (line) => `${archive}{${line}`,
  );
const NAMES = Object.keys(FILES).join(' ');

function made(line, files = FILES) {
  const cwd = folderWith(files);
  expect(shell(line, { cwd }).status).toBe(0);
  return cwd;
}

describe.skipIf(lacks('tar', 'zip', 'python3'))('archives', () => {
  test.each([
    ...['v7', 'ustar', 'gnu', 'pax'].map((format) => `tar --format=${format} -czf x ${NAMES}`),
    `tar -V label -cf x ${NAMES}`,
    ...['', '-0', '-fz', '-Z bzip2'].map((flag) => `zip -q ${flag} x.zip ${NAMES}; mv x.zip x`),
    `zip -q - ${NAMES} | gzip > x`,
  ])('are read by member, from a file and from a slow pipe: %s', (line) => {
    const cwd = made(`mkdir tmp; ${line}`);
    expect(ipsift(['--members', '-Hn', 'x'], { cwd })).toMatchObject({
      status: 0,
      stdout: `${found('x').join('\n')}\n`,
    });
    const piped = shell(`{ head -c 3 x; drained; tail -c +4 x; } | TMPDIR=tmp ${IPSIFT} --members -Hn`, { cwd });
    expect([lines(piped.stdout), readdirSync(join(cwd, 'tmp'))]).toEqual([found('(standard input)'), []]);
  });

  test('a tar is one text unless members are asked for, and hides no member', () => {
    const cwd = made(`tar cf inner ${NAMES}; tar cf x inner`);
    const bytes = readFileSync(join(cwd, 'x'), 'latin1');
    const place = (address) =>
      `${bytes.slice(0, bytes.indexOf(address)).split(/\r\n|\r|\n/).length}:${bytes.indexOf(address)}`;
    const whole = ipsift(['-Hnb', 'x'], { cwd });
    expect([whole.status, lines(whole.stdout)]).toEqual([
      0,
      [
        `x:${place('192.0.2.1')}:192.0.2.1`,
        'x{inner}{b.gz}:1:5:192.0.2.2',
        'x{inner}{w.txt}:1:12:192.0.2.3',
        `x:${place('192.0.2.4')}:192.0.2.4`,
      ],
    ]);
    const halves = [':2200', '2200:'].map((range) => ipsift(['--range', range, 'x'], { cwd }).stdout);
    expect(halves.join('')).toBe(ipsift(['x'], { cwd }).stdout);
  });

  test.each(['gnu', 'pax'])('long names and holes are kept in %s', (format) => {
    const cwd = made(
      `for n in 1 2 3 4 5 6; do truncate -s \${n}M ${LONG}; echo ' ::1' >> ${LONG}; done; tar --format=${format} -Scf x ${LONG}`,
      {},
    );
    expect(ipsift(['--members', '-Hb', 'x'], { cwd }).stdout).toBe(
      ipsift(['-Hb', LONG], { cwd }).stdout.replaceAll(LONG, `x{${LONG}}`),
    );
  });

  test('every command reads them, nested, and globs choose members', async () => {
    const cwd = made(`tar czf in.tgz b.gz z.log; zip -q x.zip a.log in.tgz w.txt`);
    const run = (...args) => lines(ipsift([...args, 'x.zip'], { cwd }).stdout);
    expect(run('grep', '-l', '192.0.2.2')).toEqual(['x.zip{in.tgz}{b.gz}']);
    expect(run('--member-glob', '*.log')).toEqual(['192.0.2.1', '192.0.2.4']);
    expect(run('--member-glob', '!in.tgz')).toEqual(['192.0.2.1', '192.0.2.3']);
    expect(run('count', '--prefix', '24')).toEqual(['4\t192.0.2.0/24']);
    expect(run('annotate')).toHaveLength(5);
    expect(run('redact', '--member-glob', '*.tgz')).toEqual(['from [IP]', 'from [IP]']);
    const { value } = await scanFiles(join(cwd, 'x.zip'), { memberGlob: 'z.*' }).next();
    expect(value.file).toBe(join(cwd, 'x.zip{in.tgz}{z.log}'));
  });

  test.each([
    ['encrypted', 'zip -q x.zip a.log; zip -qP secret x.zip big; zip -q x.zip z.log', /x.zip\{big\}: it is encrypted/],
    [
      'corrupt',
      'zip -q0 x.zip a.log big z.log; printf X | dd of=x.zip bs=1 seek=5000 conv=notrunc',
      /\{big\}: .*checksum/,
    ],
    ['cut in a zip', 'zip -q y.zip a.log z.log big; head -c 3000 y.zip > x.zip', /\{big\}: .*too soon/],
    ['cut in a streamed zip', 'zip -q - a.log z.log big | head -c 3000 > x.zip', /\{big\}: .*too soon/],
    ['cut in a tar', 'tar cf - a.log z.log big | head -c 9000 > x.zip', /\{big\}: the tar data ends too soon/],
    [
      'cut in its own gzip',
      'gzip < big | head -c 900 > b; tar cf x.zip a.log b z.log',
      /\{b\}: the gzip data ends too soon/,
    ],
    ['in two encodings', 'cat big w.txt > b; tar cf x.zip a.log b z.log', /the encoding changes/],
  ])('a member that is %s is named, and the others are read', (_, line, message) => {
    const cwd = made(`(${line}) 2> /dev/null; true`, { ...FILES, big: numberedLog(40_000) });
    for (const flags of [[], ['--members']]) {
      const result = ipsift(['--in', '192.0.2.1,192.0.2.4', ...flags, 'x.zip'], { cwd });
      expect(result).toMatchObject({
        status: 2,
        stdout: '192.0.2.1\n192.0.2.4\n',
        stderr: expect.stringMatching(message),
      });
    }
  });

  test.each([
    ['to a block', 'truncate -s 10240 x.zip'],
    ['with a megabyte', 'truncate -s 1M x.zip'],
    ['with a line end', 'echo >> x.zip'],
  ])('a zip that is padded %s is whole', (_, pad) => {
    const cwd = made(`zip -q x.zip a.log; ${pad}`);
    const line = `set -e; ${IPSIFT} x.zip - < x.zip; ${IPSIFT} redact -o y.zip x.zip; ${IPSIFT} redact y.zip`;
    expect(shell(line, { cwd })).toMatchObject({ status: 0, stdout: '192.0.2.1\n192.0.2.1\nx\nfrom [IP]\n' });
  });

  test('what follows a zip’s end is not passed over', () => {
    const cwd = made('zip -q a.zip a.log; zip -q z.zip z.log; cat a.zip z.zip > two; cat a.zip z.log > more');
    expect(ipsift(['two'], { cwd })).toMatchObject({ status: 2, stdout: '192.0.2.1\n192.0.2.4\n' });
    expect(ipsift(['more'], { cwd }).status).toBe(2);
  });

  test('split and self-extracting zips and lzma are refused by name, wherever they lie', () => {
    const cwd = made(
      String.raw`set -e; mkdir in; zip -q -s 64k in/s.zip big; zip -q p.zip big; zip -q -fz q.zip a.log
      printf '#!/bin/sh\nexit\n' | cat - p.zip > in/sh; cp in/sh adjusted.zip; zip -qA adjusted.zip; mv adjusted.zip in
      { printf MZ; head -c 600000 big; cat q.zip; echo signature; } > in/exe
      { cat in/sh; echo '# end'; } > in/script
      { head -c 600000 big; cat p.zip; head -c 200000 /dev/zero; } > in/padded
      python3 -c "if 1:
        import lzma
        for name, lc, size in ('a', 3, 1 << 23), ('b', 0, 70000):
          text = open('big', 'rb').read(9000)
          data = lzma.compress(text, lzma.FORMAT_ALONE, filters=[dict(id=lzma.FILTER_LZMA1, lc=lc)])
          header = data[:1] + size.to_bytes(4, 'little') + len(text).to_bytes(8, 'little')
          open('in/' + name, 'wb').write(header + data[13:])"
      tar cf x.tar in; zip -qr x.zip in`,
      { ...FILES, big: Array.from({ length: 5000 }, (_, n) => `${hash('sha512', `${n}`)} 192.0.2.1\n`).join('') },
    );
    const formatOf = (name) =>
      name.startsWith('s.') ? 'split zip' : name.length === 1 ? 'lzma' : 'self-extracting zip';
    const names = readdirSync(join(cwd, 'in'));
    expect(names).toContain('s.z03');
    for (const args of ['in', 'x.tar', 'x.zip', 'redact --in-place in', 'redact -o out in', 'redact -o out x.tar']) {
      const { status, stderr } = ipsift(args.split(' '), { cwd });
      const missed = names.filter(
        (name) => !new RegExp(`in/${name}\\b.* (${formatOf(name)} format|zip format in place)`).test(stderr),
      );
      expect([args, status, missed]).toEqual([args, 2, []]);
    }
    for (const name of ['sh', 'exe', 'b', 's.zip'])
      expect(shell(`cat in/${name} | ${IPSIFT} redact`, { cwd })).toMatchObject({ status: 2, stdout: '' });
    expect(shell(`cat in/s.zip | ${IPSIFT}`, { cwd }).stderr).toContain('split zip');
  });

  test('text is read though it has a part’s name or a zip in its middle', () => {
    const cwd = made(`zip -q p.zip b.gz; cp a.log a.z01; echo text | cat - p.zip z.log > s`);
    expect(shell(`cat s | ${IPSIFT} --in 192.0.2.1,192.0.2.4 a.z01 s -`, { cwd })).toMatchObject({
      status: 0,
      stdout: '192.0.2.1\n192.0.2.4\n192.0.2.4\n',
    });
  });

  test('one past a limit is refused', () => {
    const cwd = made('cp a.log 0; for n in 1 2 3 4 5 6 7 8 9; do tar czf $n $((n - 1)); done');
    expect(ipsift(['8'], { cwd }).status).toBe(0);
    expect(ipsift(['9'], { cwd })).toMatchObject({ status: 2, stderr: expect.stringContaining('more than 8 deep') });
    writeFileSync(join(cwd, 'zeros'), Buffer.concat(Array(128).fill(gzipSync(Buffer.alloc(1 << 24, ' ')))));
    shell('zip -q9 x.zip zeros z.log', { cwd });
    const { status, stdout, stderr } = ipsift(['x.zip'], { cwd });
    expect([status, stdout, lines(stderr)]).toEqual([2, '', [expect.stringContaining('over 2000 times its size')]]);
  });
});

test.skipIf(process.platform !== 'linux')('files whose names are no UTF-8 can be arguments', () => {
  const line = `echo ::1 > $'a\\xe8'; echo ::2 > $'a\\xe9'; ${IPSIFT} a*`;
  expect(shell(line, { cwd: folderWith() })).toMatchObject({ status: 0, stdout: '::1\n::2\n' });
});

test('a zip’s end is seen wherever the chunks are cut', () => {
  const bytes = Buffer.from(`${'stub '.repeat(20)}PK\x05\x06\0\0\0\0\x01\0\x01\0\x2f\0\0\0\0\0\0\0\x02\0hi\0\0`);
  for (let cut = 1; cut < bytes.length; cut++) {
    const watch = new ZipWatch().take(bytes.subarray(0, cut)).take(bytes.subarray(cut));
    expect([watch.format, watch.take(Buffer.from('more')).format]).toEqual(['self-extracting zip', undefined]);
  }
});

test('a hole is no part of the line after it, but a few zeros are', () => {
  const cwd = folderWith({ hole: `${'\0'.repeat(3 << 20)}a ::1\n${'\0'.repeat(70_000)}b ::1\n\0\0c ::1\n` });
  expect(ipsift(['grep', '-n', '--max-line', '1K', '::1', 'hole'], { cwd }).stdout).toBe(
    '1:a ::1\n2:b ::1\n3:\0\0c ::1\n',
  );
  expect(lines(ipsift(['annotate', 'hole'], { cwd }).stdout).map((line) => JSON.parse(line).message)).toEqual([
    'a ::1',
    'b ::1',
    '\0\0c ::1',
  ]);
});
