import { describe, expect, test } from 'vitest';
import { folderWith, lacks } from '../support/command.js';
import { numberedAddress, numberedLog } from '../support/data.js';
import { useBrowser } from '../support/page.js';

describe.skipIf(lacks('chromium'))('the page', () => {
  const visit = useBrowser();
  /** The numbers of the lines that are wholly in view. */
  const linesInView = ({ page }) =>
    page.$$eval('#rows > div', (rows) => {
      const view = document.querySelector('#viewer').getBoundingClientRect();
      const isInView = ({ top, bottom }) => top >= view.top - 1 && bottom <= view.bottom + 1;
      return rows.filter((row) => isInView(row.getBoundingClientRect())).map((row) => Number(row.dataset.line));
    });

  test('draws little of a long file, and reaches all of it', async () => {
    const count = 500_000;
    const log = `${numberedLog(count / 2)}from 9.9.9.9\n${numberedLog(count / 2 - 1, count / 2)}`;
    const user = await visit();
    const { page } = user;
    await user.open(folderWith({ log }), 'log');
    const inView = () => expect.poll(() => linesInView(user));
    await page.locator('#viewer').press('End');
    await inView().toContain(count);
    expect(await page.locator('#rows > div').count()).toBeLessThan(100);
    await page.$eval('#viewer', (viewer) => viewer.scrollTo(0, (viewer.scrollHeight - viewer.clientHeight) / 10));
    await inView().toContain(count / 10);
    await page.locator('#viewer').press('Home');
    await inView().toContain(1);
    await page.locator('#viewer').hover();
    await page.mouse.wheel(0, 300);
    await inView().toContain(35);
    await inView().not.toContain(10);

    await user.button('public 1').click();
    await user.sees('#rows .selected').toBe('9.9.9.9');
    await inView().toContain(count / 2 + 1);
    await user.button('Any').click();
    await user.sees('#inspection strong').toBe(numberedAddress(count / 2));
    await page.locator('#viewer').press('Home');
    await inView().toContain(1);
    await page.keyboard.press('p');
    await user.sees('#inspection strong').toBe(numberedAddress(count - 2));
    await inView().toContain(count);
  });

  test('shows progress, and can be cancelled', async () => {
    const user = await visit();
    await user.set({ Names: true });
    // This text is slow to scan for names.
    await user.choose(folderWith({ log: Buffer.alloc(64 * 2 ** 20, 'a.co 192.0.2.1\n') }), 'log');
    await user.page.waitForFunction(() => document.querySelector('#progress').value > 0);
    await user.button('Cancel').click();
    expect(await user.problem()).toBe('The scan was cancelled.');
    expect(await user.button('Download clean text').isDisabled()).toBe(true);
    await user.open(folderWith({ next: 'from 192.0.2.9' }), 'next');
    expect(await user.texts('#top li')).toEqual(['192.0.2.9 1']);
  });

  test('works by keyboard alone', async () => {
    const user = await visit();
    const { keyboard } = user.page;
    const tabTo = async (locator) => {
      for (let presses = 0; !(await locator.evaluate((target) => target === document.activeElement)); presses++) {
        expect(presses).toBeLessThan(60);
        await keyboard.press('Tab');
      }
    };
    await tabTo(user.button('Stays as look-alike 3'));
    await keyboard.press('Enter');
    await user.sees('#inspection strong').toBe('131.0.0.0');
    for (const key of 'nnp') await keyboard.press(key);
    await user.sees('#inspection strong').toBe('1.2.13.1');
    await user.sees('#rows .selected').toBe('1.2.13.1');
    await tabTo(user.button('Hide this value everywhere'));
    await keyboard.press('Enter');
    await tabTo(user.field('A placeholder'));
    await keyboard.press('ArrowDown');
    await user.ready();
    await tabTo(user.button('Download clean text'));
    const { bytes } = await user.download(undefined, () => keyboard.press('Enter'));
    expect(String(bytes)).toMatch(/zlib1g:amd64 1:\[IP-\d+\]-1/);
  });

  test('fits a narrow window, follows dark mode, and marks by more than colour', async () => {
    const user = await visit({ viewport: { width: 320, height: 640 } });
    const { page } = user;
    const name = `${'long'.repeat(40)}.log`;
    await user.open(
      folderWith({ [name]: '2001:db8:1111:2222:3333:4444:5555:6666 Chrome/131.0.0.0 i192.0.2.1 ::1' }),
      name,
    );
    await user.set({ 'Only addresses in': 'documentation' });
    await page.locator('#rows mark').first().click();
    await user.sees('#inspection').toContain('2001:db8');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
    const borders = await page.$$eval('#rows mark', (marks) =>
      marks.map((mark) => getComputedStyle(mark)).map((style) => `${style.borderTopStyle} ${style.borderBottomStyle}`),
    );
    expect(new Set(borders).size).toBe(4);
    const words = await page.$$eval('#rows mark', (marks) =>
      marks.map((mark) => getComputedStyle(mark, '::after').content),
    );
    expect(words).toEqual(['"hidden"', '"stays"', '"hidden"', '"stays"']);
    const redOfBackground = () =>
      page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
    expect(await redOfBackground()).toBeGreaterThan(200);
    await page.emulateMedia({ colorScheme: 'dark' });
    expect(await redOfBackground()).toBeLessThan(50);
  });
});
