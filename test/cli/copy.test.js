import { chmodSync, existsSync, readdirSync, readFileSync, readlinkSync, statSync, utimesSync } from 'node:fs';
import { join, win32 } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Names } from '../../src/run/targets/copy-names.ts';
import { folderWith, IPSIFT, ipsift, lacks, shell } from '../support/command.js';

const wide = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
const BINARY = Buffer.from('\x7fELF\0\0 192.0.2.9');

function bundle() {
  const cwd = folderWith({
    'in/192.0.2.1/a.log': 'from 192.0.2.1\r\n',
    'in/192.0.2.2.log.gz': gzipSync('from 192.0.2.2\n'),
    'in/192.0.2.3.log.gz': gzipSync('from 192.0.2.1\n'),
    'in/w.txt': wide('from 192.0.2.2\r\n'),
    'in/core': BINARY,
  });
  chmodSync(join(cwd, 'in/w.txt'), 0o640);
  utimesSync(join(cwd, 'in/w.txt'), 1e9, 1e9);
  shell('ln -s 192.0.2.3.log.gz in/latest', { cwd });
  return cwd;
}

function expectClean(folder) {
  const read = (name) => readFileSync(join(folder, name));
  expect(readdirSync(folder, { recursive: true }).sort()).toEqual([
    '[IP]',
    '[IP].log.gz',
    '[IP]/a.log',
    '[IP]~2.log.gz',
    'latest',
    'w.txt',
  ]);
  expect([String(read('[IP]/a.log')), String(gunzipSync(read('latest')))]).toEqual(['from [IP]\r\n', 'from [IP]\n']);
  expect(read('w.txt')).toEqual(wide('from [IP]\r\n'));
  expect(readlinkSync(join(folder, 'latest'))).toMatch(/^\[IP\]/);
  expect(statSync(join(folder, 'w.txt'))).toMatchObject({ mode: 0o100640, mtimeMs: 1e12 });
}

describe.skipIf(lacks('tar', 'zip', 'unzip', 'xz', 'python3'))('redact --output', () => {
  test('gives a folder for a folder, and a summary', () => {
    const cwd = bundle();
    shell('echo 192.0.2.7 > other; ln -s ../other in/away; mkdir empty', { cwd });
    for (const output of ['out', 'empty']) {
      const { status, stderr } = ipsift(['redact', '--output', output, 'in'], { cwd });
      expect(status).toBe(0);
      expect(stderr).toMatch(
        /away: left out[\s\S]*core: left out: it is binary[\s\S]*4 files rewritten.* 2 left out\n.*replaced 7 /,
      );
      expectClean(join(cwd, output));
    }
    ipsift(['redact', '--keep-binary', '--output', 'kept', 'in'], { cwd });
    expect(readFileSync(join(cwd, 'kept/core'))).toEqual(BINARY);
  });

  test.each([
    ['tar cJf a in', 'tar xJf b -C x'],
    ['tar --format=pax --pax-option comment=192.0.2.8 -V 192.0.2.8 -cf a in', 'tar xf b -C x'],
    ['echo at 192.0.2.8 | zip -qryz a.zip in; mv a.zip a', 'unzip -q b -d x'],
    ['zip -qry i.zip in; tar czf a i.zip', 'tar xzf b; unzip -q i.zip -d x'],
  ])('gives an archive for an archive: %s', (pack, unpack) => {
    const cwd = bundle();
    expect(shell(`set -e; mkdir x; ${pack}; ${IPSIFT} redact -o b a; ${unpack}`, { cwd }).status).toBe(0);
    expectClean(join(cwd, 'x/in'));
    expect(readFileSync(join(cwd, 'b'), 'latin1')).not.toContain('192.0.2');
  });

  test('keeps numbers across the bundle, and restore undoes pseudonyms', () => {
    const cwd = bundle();
    const numbered = shell(`${IPSIFT} redact --numbered -o n in; cat n/*1]/a.log; zcat n/*.gz; ls n`, { cwd });
    expect(numbered.stdout).toMatch(/^from \[IP-1]\r\nfrom \[IP-2]\nfrom \[IP-1]\n\[IP-1]\n\[IP-2].log.gz\n/);
    const roundTrip = `rm in/core; ${IPSIFT} keygen -o k; ${IPSIFT} redact --pseudonym --key-file k -o p in
      ${IPSIFT} restore --key-file k -o back p; diff -r -x '*.gz' -x latest in back && ! diff -r in p`;
    expect(shell(roundTrip, { cwd }).status).toBe(0);
  });

  test('writes gzip where the format’s program is missing, and says so', () => {
    const cwd = folderWith({ a: '::1\n' });
    shell('xz a; tar cJf in.tar.xz a.xz', { cwd });
    const { status, stderr } = ipsift(['redact', '-o', 'out.tar.xz', 'in.tar.xz'], { cwd, env: { PATH: '' } });
    expect([status, stderr]).toEqual([0, expect.stringMatching(/written as gzip[\s\S]*the copy is out.tar.gz/)]);
    expect(shell('tar xzOf out.tar.gz a.gz | zcat', { cwd }).stdout).toBe('[IP]\n');
  });

  test
    .skipIf(process.platform !== 'linux')
    .each([
      ...['gnu', 'pax'].map((format) => [`tar --format=${format} -cf a.x s`, 'tar xf b -C x']),
      ['zip -qry a.x s', 'unzip -q b -d x'],
    ])('keeps names and links that are not UTF-8: %s', (pack, unpack) => {
    const tree = String.raw`tree() { d=$1/$'d\xe9'; long=$'\xe9'${'n'.repeat(120)}; mkdir -p "$d"
      echo "a $2" > "$d"/$'caf\xe9'; echo b > "$d"/$'caf\xe8'; echo c > "$d/$long $2"; echo d > "$d/é"
      ln -s $'caf\xe8' "$d/short"; ln -s "$long $2" "$d/long"; }`;
    const line = `set -e; export LC_ALL=C; ${tree}; tree s 192.0.2.1; tree wanted '[IP]'; mkdir x
      ${pack}; ${IPSIFT} redact -o b a.x; ${unpack}; diff -r --no-dereference wanted x/s`;
    expect(shell(line, { cwd: folderWith() })).toMatchObject({ status: 0, stdout: '' });
  });

  test.each(['gnu', 'ustar', 'pax'])('keeps the owners’ names of a %s tar, redacted', (format) => {
    const line = String.raw`tar --format=${format} --owner=$'jos\xe9:104' --group=at-192.0.2.1:4 -cf a f
      ${IPSIFT} redact -o b a; LC_ALL=C tar tvf b | cut -d' ' -f2`;
    expect(shell(line, { cwd: folderWith({ f: '::1\n' }) }).stdout).toMatch(/^jos(\\351|\ufffd)\/at-\[IP]\n$/);
  });

  test('lets no member’s name lead outside', () => {
    const cwd = folderWith({ 'd/a': '::1\n' });
    const line = `cd d; tar cPf ../x ../d/a "$PWD/a"; cd ..; ${IPSIFT} redact -o y x; tar tPf y`;
    expect(shell(line, { cwd }).stdout).toBe(`__/d/a\n${cwd.slice(1)}/d/a\n`);
  });

  test('refuses a path that is in use or in the input, and leaves nothing after a failure', () => {
    const cwd = bundle();
    shell('ln -s in alias; head -c 25 in/latest > in/cut.gz', { cwd });
    for (const [output, message] of [
      ['in/w.txt', 'exists'],
      ['in', 'exists'],
      ['alias/new', 'inside the input'],
      ['out', 'cut.gz: '],
    ])
      expect(ipsift(['redact', '-o', output, 'in'], { cwd })).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(message),
      });
    expect([readdirSync(cwd), existsSync(join(cwd, 'in/new'))]).toEqual([['alias', 'in'], false]);
  });
});

