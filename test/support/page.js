import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchChromium } from '../../bench/chromium.mjs';
import { IPSIFT, shell } from './command.js';
import { projectPath } from './data.js';
import { PATIENCE_MS } from './patience.js';

export const PAGE = projectPath('dist/cli/page.html');

/** Two packers give other bytes for one text. */
const comparable = (bytes) =>
  bytes[0] === 0x1f ? `gzip of ${gunzipSync(bytes).toString('latin1')}` : Buffer.from(bytes).toString('latin1');

/** The page as its user sees it. */
class User {
  requests = [];

  constructor(page) {
    this.page = page;
    page.context().on('request', (request) => this.requests.push(request.url()));
  }

  button = (name) => this.page.getByRole('button', { name, exact: true });
  field = (label) => this.page.getByLabel(label, { exact: true });
  text = (selector) => this.page.locator(selector).textContent();
  texts = (selector) => this.page.locator(selector).allTextContents();
  sees = (selector) => expect.poll(() => this.text(selector));
  ready = () => this.page.waitForFunction(() => !document.querySelector('#exports').disabled);
  problem = () => this.page.getByRole('alert').filter({ hasText: /./ }).textContent();
  choose = (cwd, ...names) => this.page.locator('#files').setInputFiles(names.map((name) => join(cwd, name)));

  async open(cwd, ...names) {
    await this.choose(cwd, ...names);
    await this.ready();
  }

  /** By label: true or false for a box, and else the text to type. */
  async set(options) {
    for (const [label, value] of Object.entries(options))
      await (typeof value === 'boolean' ? this.field(label).setChecked(value) : this.field(label).fill(value));
    await this.ready();
  }

  async download(name = /^Download .*clean/, press = () => this.button(name).click()) {
    const [download] = await Promise.all([this.page.waitForEvent('download'), press()]);
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }

  /** Runs a command line that the page shows. */
  async run(selector, options) {
    const result = shell(`ipsift() { ${IPSIFT} "$@"; }\n${await this.text(selector)}`, options);
    // A search that finds nothing ends with 1.
    expect([0, 1], result.stderr).toContain(result.status);
    return result.bytes;
  }

  /** What the shown command writes: one text, or several by name. Each character is a byte. */
  async copyByCommand(options) {
    const before = readdirSync(options.cwd);
    await this.run('#redact-command', options);
    const made = readdirSync(options.cwd).find((name) => !before.includes(name));
    const copy = join(options.cwd, made);
    const texts = readdirSync(copy).map((name) => [name, comparable(readFileSync(join(copy, name)))]);
    rmSync(copy, { recursive: true });
    return texts.length === 1 ? texts[0][1] : Object.fromEntries(texts);
  }

  /** The same of the download. */
  async copyByPage() {
    const { name, bytes } = await this.download();
    if (!name.endsWith('.zip')) return comparable(bytes);
    return Object.fromEntries(Object.entries(unzipSync(bytes)).map(([path, member]) => [path, comparable(member)]));
  }

  /** The rows that are drawn, joined to lines. */
  drawnText = () =>
    this.page.$$eval('#rows > div', (rows) =>
      rows.map((row, index) => (index > 0 && row.dataset.line.trim() ? '\n' : '') + row.textContent).join(''),
    );
}

/** Returns a function that opens the page. A script's error fails the test. */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());
  return async ({ url = pathToFileURL(PAGE).href, ...options } = {}) => {
    const context = await browser.newContext({ viewport: { width: 1400, height: 900 }, ...options });
    context.setDefaultTimeout(PATIENCE_MS);
    const errors = [];
    onTestFinished(async () => {
      await context.close();
      expect(errors).toEqual([]);
    });
    const page = await context.newPage();
    page.on('pageerror', (error) => errors.push(error));
    const user = new User(page);
    await page.goto(url);
    await user.ready();
    return user;
  };
}
