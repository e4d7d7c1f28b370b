// The everyday path in Debian's Firefox. Playwright drives only its own build of it, so this uses WebDriver BiDi.

import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gunzipSync, gzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { eventually, folderWith, lacks, lastingFolderWith, shell } from '../support/command.js';
import { PAGE } from '../support/page.js';
import { PATIENCE_MS } from '../support/patience.js';

/** Firefox can resolve no name, uses no proxy, and starts none of its own requests. */
const NO_NETWORK = {
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'network.proxy.type': 0,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'dom.push.connection.enabled': false,
  'app.normandy.enabled': false,
  'browser.region.network.url': '',
  'browser.safebrowsing.downloads.enabled': false,
  'datareporting.healthreport.uploadEnabled': false,
  'extensions.getAddons.cache.enabled': false,
  'media.gmp-manager.updateEnabled': false,
};

describe.skipIf(lacks('firefox-esr'))('the page in Firefox', () => {
  let browser;
  let downloads;
  beforeAll(async () => {
    const { launch } = await import('puppeteer-core');
    downloads = lastingFolderWith({});
    browser = await launch({
      browser: 'firefox',
      executablePath: shell('command -v firefox-esr').stdout.trim(),
      timeout: PATIENCE_MS,
      defaultViewport: { width: 1400, height: 900 },
      extraPrefsFirefox: {
        ...NO_NETWORK,
        'browser.download.folderList': 2,
        'browser.download.dir': downloads,
        'browser.download.alwaysOpenPanel': false,
      },
    });
  }, 2 * PATIENCE_MS);
  afterAll(async () => {
    await browser?.close();
    rmSync(downloads, { recursive: true, force: true });
  });

  /** A script's error fails the test. */
  async function visit() {
    const page = await browser.newPage();
    page.setDefaultTimeout(PATIENCE_MS);
    const errors = [];
    page.on('pageerror', (error) => errors.push(error));
    onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
    });
    await page.goto(pathToFileURL(PAGE).href);
    await ready(page);
    return page;
  }

  const ready = (page) =>
    eventually(async () => expect(await page.$eval('#exports', (set) => set.disabled)).toBe(false));
  const sees = (page, selector, text) =>
    eventually(async () => expect(await page.$eval(selector, (element) => element.textContent)).toBe(text));

  async function pressControl(page, key) {
    await page.keyboard.down('Control');
    await page.keyboard.press(key);
    await page.keyboard.up('Control');
  }

  async function download(page, name) {
    await ready(page);
    await page.click('#save-text');
    const path = join(downloads, name);
    // Firefox makes an empty file first, and then moves the finished part over it.
    await eventually(() => {
      expect(existsSync(path) && readFileSync(path).length).toBeGreaterThan(0);
      expect(readdirSync(downloads)).toEqual([name]);
    });
    const bytes = readFileSync(path);
    rmSync(path);
    return bytes;
  }

  test('cleans pasted text, and downloads it', async () => {
    const page = await visit();
    await page.click('#paste');
    await page.type('#pasted', 'from 198.51.100.77 to [2001:db8::7]:22 as 198_51_100_77');
    await pressControl(page, 'a');
    await pressControl(page, 'x');
    await page.click('#paste-dialog [value=""]');
    await page.click('#viewer');
    await pressControl(page, 'v');
    await sees(page, '#documents', 'pasted-1.txt');
    await page.click('[name=mode][value=numbered]');
    await page.click('#views label:last-child');
    const clean = 'from [IP-1] to [[IP-2]]:22 as [IP-1]';
    await sees(page, '#rows', clean);
    expect(String(await download(page, 'pasted-1-clean.txt'))).toBe(clean);
  });

  test('cleans a plain and a gzip file into a zip', async () => {
    const cwd = folderWith({ 'a.log': 'from 192.0.2.1\n', 'b.log.gz': gzipSync('to 192.0.2.2\n') });
    const page = await visit();
    await (await page.$('#files')).uploadFile(join(cwd, 'a.log'), join(cwd, 'b.log.gz'));
    await sees(page, '#save-text', 'Download 2 clean files as zip');
    const members = unzipSync(await download(page, 'clean.zip'));
    expect(String(Buffer.from(members['a.log']))).toBe('from [IP]\n');
    expect(String(gunzipSync(members['b.log.gz']))).toBe('to [IP]\n');
  });
});
