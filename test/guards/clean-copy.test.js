import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { gzipChunks } from '../../src/files/compression/gzip.ts';
import { keySecret, SecretFinder } from '../../src/run/secrets.ts';
import { folderWith, IPSIFT, ipsift, lacks, shell } from '../support/command.js';

const KEY = '8f3a1c5e9b7d2046aa51e3c7d90b4f6817c2e4a6980b3d5f7e1a2c4b6d8f9031';
const WITH_KEY = ['redact', '--pseudonym', '--key-file', 'key'];
const LOG = 'from 198.51.100.77\n';
const TWIN = 'host_198_51_100_77.cpu\n';
const text = (cwd, path) => readFileSync(join(cwd, path), 'utf8');
const listing = (cwd, path) => readdirSync(join(cwd, path), { recursive: true }).sort();
const output = (line, cwd) => String(shell(line, { cwd }).stdout);
const lines = (count, first = 0) =>
  Array.from(
    { length: count },
    (_, at) => `${'session '.repeat(12)}from 81.2.${(first + at) % 251}.${at % 199}\n`,
  ).join('');

async function collect(chunks) {
  const parts = [];
  for await (const chunk of chunks) parts.push(chunk);
  return Buffer.concat(parts);
}

test('a secret is found at any offset, and across chunks', () => {
  const finder = new SecretFinder([keySecret(Buffer.from(KEY, 'hex'))]);
  for (let offset = 0; offset < 70; offset++) {
    const bytes = Buffer.from(`${'x'.repeat(offset)}${KEY.slice(0, 32)}`);
    expect(finder.find(bytes)).toBeDefined();
    expect(finder.find(bytes.subarray(0, -1))).toBeUndefined();
    expect(() => [...bytes].map((byte) => Buffer.of(byte)).forEach(finder.watch())).toThrow('the key in use');
  }
});

test.each([0, 1, 512 * 1024, 1024 * 1024 + 1, 3_000_000])('gzip in blocks holds %i bytes', async (size) => {
  const plain = Buffer.from(lines(30_000)).subarray(0, size);
  const packed = await collect(gzipChunks([plain.subarray(0, 1000), plain.subarray(1000)]));
  expect(gunzipSync(packed).equals(plain)).toBe(true);
});

