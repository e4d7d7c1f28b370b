// Several open files, which are cleaned together.

import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { folderWith, lacks } from '../support/command.js';
import { useBrowser } from '../support/page.js';

describe.skipIf(lacks('chromium'))('the page', () => {
  const visit = useBrowser();

  async function visitWith(files, options = {}) {
    const [user, cwd] = [await visit(), folderWith(files)];
    await user.set(options);
    await user.open(cwd, ...Object.keys(files));
    return { user, cwd };
  }

  test('numbers its files together, in the preview as in the zip and by the command', async () => {
    const files = { 'z.log': 'from 192.0.2.1\n', 'é 192.0.2.3.gz': gzipSync('from 192.0.2.2 to 192.0.2.1\n') };
    const { user, cwd } = await visitWith(files, { Numbers: true });
    await user.field('File').selectOption({ index: 1 });
    await user.page.getByText('Clean', { exact: true }).click();
    await user.sees('#rows').toBe('from [IP-3] to [IP-1]');
    const copy = { 'z.log': 'from [IP-1]\n', 'é [IP-2].gz': 'gzip of from [IP-3] to [IP-1]\n' };
    expect(await user.copyByPage()).toEqual(copy);
    expect(await user.copyByCommand({ cwd })).toEqual(copy);
  });

  test('hides other spellings of what a later file or a name holds, and says why', async () => {
    const files = {
      'peer_198_51_100_77.log': 'flow 4D6433C6 of 203_0_113_9, build 5F3A9C01\n',
      '203.0.113.9.log': 'from 198.51.100.77\n',
    };
    const { user, cwd } = await visitWith(files, { Numbers: true });
    expect(await user.texts('#rows [data-fate=hidden]')).toEqual(['4D6433C6', '203_0_113_9']);
    await user.page.locator('#rows mark').first().click();
    await user.sees('#inspection strong').toBe('198.51.100.77');
    expect(await user.text('#inspection ul')).toContain('elsewhere in the open files');
    const copy = { 'peer_[IP-1].log': 'flow [IP-1] of [IP-2], build 5F3A9C01\n', '[IP-2].log': 'from [IP-1]\n' };
    expect(await user.copyByPage()).toEqual(copy);
    expect(await user.copyByCommand({ cwd })).toEqual(copy);
  });

  test('reads the name of a single file too', async () => {
    const { user, cwd } = await visitWith({ '203.0.113.9.log': '192.0.2.7 to 203_0_113_9' }, { Numbers: true });
    expect((await user.download()).name).toBe('[IP-1]-clean.log');
    expect(await user.copyByPage()).toBe('[IP-2] to [IP-1]');
    expect(await user.copyByCommand({ cwd })).toBe('[IP-2] to [IP-1]');
  });

  test('keeps names apart, and out of folders', async () => {
    const files = { '192.0.2.1.log': 'a', '192.0.2.2.log': 'b', '192.0.2.3.LOG': 'c', '[IP]~2.log': 'd' };
    const { user } = await visitWith(files);
    expect(await user.copyByPage()).toEqual({
      '[IP].log': 'a',
      '[IP]~2.log': 'b',
      '[IP]~3.LOG': 'c',
      '[IP]~2~2.log': 'd',
    });
    await user.set({ 'Placeholder text': '../a\\' });
    expect(Object.keys(await user.copyByPage())[0]).toBe('.._a_.log');
  });

  test('offers the other files while a refused one is shown', async () => {
    const files = { 'a.pdf': '%PDF-1.7 192.0.2.9', 'b.log': 'from 192.0.2.1', 'c.log': 'from 192.0.2.2' };
    const { user, cwd } = await visitWith(files, { Numbers: true });
    const copy = { 'b.log': 'from [IP-1]', 'c.log': 'from [IP-2]' };
    expect(await user.copyByPage()).toEqual(copy);
    expect(await user.copyByCommand({ cwd })).toEqual(copy);
    expect(await user.problem()).toContain('a.pdf');
    expect(await user.texts('#exports button:enabled')).toEqual(['Download 2 clean files as zip']);
    await user.field('File').selectOption({ index: 1 });
    await user.ready();
    expect(await user.texts('#exports button:disabled')).toEqual([]);
  });

  test('hides names, but not those of files', async () => {
    const files = { 'auth.log': 'see /var/log/auth.log on example.com', 'db.corp.log.1': 'nas.local' };
    const { user, cwd } = await visitWith(files, { Names: true });
    const text = 'see /var/log/auth.log on [DOMAIN]';
    expect(await user.copyByPage()).toEqual({ ...files, 'auth.log': text });
    await user.set({ 'Look-alikes': true });
    const copy = { 'auth.log': text, '[DOMAIN].log.1': '[DOMAIN]' };
    expect(await user.copyByPage()).toEqual(copy);
    expect(await user.copyByCommand({ cwd })).toEqual(copy);
  });

  test('leaves out a refused file and says so, and forgets a closed one', async () => {
    const files = { 'a.log': 'from 192.0.2.1', 'b.pdf': '%PDF-1.7 192.0.2.9', 'c.log': 'from 192.0.2.2' };
    const { user, cwd } = await visitWith(files, { Numbers: true });
    expect(await user.texts('#documents option')).toEqual(['a.log', 'b.pdf (left out)', 'c.log']);
    expect(await user.text('#left-out')).toContain('1 left out');
    expect(await user.copyByPage()).toEqual({ 'a.log': 'from [IP-1]', 'c.log': 'from [IP-2]' });
    await user.button('Close file').click();
    await user.sees('#problem').toContain('b.pdf');
    await user.button('Close file').click();
    await user.ready();
    expect(await user.text('#left-out')).toBe('');
    expect(await user.copyByPage()).toBe('from [IP-1]');
    expect(await user.copyByCommand({ cwd })).toBe('from [IP-1]');
  });
});
