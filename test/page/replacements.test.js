// Stand-ins, visible masks and MAC addresses on the page, against the command that it names.

import { describe, expect, test } from 'vitest';
import { folderWith, lacks } from '../support/command.js';
import { useBrowser } from '../support/page.js';

describe.skipIf(lacks('chromium'))('the page', () => {
  const visit = useBrowser();

  async function visitWith(files) {
    const cwd = folderWith(files);
    const user = await visit();
    await user.open(cwd, ...Object.keys(files));
    async function copy() {
      const ours = await user.copyByPage();
      expect(ours).toEqual(await user.copyByCommand({ cwd }));
      return ours;
    }
    return { user, copy };
  }
  const marked = (user, fate) => user.texts(`#rows mark[data-fate=${fate}]`);

  test('numbers across files, and gives no number that a later text or name holds', async () => {
    const { user, copy } = await visitWith({
      'a.log': '192.0.2.1 and 2001:db8:a::9\n',
      'b.log': 'was [IP-1]\n',
      'c 198.18.0.2 [IP-2].log': '198.18.0.1, 2001:db8::1 and 192.0.2.1\n',
    });
    await user.set({ Numbers: true });
    expect(await copy()).toEqual({
      'a.log': '[IP-3] and [IP-4]\n',
      'b.log': 'was [IP-1]\n',
      'c [IP-5] [IP-2].log': '[IP-6], [IP-7] and [IP-3]\n',
    });
    await user.set({ 'Stand-ins': true });
    // The last file is drawn before any download has gone through the first.
    await user.field('File').selectOption({ index: 2 });
    await user.ready();
    await user.page.getByText('Clean', { exact: true }).click();
    await user.sees('#rows').toBe('198.18.0.5, 2001:db8::3 and 198.18.0.3');
    expect(await copy()).toEqual({
      'a.log': '198.18.0.3 and 2001:db8::2\n',
      'b.log': 'was [IP-1]\n',
      'c 198.18.0.4 [IP-2].log': '198.18.0.5, 2001:db8::3 and 198.18.0.3\n',
    });
  });

  test('marks what stand-ins leave as staying, and offers no overruling of it', async () => {
    const { user, copy } = await visitWith({ log: 'inet 192.0.2.1 mask 255.255.255.0 on 0.0.0.0:80 and [::]:80\n' });
    await user.set({ 'Stand-ins': true });
    expect(await copy()).toBe('inet 198.18.0.1 mask 255.255.255.0 on 0.0.0.0:80 and [::]:80\n');
    expect(await marked(user, 'stays')).toEqual(['255.255.255.0', '0.0.0.0', '::']);
    await user.page.locator('#rows mark', { hasText: '0.0.0.0' }).click();
    await user.sees('#inspection strong').toBe('0.0.0.0');
    expect(await user.page.locator('#overrule').isHidden()).toBe(true);
    await user.set({ Numbers: true });
    expect(await marked(user, 'stays')).toEqual([]);
  });

  test('leaves an address in the range of the stand-ins where a filter or the user keeps it', async () => {
    const { user, copy } = await visitWith({ log: 'from 10.0.0.1 to 198.18.0.1 and 198.18.0.2\n' });
    await user.set({ 'Stand-ins': true, 'Only addresses in': 'private' });
    expect(await copy()).toBe('from 198.18.0.3 to 198.18.0.1 and 198.18.0.2\n');
    expect(await marked(user, 'stays')).toEqual(['198.18.0.1', '198.18.0.2']);
    await user.set({ 'Only addresses in': '' });
    await user.page.locator('#rows mark', { hasText: '198.18.0.1' }).click();
    await user.button('Keep this value everywhere').click();
    await user.ready();
    expect(await copy()).toBe('from 198.18.0.3 to 198.18.0.1 and 198.18.0.4\n');
    expect(await marked(user, 'stays')).toEqual(['198.18.0.1']);
  });

  test('has no download once the stand-ins run out', async () => {
    const line = (_, index) => `from 10.${index >> 16}.${(index >> 8) & 255}.${index & 255}\n`;
    const { user } = await visitWith({ 'many.log': Array.from({ length: 131_071 }, line).join('') });
    await user.field('Stand-ins').check();
    expect(await user.problem()).toMatch(/^many\.log: the stand-ins have run out.*Choose Numbers/);
    expect(await user.button('Download clean text').isDisabled()).toBe(true);
    await user.set({ Numbers: true });
    expect(String((await user.download()).bytes).slice(-17)).toBe('from [IP-131071]\n');
  });

  test('writes a visible mask, and refuses one that cannot be written', async () => {
    const { user, copy } = await visitWith({ log: '203.0.113.7 2001:db8:1:2::3 mask 255.255.0.0\n' });
    for (const character of 'x-') {
      await user.set({ 'Mask character': character });
      expect(await copy()).toBe('203.0.113.? 2001:db8:1:?:?:?:?:? mask 255.255.0.0\n'.replaceAll('?', character));
    }
    expect(await marked(user, 'stays')).toEqual(['255.255.0.0']);
    await user.field('IPv4 bits to keep').fill('20');
    await user.sees('#problem').toContain('multiples of 8 and of 16');
    expect(await user.button('Download clean text').isDisabled()).toBe(true);
    await user.field('Mask character').fill('0');
    await user.sees('#problem').toContain('no hex digit');
    await user.set({ 'Mask character': '' });
    expect(await copy()).toContain('203.0.112.0 ');
  });

  test('marks what a mask leaves as staying, and warns of one that hides nothing', async () => {
    const { user, copy } = await visitWith({ log: '203.0.113.7 203.0.113.0 2001:DB8:1:2::3\n' });
    await user.set({ 'A mask': true });
    expect(await marked(user, 'stays')).toEqual(['203.0.113.0']);
    expect(await user.page.locator('#mask-warning').isHidden()).toBe(true);
    await user.set({ 'Mask character': 'x' });
    expect(await marked(user, 'stays')).toEqual([]);
    await user.set({ 'IPv4 bits to keep': '32' });
    expect(await marked(user, 'hidden')).toEqual(['2001:DB8:1:2::3']);
    expect(await user.text('#mask-warning')).toContain('every bit of IPv4 addresses');
    await user.set({ 'IPv6 bits to keep': '128' });
    expect(await marked(user, 'hidden')).toEqual([]);
    expect(await copy()).toBe('203.0.113.7 203.0.113.0 2001:DB8:1:2::3\n');
    expect(await user.page.locator('#mask-warning').isVisible()).toBe(true);
    await user.set({ Numbers: true });
    expect(await user.page.locator('#mask-warning').isHidden()).toBe(true);
  });

  test('names the field that is wrong by its label', async () => {
    const user = await visit();
    for (const [label, wrong, cause, right] of [
      ['IPv4 bits to keep', '33', 'from 0 to 32', '24'],
      ['IPv6 bits to keep', '', 'from 0 to 128', '48'],
      ['Mask character', '7', 'no hex digit', ''],
      ['Your own domains', 'a/b', 'such as example.com', ''],
      ['Only addresses in', ',', 'holds no address', ''],
      ['Only addresses in', 'AS64496', 'only the command', ''],
    ]) {
      await user.field(label).fill(wrong);
      await user.sees('#problem').toMatch(new RegExp(`^${label}: .*${cause}`));
      await user.set({ [label]: right });
    }
  });

  test('hides MAC addresses when asked', async () => {
    const { user, copy } = await visitWith({ log: '192.0.2.1 is 00:00:5E:00:53:01 or 0000.5e00.5301\n' });
    expect(await copy()).toBe('[IP] is 00:00:5E:00:53:01 or 0000.5e00.5301\n');
    await user.set({ 'MAC addresses': true });
    expect(await copy()).toBe('[IP] is [MAC] or [MAC]\n');
    await user.set({ 'Stand-ins': true });
    expect(await copy()).toBe('198.18.0.1 is [MAC-1] or [MAC-1]\n');
    await user.page.locator('#rows mark[data-fate=hidden]', { hasText: '0000.5e00.5301' }).click();
    await user.sees('#inspection strong').toBe('00:00:5e:00:53:01');
    expect(await user.texts('#inspection dd')).toEqual(['MAC address', '0000.5e00.5301']);
  });
});
