// Under keeps and filters, the marks, the preview, the download and the command tell one story.

import { describe, expect, test } from 'vitest';
import { folderWith, lacks } from '../support/command.js';
import { useBrowser } from '../support/page.js';

const LOG = `dns 2001:4860:4860::8888 and 2001:4860:4860::8844, peer 2001:4860:4860::
from 10.1.2.3 to 3.2.1.10, as 10_1_2_3 and 3_2_1_10
addr=0A010203 addr=0302010A ip-10-1-2-3 3.2.1.10.in-addr.arpa
::ffff:10.1.2.3 and 2002:a01:203::1, Chrome/131.0.0.0 request 0a010203-1111-4222-8333-444455556666`;

describe.skipIf(lacks('chromium'))('the page', () => {
  const visit = useBrowser();

  async function visitLog() {
    const [user, cwd] = [await visit(), folderWith({ log: LOG })];
    await user.open(cwd, 'log');
    const view = (name) => user.page.getByText(name, { exact: true }).click();

    /** Returns the clean text. */
    async function expectOneResult() {
      const clean = await user.copyByPage();
      expect(await user.copyByCommand({ cwd })).toBe(clean);
      await view('Clean');
      await expect.poll(user.drawnText).toBe(clean);
      const staying = await user.texts('#rows mark[data-fate=stays]');
      expect(await user.texts('#rows mark[data-fate=hidden]')).toEqual(clean.match(/\[IP(-\d+)?\]/g));
      await view('Original');
      await expect.poll(user.drawnText).toBe(LOG);
      expect(await user.texts('#rows mark[data-fate=stays]')).toEqual(staying);
      return clean;
    }

    async function keep(value) {
      await user.page.locator('#rows').getByText(value, { exact: true }).first().click();
      await user.sees('#inspection strong').toBe(value);
      await user.button('Keep this value everywhere').click();
      await user.ready();
    }
    return { user, keep, expectOneResult };
  }

  test.each([
    ['2001:4860:4860::8888', 'dns 2001:4860:4860::8888 and [IP'],
    ['3.2.1.10', '] to 3.2.1.10, as [IP'],
    ['10.1.2.3', 'from 10.1.2.3 to [IP'],
  ])('keeps %s whole beside a neighbour or a reverse that is hidden', async (value, part) => {
    const { user, keep, expectOneResult } = await visitLog();
    await keep(value);
    expect(await expectOneResult()).toContain(part);
    expect(await user.texts('#rows mark.kept')).toContain(value);
    await user.set({ Numbers: true });
    expect(await expectOneResult()).toContain(part);
  });

  test.each([
    ['private', '] to 3.2.1.10, as [IP'],
    ['public', 'from 10.1.2.3 to [IP'],
    ['2001:4860:4860::', 'dns 2001:4860:4860::8888 and 2001:4860:4860::8844, peer [IP'],
  ])('keeps what lies outside %s whole', async (filter, part) => {
    const { user, expectOneResult } = await visitLog();
    await user.set({ 'Only addresses in': filter });
    expect(await expectOneResult()).toContain(part);
    await user.set({ Numbers: true, 'Look-alikes': true });
    expect(await expectOneResult()).toContain(part);
  });

  test('keeps a value inside the filter', async () => {
    const { user, keep, expectOneResult } = await visitLog();
    await user.set({ 'Only addresses in': 'public' });
    await keep('2001:4860:4860::8844');
    expect(await expectOneResult()).toContain('dns [IP] and 2001:4860:4860::8844, peer [IP]\nfrom 10.1.2.3 to [IP]');
  });
});
