// What the page shows and hands out, against the command that it names.

import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { folderWith, ipsift, lacks, lines } from '../support/command.js';
import { cases, numberedLog, sampleLog } from '../support/data.js';
import { useBrowser } from '../support/page.js';
import { utf16 } from '../support/streams.js';

const mixed = `${sampleLog}${cases.map(({ input }) => input).join('\n')}\n`;
const short = `${sampleLog}café 77.100.51.198.dsl.example.net mask 255.255.255.0 192[.]0[.]2[.]9 ann@example.com
see http://192.0.2.1/a?b=198.51.100.2 and 192.000.002.010, x${'long 203.0.113.9,'.repeat(60)}
${'2001:db8::7/'.repeat(90)}
end 10.0.0.1`;

const OPTIONS = [
  {},
  { 'Placeholder text': `-it's "$gone"` },
  { Numbers: true, Names: true },
  { 'Your own domains': 'example.com, example.net' },
  { 'Stand-ins': true, 'MAC addresses': true },
  { 'IPv4 bits to keep': '16', 'Look-alikes': true },
  { 'Mask character': '*' },
  { Names: false, 'Look-alikes': false, 'Only addresses in': 'documentation, 10.0.0.0/8' },
];

describe.skipIf(lacks('chromium'))('the page', () => {
  const visit = useBrowser();
  const expectSame = (ours, theirs) => expect(ours.toString('latin1') === theirs.toString('latin1')).toBe(true);

  async function expectCommandsAgree(user, cwd) {
    expect(isDeepStrictEqual(await user.copyByPage(), await user.copyByCommand({ cwd }))).toBe(true);
    expectSame((await user.download('Real addresses as JSON')).bytes, await user.run('#find-command', { cwd }));
  }

  test('gives the bytes of the command, with each option', async () => {
    const cwd = folderWith({ '-my log.txt': mixed });
    const user = await visit();
    await user.open(cwd, '-my log.txt');
    for (const options of OPTIONS) {
      await user.set(options);
      await expectCommandsAgree(user, cwd);
    }
  });

  test('gives them for each kind of file, and across its reads', async () => {
    const files = {
      'large.log': Array.from(
        { length: 300 },
        (_, index) => numberedLog(9, index) + short.padStart(15_000, 'no address\n'),
      ).join('\n'),
      'crlf.log': Buffer.from(short.replaceAll('\n', '\r\n'), 'latin1'),
      'le.log': utf16(`\ufeff${short}`),
      'be.log.gz': gzipSync(utf16(short, 'utf16be')),
      'members.gz': Buffer.concat(
        [short.padStart(1_200_000, 'no address\n'), '', short].map((text) => gzipSync(text, { level: 0 })),
      ),
      'empty.log': '',
    };
    const cwd = folderWith(files);
    const user = await visit();
    await user.set({ Numbers: true });
    await user.open(cwd, ...Object.keys(files));
    for (const label of Object.keys(files)) {
      await user.field('File').selectOption({ label });
      await user.ready();
      await expectCommandsAgree(user, cwd);
    }
  });

  test.each([
    ['UTF-8', Buffer.from(short)],
    ['UTF-16', utf16(short)],
  ])('previews %s as it is, and as the command leaves it', async (encoding, content) => {
    const cwd = folderWith({ log: content });
    const user = await visit({ viewport: { width: 1400, height: 1200 } });
    await user.open(cwd, 'log');
    expect(await user.drawnText()).toBe(short);
    await user.page.getByText('Clean', { exact: true }).click();
    for (const options of OPTIONS) {
      await user.set(options);
      const clean = Buffer.from(await user.copyByCommand({ cwd }), 'latin1');
      expect(await user.drawnText()).toBe(clean.toString(encoding === 'UTF-8' ? 'utf8' : 'utf16le'));
    }
  });

  test('has the counts of the command', async () => {
    const cwd = folderWith({ log: `${sampleLog}192[.]0[.]2[.]9\n` });
    const user = await visit();
    await user.open(cwd, 'log');
    const counts = (...args) =>
      lines(ipsift(['count', '--decode', '--in', '::/0,0.0.0.0/0', ...args, 'log'], { cwd }).stdout).map((line) =>
        line.split('\t').reverse().join(' '),
      );
    expect(await user.texts('#top li')).toEqual(counts('--top', '10'));
    expect((await user.texts('#classes li')).sort()).toEqual(counts('--by', 'class').sort());
    expect(await user.text('#distinct')).toBe(`of ${counts().length} distinct`);
  });

  test('tells what explain tells', async () => {
    const line = 'Chrome/131.0.0.0 to [FE80::0001%eth0]:22';
    const user = await visit();
    await user.open(folderWith({ log: line }), 'log');
    await user.page.locator('#rows .look-alike').click();
    await user.sees('#inspection').toContain('131.0.0.0');
    const told = lines(ipsift(['explain', line]).stdout).filter((note) => /^ {2}(doubt|for|against)/.test(note));
    expect(await user.texts('#inspection li')).toEqual(told.map((note) => note.trim()));
    expect(told).toHaveLength(3);
    await user.page.locator('#rows .sure').click();
    await user.sees('#inspection strong').toBe('fe80::1');
    expect(await user.texts('#inspection dd')).toEqual(['IPv6 address', 'FE80::0001', 'link-local', '22', 'eth0']);
  });

  test('lets a verdict be overruled, and the command follows', async () => {
    const cwd = folderWith({ log: 'Chrome/131.0.0.0 from 192.0.2.1, 192.0.2.2 at 77.100.51.198.dsl.example.net\n' });
    const user = await visit();
    await user.open(cwd, 'log');
    const rule = async (value, action) => {
      await user.page.locator('#rows mark', { hasText: value }).click();
      await user.sees('#inspection strong').toBe(value);
      await user.button(action).click();
      await user.ready();
      await expectCommandsAgree(user, cwd);
      return String((await user.download()).bytes);
    };
    expect(await rule('131.0.0.0', 'Hide this value everywhere')).toBe(
      'Chrome/[IP] from [IP], [IP] at [IP].dsl.example.net\n',
    );
    expect(await rule('192.0.2.1', 'Keep this value everywhere')).toContain('from 192.0.2.1, [IP]');
    expect(await rule('77.100.51.198', 'Keep this value everywhere')).toContain('at 77.100.51.198.dsl');
    expect(await rule('192.0.2.1', 'Undo the overruling')).toContain('from [IP], [IP]');
  });

  test('keeps a log that is still being written as it was when chosen', async () => {
    const cwd = folderWith({ log: 'from 192.0.2.1\n' });
    const user = await visit();
    await user.open(cwd, 'log');
    appendFileSync(join(cwd, 'log'), 'later\n');
    await user.set({ Numbers: true });
    expect(String((await user.download()).bytes)).toBe('from [IP-1]\n');
  });

  test('takes pasted and dropped text, and copies the clean text', async () => {
    const user = await visit({ permissions: ['clipboard-read', 'clipboard-write'] });
    const { page } = user;
    const copied = async () => {
      await user.ready();
      await user.button('Copy clean text').click();
      await user.sees('#news').toContain('clipboard');
      return page.evaluate(() => navigator.clipboard.readText());
    };
    await page.evaluate(() => navigator.clipboard.writeText('é from 192.0.2.1'));
    await page.keyboard.press('Control+V');
    await user.sees('#rows').toBe('é from 192.0.2.1');
    expect(await copied()).toBe('é from [IP]');

    await user.button('Paste text').click();
    await user.field('Paste or type a log').last().fill('typed ::1');
    await user.button('Scan').click();
    await user.sees('#rows').toBe('typed ::1');

    const dataTransfer = await page.evaluateHandle(() => {
      const data = new DataTransfer();
      data.items.add(new File(['dropped 10.0.0.1'], 'a.log'));
      return data;
    });
    await page.dispatchEvent('main', 'drop', { dataTransfer });
    await user.sees('#rows').toBe('dropped 10.0.0.1');
    expect(await user.texts('#documents option')).toEqual(['pasted-1.txt', 'pasted-2.txt', 'a.log']);
  });
});
