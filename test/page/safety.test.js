import { once } from 'node:events';
import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { unzipSync, zipSync } from 'fflate';
import { describe, expect, onTestFinished, test } from 'vitest';
import { folderWith, lacks, shell } from '../support/command.js';
import { numberedLog, sampleLog } from '../support/data.js';
import { PAGE, useBrowser } from '../support/page.js';
import { utf16 } from '../support/streams.js';

async function staticHost() {
  const paths = [];
  const server = createServer((request, response) => {
    paths.push(request.url);
    response
      .setHeader('content-type', 'text/html')
      .setHeader('access-control-allow-origin', '*')
      .end(readFileSync(PAGE));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return { url: `http://127.0.0.1:${server.address().port}/`, paths };
}

describe.skipIf(lacks('chromium'))('the page', () => {
  const visit = useBrowser();

  test.each(['a file', 'a host'])('from %s makes no request, and could make none', async (origin) => {
    const host = await staticHost();
    const user = await visit(origin === 'a host' ? { url: host.url } : {});
    await user.open(folderWith({ 'a.gz': gzipSync(sampleLog) }), 'a.gz');
    await user.set({ Names: true });
    await user.button('Next match').click();
    await user.sees('#inspection strong').toBe('203.0.113.7');
    expect(await user.copyByPage()).toContain('from [IP] port');
    expect(user.requests.filter((url) => !url.startsWith('blob:'))).toEqual([user.page.url()]);

    const tryFetch = (url) =>
      fetch(url).then(
        () => 'sent',
        () => 'refused',
      );
    for (const place of [user.page, user.page.workers()[0]])
      expect(await place.evaluate(tryFetch, `${host.url}x`)).toBe('refused');
    expect(host.paths).toEqual(origin === 'a host' ? ['/'] : []);
  });

  test('keeps a log and its name as text', async () => {
    const name = '=1+1 <img src=x onerror=alert(1)> 192.0.2.1.log';
    const markup = '<script>alert(1)</script><b id="injected">';
    const user = await visit();
    await user.open(folderWith({ [name]: `${markup} \u202e\x1b[2J from 192.0.2.1 +a@example.com` }), name);
    await user.set({ Names: true });
    expect(await user.drawnText()).toBe(`${markup} \\u202e\\x1b[2J from 192.0.2.1 +a@example.com`);
    expect(await user.texts('#documents option')).toEqual([name]);
    expect(await user.page.locator('img, #injected').count()).toBe(0);
    expect((await user.download()).name).toMatch(/ \[IP\]-clean\.log$/);
    const [header, ...records] = String((await user.download('Real addresses as CSV')).bytes)
      .trimEnd()
      .split('\r\n');
    expect(header).toBe('canonical,kind,class,line,start,end,text,port,prefix,zone,doubt,form,file');
    expect(records[0]).toBe(`192.0.2.1,ipv4,documentation,1,56,65,192.0.2.1,,,,,,'${name}`);
    expect(records.flatMap((record) => record.split(',')).filter((cell) => /^"?[=+@-]/.test(cell))).toEqual([]);
  });

  test('refuses what it cannot read, by name, and then offers no result', async () => {
    const packed = gzipSync(numberedLog(5000));
    const [text, odt] = ['from 192.0.2.1\n', 'application/vnd.oasis.opendocument.text'].map((part) =>
      Buffer.from(part),
    );
    const refusals = {
      'a.bin': [
        Buffer.from(Array.from({ length: 4096 }, (_, index) => (index * 7) % 31)),
        'a.bin: it is a binary file',
      ],
      'a.7z': [Buffer.from("7z\xbc\xaf'\x1c from 192.0.2.1", 'latin1'), 'a.7z: its format is 7z'],
      'a.docx': [zipSync({ 'word/document.xml': text, '[Content_Types].xml': text }), 'a.docx: it is a binary file'],
      'a.odt': [zipSync({ mimetype: odt, 'content.xml': text }, { level: 0 }), 'a.odt: it is a binary file'],
      'joined.log': [
        Buffer.concat([Buffer.alloc(5 * 2 ** 20, 'a line\n'), gzipSync(text)]),
        /^joined.log: .*(gzip|binary)/,
      ],
      'late.bin': [
        Buffer.concat([Buffer.alloc(5 * 2 ** 20, 'a '), Buffer.alloc(99, 5)]),
        'late.bin: it is a binary file',
      ],
      'cut.gz': [packed.subarray(0, -100), 'cut.gz: its gzip data is cut short or corrupt'],
      'mixed.log': [Buffer.concat([Buffer.from(numberedLog(500)), utf16('from 192.0.2.1\n')]), 'UTF-16'],
      'huge.log': ['', "huge.log: it holds more than the page's limit of 1 GiB"],
    };
    const cwd = folderWith(Object.fromEntries(Object.entries(refusals).map(([name, [content]]) => [name, content])));
    truncateSync(join(cwd, 'huge.log'), 2 ** 30 + 1);
    const user = await visit();
    for (const [name, [, message]] of Object.entries(refusals)) {
      await user.choose(cwd, name);
      await user.sees('#problem').toMatch(message);
      expect(await user.text('#remedy')).toBe('');
      expect(await user.button('Download clean text').isDisabled()).toBe(true);
      expect(await user.drawnText()).toBe('');
    }
  });

  test.skipIf(lacks('tar', 'cpio'))(
    'refuses an archive of mostly text, whose packed member it could not clean',
    async () => {
      const cwd = folderWith({ 'a.log': numberedLog(500), 'b.gz': gzipSync('from 192.0.2.1\n') });
      shell('tar --format=v7 -cf v7.tar a.log b.gz; ls a.log b.gz | cpio --quiet -o -H newc | gzip > a.cpio.gz', {
        cwd,
      });
      const user = await visit();
      for (const [name, format] of Object.entries({ 'v7.tar': 'tar', 'a.cpio.gz': 'cpio' })) {
        await user.choose(cwd, name);
        await user.sees('#problem').toContain(`${name}: its format is ${format}`);
        expect(await user.button('Download clean text').isDisabled()).toBe(true);
      }
    },
  );

  test.each([
    ['bundle.zip', 'clean.zip'],
    ['clean.zip', 'new-clean.zip'],
    [`-it's $(touch made) "a".zip`, 'clean.zip'],
    ["a\n\x15'; touch made; é\u202e.zip", 'clean.zip'],
  ])('gives a command that cleans the archive %j', async (name, copy) => {
    const cwd = folderWith({ [name]: zipSync({ 'a.log': Buffer.from('from 192.0.2.1\n') }) });
    const user = await visit();
    await user.set({ Numbers: true });
    await user.choose(cwd, name);
    await user.sees('#problem').toContain('its format is zip');
    expect(await user.text('#remedy')).toMatch(/^[ -~]+$/);
    await user.run('#remedy', { cwd });
    expect(readdirSync(cwd).sort()).toEqual([name, copy].sort());
    expect(String(Buffer.from(unzipSync(readFileSync(join(cwd, copy)))['a.log']))).toBe('from [IP-1]\n');
  });

  test('offers no result while an option is wrong', async () => {
    const user = await visit();
    await user.field('Only addresses in').fill('192.0.2.300');
    expect(await user.problem()).toContain('192.0.2.300');
    expect(await user.button('Copy clean text').isDisabled()).toBe(true);
    await user.set({ 'Only addresses in': 'private' });
    expect(await user.texts('#top li')).toEqual(['10.0.4.17 3']);
    expect(await user.page.locator('#trouble').isVisible()).toBe(false);
  });
});
