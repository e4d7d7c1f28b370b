import { chmodSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Header } from 'tar/header';
import { Pax } from 'tar/pax';
import { expect, test } from 'vitest';
import yazl from 'yazl';
import { folderWith, ipsift } from '../support/command.js';
import { preload } from './preload.js';

const BLOCK = 512;

/** An empty member of a tar. */
function member(fields) {
  const block = Buffer.alloc(BLOCK);
  new Header({ type: 'File', mode: 0o644, size: 0, mtime: new Date(0), ...fields }).encode(block);
  return block;
}
const tarOf = (...blocks) => Buffer.concat([...blocks, Buffer.alloc(2 * BLOCK)]);

/** The copy of an archive, with one character for each byte. */
function copyOf(archive) {
  const cwd = folderWith({ archive });
  expect(ipsift(['redact', '--output', 'copy', 'archive'], { cwd }).status).toBe(0);
  return readFileSync(join(cwd, 'copy'), 'latin1');
}

test('every text in the headers of a tar is redacted', () => {
  const copy = copyOf(
    tarOf(
      new Pax({ comment: 'archive-192.0.2.1' }, true).encode(),
      member({ path: 'file-192.0.2.2', uname: 'user-192.0.2.3', gname: 'group-192.0.2.4' }),
      new Pax({ comment: 'member-192.0.2.5', uname: 'paxuser-192.0.2.6', gname: 'paxgroup-192.0.2.7' }).encode(),
      member({ path: 'other' }),
      member({ path: 'hard', type: 'Link', linkpath: 'file-192.0.2.2' }),
      member({ path: 'absolute', type: 'SymbolicLink', linkpath: '/logs/far-192.0.2.8' }),
      member({ path: 'upwards', type: 'SymbolicLink', linkpath: '../near-192.0.2.9' }),
    ),
  );
  expect(copy.match(/\w*-192\.0\.2\.\d/g)).toBeNull();
  for (const word of ['archive', 'file', 'user', 'group', 'member', 'paxuser', 'paxgroup', '/logs/far', '../near'])
    expect(copy).toContain(`${word}-[IP]`);
});

test('the comment of a zip’s member is redacted', async () => {
  const zip = new yazl.ZipFile();
  zip.addBuffer(Buffer.from('text\n'), 'a', { fileComment: 'from 192.0.2.1' });
  zip.end();
  const copy = copyOf(await buffer(zip.outputStream));
  expect([copy.includes('from [IP]'), copy.includes('192.0.2')]).toEqual([true, false]);
});

test('a tar with a damaged header gives no copy, which would lack a member', () => {
  const archive = tarOf(member({ path: 'a' }), member({ path: 'b' }).fill('x', 0, 8), member({ path: 'c' }));
  const cwd = folderWith({ archive });
  expect(ipsift(['redact', '--output', 'copy', 'archive'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('a header is damaged'),
  });
  expect(readdirSync(cwd)).toEqual(['archive']);
});

test.skipIf(process.platform === 'win32')('set-id bits are not copied, since the copy may have another owner', () => {
  const cwd = folderWith({ 'in/folder/program': '::1\n' });
  const paths = ['folder', 'folder/program'];
  const modesIn = (top) => paths.map((path) => (statSync(join(cwd, top, path)).mode & 0o7777).toString(8));
  for (const path of paths) chmodSync(join(cwd, 'in', path), 0o6750);
  ipsift(['redact', '--output', 'out', 'in'], { cwd });
  expect([modesIn('in'), modesIn('out')]).toEqual([
    ['6750', '6750'],
    ['750', '750'],
  ]);
});

test('a slash in the placeholder leads no name out of the copy', () => {
  const cwd = folderWith({ 'in/192.0.2.1': 'text\n' });
  expect(ipsift(['redact', '--text', '../x', '--output', 'out', 'in'], { cwd }).status).toBe(0);
  expect(readdirSync(cwd, { recursive: true }).sort()).toEqual([
    'in',
    join('in', '192.0.2.1'),
    'out',
    join('out', '.._x'),
  ]);
});

test('a file that takes the copy’s name meanwhile is not replaced', () => {
  const cwd = folderWith({ a: '::1\n' });
  const node = preload(({ fs, after }) => after('fchmodSync', () => fs.writeFileSync('out', 'theirs')));
  expect(ipsift(['redact', '--output', 'out', 'a'], { cwd, node })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('out: it exists'),
  });
  expect([readdirSync(cwd), readFileSync(join(cwd, 'out'), 'utf8')]).toEqual([['a', 'out'], 'theirs']);
});

test('a signal between two files leaves no partial copy', () => {
  const cwd = folderWith({ 'in/a': '::1\n', 'in/b': '::2\n' });
  const node = preload(({ after }) => after('fchmodSync', () => process.emit('SIGINT')));
  expect([ipsift(['redact', '--output', 'out', 'in'], { cwd, node }).status, readdirSync(cwd)]).toEqual([2, ['in']]);
});
