import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { folderWith, ipsift, lacks, shell } from '../support/command.js';

const [TEXT, CLEAN] = ['host_203_0_113_9.cpu\n', 'host_[IP].cpu\n'];
const read = (...parts) => String(readFileSync(join(...parts)));

test.each([
  ['a single file', '203.0.113.9.log', '', '203.0.113.9.log', ''],
  ['a single file’s folder', '203.0.113.9/a.log', '', '203.0.113.9/a.log', ''],
  ['a single folder', '203.0.113.9/a.log', '', '203.0.113.9', 'a.log'],
  ['the current folder', '203.0.113.9/a.log', '203.0.113.9', '.', 'a.log'],
])('the address in the name of %s is hidden in its text', (_, file, start, input, inCopy) => {
  const root = folderWith({ [file]: TEXT });
  const cwd = join(root, start);
  expect(ipsift(['redact', '-o', join(root, 'out'), input], { cwd }).status).toBe(0);
  expect(ipsift(['redact', '--in-place', input], { cwd }).status).toBe(0);
  expect([read(root, 'out', inCopy), read(root, file)]).toEqual([CLEAN, CLEAN]);
});

test('so is that in the name of a compressed file', () => {
  const cwd = folderWith({ '203.0.113.9.gz': gzipSync(TEXT) });
  ipsift(['redact', '-o', 'out.gz', '203.0.113.9.gz'], { cwd });
  expect(String(gunzipSync(readFileSync(join(cwd, 'out.gz'))))).toBe(CLEAN);
});

test.skipIf(lacks('tar'))('so is that in the name of an archive, or of a file that is left out', () => {
  const cwd = folderWith({ 'in/a.log': TEXT, 'in/203.0.113.9.core': '\x7fELF\0\0' });
  shell('tar cf 203.0.113.9.tar in/a.log && tar cf both.tar in', { cwd });
  for (const input of ['203.0.113.9.tar', 'both.tar', 'in']) {
    ipsift(['redact', '-o', `clean-${input.length}.tar`, input], { cwd });
    expect(read(cwd, `clean-${input.length}.tar`)).toContain(CLEAN);
  }
});
