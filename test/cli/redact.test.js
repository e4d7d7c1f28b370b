import { chmodSync, chownSync, linkSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { preload } from '../guards/preload.js';
import { folderWith, IPSIFT, ipsift, lacks, onTerminal, shell } from '../support/command.js';
import { numberedLog, projectPath } from '../support/data.js';
import { utf16 } from '../support/streams.js';

const input = 'a 192.0.2.77 v1.2.3.4 1.2.3.4.0 [FE80::01%eth0]:22 8.8.8.8';
const stored = (name) => projectPath(`corpus/stored/${name}`);

test.each([
  ['redact', 'a [IP] v1.2.3.4 [IP].0 [[IP]%eth0]:22 [IP]'],
  ['redact --all -4 --text $&', 'a $& v$& $&.0 [FE80::01%eth0]:22 $&'],
  ['redact --sure --mask 16,16 --not-in 8.8.8.8', 'a 192.0.0.0 v1.2.3.4 1.2.3.4.0 [fe80::%eth0]:22 8.8.8.8'],
  ['redact --in shared', input],
  ['rewrite', 'a 192.0.2.77 v1.2.3.4 1.2.3.4.0 [fe80::1%eth0]:22 8.8.8.8'],
  ['rewrite --style uri', 'a 192.0.2.77 v1.2.3.4 1.2.3.4.0 [fe80::1%25eth0]:22 8.8.8.8'],
  ['rewrite --defang', 'a 192[.]0[.]2[.]77 v1.2.3.4 1.2.3.4.0 [fe80[:][:]1%eth0]:22 8[.]8[.]8[.]8'],
])('%s', (args, stdout) => {
  expect(ipsift(args.split(' '), { input })).toMatchObject({ status: 0, stdout, stderr: '' });
});

test('a cut file leaves no part of an address in the output', () => {
  const packed = gzipSync(numberedLog(50), { level: 0 });
  const { status, stdout } = ipsift(['redact'], { input: packed.subarray(0, packed.indexOf('10.0.0.40') + 7) });
  expect([status, stdout.slice(-14), stdout.includes('10.0')]).toEqual([2, 'event 40 from ', false]);
});

test('--stats tells what was replaced and what was left, by doubt', () => {
  const { stdout, stderr } = ipsift(['redact', '--stats'], { input });
  expect(stdout).toBe(ipsift(['redact'], { input }).stdout);
  expect(stderr).toContain(
    'replaced 4 (3 sure, 1 five-parts)\nipsift: left alone 1 (1 version); --all would cover them\n',
  );
});

test.skipIf(lacks('script'))('a terminal is told unasked when something was left', () => {
  const cwd = folderWith({ a: input, b: '::1' });
  expect(onTerminal(`${IPSIFT} redact a > out`, { cwd }).stdout).toMatch(/^ipsift: left alone 1 .*--all.*\r\n$/);
  expect(onTerminal(`${IPSIFT} redact b > out`, { cwd }).stdout).toBe('');
});

test('numbers run across files, and only a file that another follows gets a line end', () => {
  const cwd = folderWith({ a: '::1 10.0.0.1', empty: '', b: '10.0.0.1' });
  expect(ipsift(['redact', '--numbered', 'a', 'empty', 'b'], { cwd }).stdout).toBe('[IP-1] [IP-2]\n[IP-2]');
});

describe('keys', () => {
  test('are made new each time, and never over a file', () => {
    const cwd = folderWith();
    expect(ipsift(['keygen']).stdout).toMatch(/^[0-9a-f]{64}\n$/);
    expect(ipsift(['keygen']).stdout).not.toBe(ipsift(['keygen']).stdout);
    expect(ipsift(['keygen', '-o', 'key'], { cwd })).toMatchObject({ status: 0, stdout: '' });
    expect(statSync(join(cwd, 'key')).mode & 0o777).toBe(0o600);
    expect(ipsift(['keygen', '-o', 'key'], { cwd })).toMatchObject({
      status: 2,
      stderr: 'ipsift: key: file already exists\n',
    });
  });

  test('that were stored still give and undo the stored pseudonyms, in any encoding', () => {
    const [plain, hidden, key] = ['plain-1.log', 'pseudonymised-1.log', 'example-1.key'].map((name) =>
      readFileSync(stored(name), 'utf8'),
    );
    const cwd = folderWith({ wide: utf16(`\ufeff${key.trim().toUpperCase()}\r\n`) });
    for (const keyFile of [stored('example-1.key'), 'wide']) {
      expect(ipsift(['redact', '--pseudonym', '--key-file', keyFile], { cwd, input: plain }).stdout).toBe(hidden);
      expect(ipsift(['restore', '--key-file', keyFile], { cwd, input: hidden }).stdout).toBe(plain);
    }
  });

  const secret = '0123456789abcdef'.repeat(4);
  test.each([
    ['redact --pseudonym', /needs? --key-file/],
    ['restore', /needs? --key-file/],
    ['restore --key-file short', /short: a key is 64 hex digits/],
    ['restore --key-file equal', /halves of the key are equal/],
    [`restore --key-file ${secret}`, /never taken as an argument/],
    [`redact --pseudonym --key-file equal ${secret}`, /never taken as an argument/],
    [`redact --pseudonym --key=${secret}`, /never taken as an argument/],
    ['redact --text x --mask 24,48', /choose one/],
  ])('are not shown when %s fails', (args, message) => {
    const result = ipsift(args.split(' '), { input, cwd: folderWith({ short: secret.slice(1), equal: secret }) });
    expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
    expect(result.stderr).not.toContain('456789');
  });
});

describe('--in-place', () => {
  const read = (cwd, name) => readFileSync(join(cwd, name));

  test('keeps mode, owner, gzip, UTF-16 and links, and stays inside a folder', () => {
    const cwd = folderWith({
      'logs/a': '::1\n',
      'logs/b.gz': gzipSync('::2\n'),
      'logs/c': utf16('\ufeff::3'),
      far: '::4',
      named: '::5',
    });
    symlinkSync('../far', join(cwd, 'logs/link'));
    symlinkSync('named', join(cwd, 'link'));
    chmodSync(join(cwd, 'logs/a'), 0o640);
    if (process.getuid() === 0) chownSync(join(cwd, 'logs/a'), 12, 34);
    const { mode, uid, gid } = statSync(join(cwd, 'logs/a'));
    expect(ipsift(['redact', '--in-place', 'logs', 'link'], { cwd })).toMatchObject({
      status: 0,
      stdout: '',
      stderr: expect.stringMatching(/^ipsift: logs\/link: a link, which is not followed.*\n$/),
    });
    expect(statSync(join(cwd, 'logs/a'))).toMatchObject({ mode, uid, gid });
    expect([read(cwd, 'logs/a'), gunzipSync(read(cwd, 'logs/b.gz')), read(cwd, 'far'), read(cwd, 'named')].join()).toBe(
      '[IP]\n,[IP]\n,::4,[IP]',
    );
    expect(read(cwd, 'logs/c')).toEqual(utf16('\ufeff[IP]'));
    expect(lstatSync(join(cwd, 'link')).isSymbolicLink()).toBe(true);
    expect(readdirSync(join(cwd, 'logs'))).toEqual(['a', 'b.gz', 'c', 'link']);
  });

  test('rewrites a file that is named twice once', () => {
    const cwd = folderWith({ a: readFileSync(stored('plain-1.log')) });
    ipsift(['redact', '--pseudonym', '--key-file', stored('example-1.key'), '--in-place', 'a', './a'], { cwd });
    expect(read(cwd, 'a')).toEqual(readFileSync(stored('pseudonymised-1.log')));
  });

  test.skipIf(lacks('xz'))('leaves untouched what it cannot rewrite whole', () => {
    const files = {
      cut: gzipSync(numberedLog(999)).subarray(0, 2000),
      linked: Buffer.from('::1'),
      xz: shell('echo ::1 | xz').bytes,
    };
    const cwd = folderWith(files);
    linkSync(join(cwd, 'linked'), join(folderWith(), 'other'));
    const { status, stderr } = ipsift(['redact', '--in-place', '.'], { cwd });
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/hard links.*\n.*ends too soon\n.*cannot write the xz format.*\n.*no file was changed/),
    ]);
    expect(Object.fromEntries(readdirSync(cwd).map((name) => [name, read(cwd, name)]))).toEqual(files);
  });

  const record = Buffer.alloc(384);
  for (const [at, field] of Object.entries({ 0: '\x07', 4: '\x39\x05', 8: 'pts/0', 44: 'ann', 76: '203.0.113.7' }))
    record.write(field, Number(at));
  test.each([
    ['wtmp', record],
    ['a git index', Buffer.from('DIRC\0\0\0\x02logs/203.0.113.7.txt\n')],
    ['records after a text header', Buffer.concat([Buffer.from('records\n'), record, record, record])],
  ])('refuses %s, and changes no other file', (_, binary) => {
    const cwd = folderWith({ a: 'from 10.0.0.1\n', b: binary });
    expect(ipsift(['redact', '--in-place', '.'], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('b: it is a binary file'),
    });
    expect([readdirSync(cwd), String(read(cwd, 'a')), read(cwd, 'b')]).toEqual([['a', 'b'], 'from 10.0.0.1\n', binary]);
  });

  test('takes a log with a hole, stray zeros and Latin-1 for text', () => {
    const log = (address) => Buffer.from(`${'\0'.repeat(9000)}caf\xe9 ${address}\0 \x1b[0m\n\0\0\0x\0\n`, 'latin1');
    const cwd = folderWith({ a: log('10.0.0.1') });
    expect([ipsift(['redact', '--in-place', 'a'], { cwd }).status, read(cwd, 'a')]).toEqual([0, log('[IP]')]);
  });

  test.skipIf(process.platform !== 'linux')('refuses a file that is open for writing, but not for reading', () => {
    const cwd = folderWith({ a: '::1\n' });
    expect(shell(`exec 3>> a; ${IPSIFT} redact --in-place a 3>&-; exit`, { cwd }).stderr).toMatch(
      /\(bash\) has it open for writing/,
    );
    expect(shell(`exec 3< a; ${IPSIFT} redact --in-place a; cat a`, { cwd }).stdout).toBe('[IP]\n');
  });

  test.skipIf(lacks('setfacl'))('keeps an ACL', ({ skip }) => {
    const cwd = folderWith({ a: '::1\n' });
    if (shell('setfacl -m u:12:r a', { cwd }).status !== 0) skip('the file system has no ACLs');
    expect(shell(`${IPSIFT} redact --in-place a; cat a; getfacl -n a`, { cwd }).stdout).toMatch(/^\[IP].*user:12:r--/s);
  });

  test('leaves the original whole when no more can be written', () => {
    const log = numberedLog(50_000);
    const cwd = folderWith({ a: log });
    const result = shell(`trap '' XFSZ; ulimit -f 100; ${IPSIFT} redact --in-place a`, { cwd });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('ipsift: a: file too large\n') });
    expect([readdirSync(cwd), String(read(cwd, 'a')) === log]).toEqual([['a'], true]);
  });

  test.each([
    ['SIGKILL', 2],
    ['SIGINT', 1],
    ['SIGHUP', 1],
  ])('leaves the original whole at %s', (signal, filesLeft) => {
    const log = numberedLog(200_000);
    const cwd = folderWith({ a: log });
    const node = preload(({ after }) => {
      let writes = 0;
      after('writeSync', ([fd]) => fd > 2 && ++writes === 1 && process.kill(process.pid, process.env.SIGNAL));
    });
    ipsift(['redact', '--in-place', 'a'], { cwd, node, env: { SIGNAL: signal } });
    expect([readdirSync(cwd).length, String(read(cwd, 'a')) === log]).toEqual([filesLeft, true]);
  });
});
