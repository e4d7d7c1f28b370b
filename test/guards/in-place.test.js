import { chmodSync, readdirSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { folderWith, ipsift, lines } from '../support/command.js';
import { preload } from './preload.js';

const inPlace = (cwd, node) => ipsift(['redact', '--in-place', '.'], { cwd, node });
const contentsOf = (cwd) =>
  Object.fromEntries(readdirSync(cwd).map((name) => [name, readFileSync(join(cwd, name), 'latin1')]));

// Each leaves one sign only: the size, the time or the inode.
test.each([
  [
    'grows',
    '::2\n::3\n',
    (fs) => {
      fs.appendFileSync('b', '::3\n');
      fs.utimesSync('b', 1e9, 1e9);
    },
  ],
  ['is overwritten', '::3\n', (fs) => fs.writeFileSync('b', '::3\n')],
  [
    'is replaced',
    '::3\n',
    (fs) => {
      fs.writeFileSync('new', '::3\n');
      fs.utimesSync('new', 1e9, 1e9);
      fs.renameSync('new', 'b');
    },
  ],
])('no file is changed when one %s after it was read', (_, b, write) => {
  const cwd = folderWith({ a: '::1\n', b: '::2\n' });
  utimesSync(join(cwd, 'b'), 1e9, 1e9);
  const node = preload(({ fs, after }, write) => {
    let finished = 0;
    after('fchmodSync', () => ++finished === 2 && write(fs));
  }, write);
  expect(inPlace(cwd, node)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('b: it was written to meanwhile'),
  });
  expect(contentsOf(cwd)).toEqual({ a: '::1\n', b });
});

test('a file that grows while another is put in place keeps its new line', () => {
  const cwd = folderWith({ a: '::1\n', b: '::2\n' });
  const node = preload(({ fs, after }) => after('renameSync', () => fs.appendFileSync('b', '::3\n')));
  expect(inPlace(cwd, node)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/b: it was written to meanwhile[\s\S]*a: changed before the failure/),
  });
  expect(contentsOf(cwd)).toEqual({ a: '[IP]\n', b: '::2\n::3\n' });
});

test.skipIf(process.platform === 'win32')(
  'the whole new file is synced before the rename, and its folder after',
  () => {
    const cwd = folderWith({ a: '::1\n' });
    const node = preload(({ fs, after, tell }) => {
      after('renameSync', () => tell('step: rename'));
      const tellSync = (fd) => tell(`step: sync ${fs.fstatSync(fd).ino} of ${fs.fstatSync(fd).size}`);
      after('fsyncSync', ([fd]) => tellSync(fd));
      const { fsync } = fs;
      const slowly = (fd, done) => {
        tellSync(fd);
        done(null);
      };
      fs.fsync = (fd, done) => fsync(fd, () => setTimeout(slowly, 200, fd, done));
    });
    const steps = lines(inPlace(cwd, node).stderr).filter((line) => line.startsWith('step: '));
    const [file, folder] = [join(cwd, 'a'), cwd].map((path) => statSync(path).ino);
    expect(steps).toEqual([`step: sync ${file} of 5`, 'step: rename', expect.stringContaining(`sync ${folder} of`)]);
  },
);

test.skipIf(process.platform === 'win32').each(['--in-place a', '--output b a'])(
  'no other user can read the new text of a private file while it is written: %s',
  (args) => {
    const cwd = folderWith({ a: 'private ::1\n' });
    chmodSync(join(cwd, 'a'), 0o600);
    const node = preload(({ fs, after, tell }) => {
      process.umask(0);
      after('writeSync', ([fd]) => fd > 2 && tell(`mode ${fs.fstatSync(fd).mode.toString(8)}`));
    });
    const { stderr } = ipsift(['redact', ...args.split(' ')], { cwd, node });
    expect(new Set(stderr.match(/^mode .*/gm))).toEqual(new Set(['mode 100600']));
  },
);

test('no file is changed when a new one cannot be synced', () => {
  const cwd = folderWith({ a: '::1\n' });
  const node = preload(({ fs }) => {
    fs.fsync = (_, done) => done(new Error('i/o error'));
  });
  const { status, stderr } = inPlace(cwd, node);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/i\/o error\n.*no file was changed\n$/)]);
  expect(contentsOf(cwd)).toEqual({ a: '::1\n' });
});

test('a file that is put in the place of the temporary one is not written to', () => {
  const cwd = folderWith({ a: '::1\n', other: 'kept\n' });
  const node = preload(({ fs, after }) =>
    after('openSync', ([path, flags]) => {
      if (flags !== 'wx') return;
      fs.unlinkSync(path);
      fs.linkSync('other', path);
    }),
  );
  expect(ipsift(['redact', '--in-place', 'a'], { cwd, node }).stderr).toContain('was replaced meanwhile');
  expect(contentsOf(cwd)).toEqual({ a: '::1\n', other: 'kept\n' });
});

test('gzip in gzip is refused, since a layer would be lost', () => {
  const bytes = gzipSync(gzipSync('::1\n'));
  const cwd = folderWith({ a: bytes });
  expect(inPlace(cwd)).toMatchObject({ status: 2, stderr: expect.stringContaining('cannot write the gzip in gzip') });
  expect(contentsOf(cwd)).toEqual({ a: bytes.toString('latin1') });
});