describe('the names of a copy on Windows', () => {
  const namesWith = (placeholder) => new Names((text) => text.replace(/^192\.0\.2\.\d/, placeholder), true);

  test('keep the folders of hosts apart, and links lead where they led', () => {
    const names = namesWith('<IP>');
    const paths = ['192.0.2.1', '192.0.2.2', '_ip_'].map((host) => names.pathFor(win32.join('in', host, 'a.log')));
    expect(paths).toEqual(['in/_IP_/a.log', 'in/_IP_~2/a.log', 'in/_ip_~3/a.log']);
    expect(names.targetFor('in/latest', '192.0.2.2\\a.log')).toBe('_IP_~2/a.log');
    expect(names.targetFor('in/gone', 'C:\\logs\\192.0.2.2')).toBe('C:/logs/_IP_');
  });

  test.each([
    ['2001:db8::', '2001_db8__'],
    ['*"a|b?\\\t', '__a_b___'],
    ['x.', 'x_'],
    ['NUL.log', 'NUL_.log'],
  ])('do not hold %s', (placeholder, name) => {
    expect(namesWith(placeholder).pathFor('192.0.2.1')).toBe(name);
  });
});

describe.skipIf(lacks('setfacl'))('a copy is open to no more users than its original', () => {
  function withAcls() {
    const cwd = folderWith({ 'in/mask': '::1\n', 'in/denied': '::1\n', 'in/plain': '::1\n', 'in/sub/open': '::1\n' });
    shell('chmod 600 mask; chmod 644 denied sub/open; chmod 640 plain; chmod 700 sub', { cwd: join(cwd, 'in') });
    shell('setfacl -m u:12:rwx mask sub; setfacl -m u:12:- denied', { cwd: join(cwd, 'in') });
    return cwd;
  }
  const modeOf = (cwd, path) => (statSync(join(cwd, path)).mode & 0o777).toString(8);
  const modes = (cwd) => ['mask', 'denied', 'plain', 'sub', 'sub/open'].map((name) => modeOf(cwd, `out/${name}`));

  test('as a folder, a file or an archive', () => {
    const cwd = withAcls();
    shell(`${IPSIFT} redact -o out in; ${IPSIFT} redact -o one in/mask; ${IPSIFT} redact -o all.tar in`, { cwd });
    expect([...modes(cwd), modeOf(cwd, 'one')]).toEqual(['600', '600', '640', '700', '644', '600']);
    expect(shell('tar tvf all.tar in/mask', { cwd }).stdout).toMatch(/^-rw------- /);
  });

  test('where no ls shows the ACLs', () => {
    const cwd = withAcls();
    ipsift(['redact', '-o', 'out', 'in'], { cwd, env: { PATH: '' } });
    expect(modes(cwd)).toEqual(['600', '644', '600', '700', '644']);
  });

  test.skipIf(process.getuid?.() !== 0)('where the copy has another group', () => {
    const cwd = withAcls();
    shell(`chgrp 12 in/plain; ${IPSIFT} redact -o out in`, { cwd });
    expect(modeOf(cwd, 'out/plain')).toBe('600');
  });
});