describe.skipIf(lacks('tar', 'zip', 'unzip'))('a clean copy', () => {
  test.each([[[]], [['--keep-binary']], [['--one-pass']]])('never holds the key, under %j', (args) => {
    const holders = {
      'in/same': `${KEY}\n`,
      'in/upper': `${KEY.toUpperCase()}\r\n`,
      'in/le': Buffer.from(`\ufeff${KEY}\r\n`, 'utf16le'),
      'in/be': Buffer.from(`\ufeff${KEY}`, 'utf16le').swap16(),
      'in/history.gz': gzipSync(`${lines(3000)}echo ${KEY} > key\n`),
      'in/wrapped': `${KEY.slice(0, 20)}\n${KEY.slice(20)}\n`,
      'in/secret.yaml': `key: ${Buffer.from(`K=${KEY}\n`).toString('base64')}\n`,
      'in/core.gz': gzipSync(Buffer.concat([Buffer.from('\x7fELF'), Buffer.alloc(2e6), Buffer.from(KEY, 'hex')])),
    };
    const cwd = folderWith({ key: KEY, 'in/a.log': LOG, [`in/${KEY}`]: LOG, ...holders });
    shell('zip -q k.zip key in/a.log; tar czf in/b.tgz k.zip', { cwd });
    const { status, stderr } = ipsift([...WITH_KEY, ...args, '-o', 'out', 'in'], { cwd });
    expect([status, listing(cwd, 'out')]).toEqual([0, ['[SECRET]', 'a.log', 'b.tgz']]);
    expect(stderr).toContain('in/b.tgz{k.zip}{key}: left out: it holds the key in use');
    expect(output('cd out; tar xf b.tgz; unzip -Z1 k.zip', cwd)).toBe('in/a.log\n');
  });

  test('--glob chooses members', () => {
    const cwd = folderWith({ 'd/a.log': LOG, 'd/b.txt': LOG, 'd/s.key': 'x\n' });
    shell('mkdir in; tar czf in/d.tgz d', { cwd });
    const filesIn = (path) => output(`tar tf ${path} | grep -v /$ | sort`, cwd);
    ipsift(['redact', '-g', '!*.key', '-o', '1.tgz', 'in/d.tgz'], { cwd });
    ipsift(['redact', '-g', '*.log', '-o', '2.tgz', 'in/d.tgz'], { cwd });
    ipsift(['redact', '-g', '*.tgz', '-g', '!*.key', '-o', '3', 'in'], { cwd });
    expect(['1.tgz', '2.tgz', '3/d.tgz'].map(filesIn)).toEqual([
      'd/a.log\nd/b.txt\n',
      'd/a.log\n',
      'd/a.log\nd/b.txt\n',
    ]);
  });

  test('takes office documents for binary, by their content', () => {
    const cwd = folderWith({
      'w/[Content_Types].xml': '<Types/>',
      'w/word/document.xml': '<t>81.2.</t><t>69.142</t>',
      'o/mimetype': 'application/vnd.oasis.opendocument.text',
      'o/content.xml': LOG,
      'z/content.xml': LOG,
    });
    shell('mkdir in; for d in w o z; do (cd $d; zip -qr ../in/$d.dat .); done; tar cf in/t.tar in/w.dat', { cwd });
    const { stderr } = ipsift(['redact', '-o', 'out', 'in'], { cwd });
    expect(stderr).toContain('t.tar{in/w.dat}: left out: it is an office document');
    expect(listing(cwd, 'out')).toEqual(['t.tar', 'z.dat']);
    ipsift(['redact', '--keep-binary', '-o', 'kept', 'in'], { cwd });
    expect(readFileSync(join(cwd, 'kept/o.dat'))).toEqual(readFileSync(join(cwd, 'in/o.dat')));
  });

  test.each(['d', 'd.tgz', 'd.zip'])('of %s has the format that its name says', (input) => {
    const cwd = folderWith({ 'd/s/198.51.100.77.log': LOG, 'd/empty': '' });
    shell('cd d; ln s/*.log hard; ln -s s/*.log soft; cd ..; tar czf d.tgz ./d; zip -qry d.zip d', { cwd });
    const unpackers = { 'c.tar': 'tar xf - <', 'c.tar.gz': 'tar xzf - <', 'C.TGZ': 'tar xzf - <', 'c.zip': 'unzip -q' };
    for (const [name, unpacker] of Object.entries(unpackers)) {
      expect(ipsift(['redact', '-o', name, input], { cwd }).status).toBe(0);
      const line = `rm -rf x; mkdir x; cd x; ${unpacker} ../${name} && cd d && cat 's/[IP].log' hard soft empty`;
      expect([name, output(line, cwd)]).toEqual([name, 'from [IP]\n'.repeat(3)]);
    }
  });

  test('of one file is packed or unpacked as its name says, or refused', () => {
    const cwd = folderWith({ 'd/a.log': LOG, 'b.gz': gzipSync(LOG) });
    shell(`${IPSIFT} redact -o 1.gz d/a.log; ${IPSIFT} redact -o 2.log b.gz; ${IPSIFT} redact -o 3.zip < d/a.log`, {
      cwd,
    });
    expect(output('gzip -dc 1.gz; cat 2.log; unzip -p 3.zip stdin', cwd)).toBe('from [IP]\n'.repeat(3));
    for (const [name, input] of [
      ['4.gz', 'd'],
      ['5.7z', 'd'],
      ['6.log', '3.zip'],
    ]) {
      const { status, stderr } = ipsift(['redact', '-o', name, input], { cwd });
      expect([status, existsSync(join(cwd, name))]).toEqual([2, false]);
      expect(stderr).toContain('end the name in .zip');
    }
  });

  test('gives a hint only where a glob would help', () => {
    const cwd = folderWith({
      'bad/a.gz': gzipSync(LOG).subarray(0, 20),
      'big/a.log': lines(2000),
      'big/b.log': lines(2000),
    });
    expect(ipsift(['redact', '-o', 'out', 'bad'], { cwd }).stderr).toContain('--glob');
    expect(ipsift(['redact', '-o', 'out', 'bad/a.gz'], { cwd }).stderr).not.toContain('--glob');
    for (const name of ['out', 'out.tar']) {
      const said = output(`trap '' XFSZ; ulimit -f 8; ${IPSIFT} redact -o ${name} big 2>&1`, cwd);
      expect(said).toMatch(/^.*too large\n.*nothing was written\n$/);
    }
    expect(readdirSync(cwd).sort()).toEqual(['bad', 'big']);
  });

  test('after Ctrl-C gives no hint, and leaves nothing of a pipe behind', () => {
    const cwd = folderWith({ 'a.log': lines(20_000) });
    // More than a pipe holds has gone in when the signal comes, so the command is reading.
    const line = `mkdir tmp; mkfifo pipe; TMPDIR=tmp ${IPSIFT} redact -o out pipe 2>&1 & { cat a.log; kill -INT $!; } > pipe; wait`;
    expect(output(line, cwd)).toBe('ipsift: interrupted; nothing was written\n');
    expect(listing(cwd, '.')).toEqual(['a.log', 'pipe', 'tmp']);
  });

  test('tells the report of each file that is not redacted', () => {
    const cwd = folderWith({ key: KEY, 'in/core': '\x7fELF\0', 'in/key': KEY });
    ipsift([...WITH_KEY, '--keep-binary', '--report', 'left', '-o', 'out', 'in'], { cwd });
    expect(text(cwd, 'left').trim().split('\n').map(JSON.parse)).toEqual([
      { file: 'in/core', fate: 'copied unredacted', reason: 'it is binary' },
      { file: 'in/key', fate: 'left out', reason: 'it holds the key in use' },
    ]);
  });

  test('knows the values of all that it writes, and of nothing else', () => {
    const cwd = folderWith({ 'in/a': TWIN, 'in/z.log': LOG, 'in/core': `\x7fELF\0 ${LOG}` });
    shell('ln -s 198_51_100_77 in/link', { cwd });
    ipsift(['redact', '-o', '1', 'in'], { cwd });
    ipsift(['redact', '-o', '2', '-g', '!z.log', 'in'], { cwd });
    ipsift(['redact', '-o', '3', '--one-pass', 'in'], { cwd });
    shell(`cat in/a in/z.log | ${IPSIFT} redact -o 4`, { cwd });
    expect(['1/a', '2/a', '3/a', '4'].map((path) => text(cwd, path))).toEqual([
      'host_[IP].cpu\n',
      TWIN,
      TWIN,
      'host_[IP].cpu\nfrom [IP]\n',
    ]);
    expect(output('readlink 1/link', cwd)).toBe('[IP]\n');
  });

  test.each([[WITH_KEY], [['redact', '--numbered']]])('is the same on any threads, under %j', (args) => {
    const large = lines(80_000);
    const cwd = folderWith({
      key: KEY,
      'in/a.log': TWIN + large + LOG,
      'in/b.log': `${large}${KEY}\n`,
      'in/192.0.2.1.gz': gzipSync(`\x7fELF\0${lines(9000)}`),
      'in/192.0.2.2.gz': gzipSync(lines(20_000, 7)),
      'in/d.log': Buffer.from(`\ufeff${lines(40_000)}`, 'utf16le'),
    });
    const [one, three] = ['1', '3'].map((threads) => ipsift([...args, '-j', threads, '-o', threads, 'in'], { cwd }));
    expect([three.status, three.stderr]).toEqual([0, one.stderr]);
    expect(output('diff -rq 1 3 && grep -cE "198.51|from 81.2.1.1$" 3/a.log', cwd)).toBe('0\n');
    expect(existsSync(join(cwd, '3/b.log'))).toBe(args !== WITH_KEY);
  });
});
