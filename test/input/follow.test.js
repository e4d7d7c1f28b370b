import {
  appendFileSync,
  closeSync,
  copyFileSync,
  openSync,
  renameSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { scanFiles } from '../../dist/lib/index.js';
import { eventually, folderWith, ipsift, lines, startIpsift } from '../support/command.js';
import { numberedAddress, numberedLog } from '../support/data.js';
import { utf16 } from '../support/streams.js';

/** Starts to follow `app.log`, and returns once it does: a missing path named after it is reported then. */
async function follow(files, args = ['app.log']) {
  const cwd = folderWith(files);
  const running = startIpsift([...args, '-F', 'later.log'], { cwd });
  await eventually(() => expect(running.err).toContain('later.log: no such file yet'));
  const sees = (text) => eventually(() => expect(running.out).toBe(text));
  const stop = async (signal = 'SIGTERM') => {
    running.child.kill(signal);
    return { status: await running.closed, out: running.out };
  };
  /** Does the work while the follower cannot look. */
  const unseen = async (work) => {
    running.child.kill('SIGSTOP');
    await sleep(50);
    work();
    running.child.kill('SIGCONT');
  };
  return { cwd, log: join(cwd, 'app.log'), running, sees, stop, unseen };
}

describe.skipIf(process.platform === 'win32')('--follow', () => {
  test.each(['SIGINT', 'SIGTERM'])(
    'starts at the end, holds half an address back, and flushes at %s',
    async (signal) => {
      const { log, sees, stop } = await follow({ 'app.log': '::1\nfrom 192.0' }, ['-nb', 'app.log']);
      appendFileSync(log, '.2.1\n192.0.2.2');
      await sees('2:9:192.0.2.1\n');
      appendFileSync(log, '2\n192.0.2.3');
      expect(await stop(signal)).toEqual({ status: 0, out: '2:9:192.0.2.1\n3:19:192.0.2.22\n' });
    },
  );

  test('reads UTF-16, from the start if asked, and a file that appears later', async () => {
    const { cwd, log, sees } = await follow({ 'app.log': utf16('\ufeff::1\r\n') }, ['--from-start', 'app.log']);
    appendFileSync(log, utf16('::2\r\n'));
    await sees('::1\n::2\n');
    writeFileSync(join(cwd, 'later.log'), '::3\n');
    await sees('::1\n::2\n::3\n');
  });

  test('keeps reading a renamed file that its writer still holds', async () => {
    const { log, sees } = await follow({ 'app.log': '' });
    const writer = openSync(log, 'a');
    renameSync(log, `${log}.1`);
    writeFileSync(log, '::1\n');
    await sees('::1\n');
    await sleep(1300);
    writeSync(writer, '::2\n');
    closeSync(writer);
    await sees('::1\n::2\n');
  });

  test('misses no file when there are two rotations between looks', async () => {
    const { log, sees, unseen } = await follow({ 'app.log': '::9\n', 'app.log.3': '::8\n' });
    await unseen(() => {
      for (const number of [1, 2]) {
        appendFileSync(log, `::${number}\n`);
        renameSync(log, `${log}.${3 - number}`);
      }
      writeFileSync(log, '::3\n');
    });
    await sees('::1\n::2\n::3\n');
  });

  test('takes unread lines from the copy when the file is truncated and outgrows its old size', async () => {
    const { log, sees, unseen } = await follow({ 'app.log': '::9\n' });
    await unseen(() => {
      appendFileSync(log, '::1\n');
      copyFileSync(log, `${log}.1`);
      truncateSync(log);
      appendFileSync(log, '::2 and a much longer line\n');
    });
    await sees('::1\n::2\n');
  });

  test.each(['', '::9\n'])('takes up copies that came and went between looks, after %j', async (content) => {
    const { log, sees, unseen } = await follow({ 'app.log': content });
    await unseen(() => {
      for (const number of [1, 2]) {
        appendFileSync(log, `::${number}\n`);
        copyFileSync(log, `${log}.${3 - number}`);
        truncateSync(log);
      }
      appendFileSync(log, '::3\n');
    });
    await sees('::1\n::2\n::3\n');
  });

  test.each([
    ['app.log', '::2\n'],
    ['.', '::1\n::2\n'],
  ])('of %s does not take a live app-1.log for a rotation of app.log', async (path, expected) => {
    const { cwd, log, running, stop } = await follow({ 'app.log': '', 'app-1.log': '::9\n' }, [path]);
    appendFileSync(join(cwd, 'app-1.log'), '::1\n');
    renameSync(log, `${log}.1`);
    writeFileSync(log, '::2\n');
    await eventually(() => expect(running.out).toContain('::2'));
    expect(lines((await stop()).out).sort()).toEqual(lines(expected));
  });

  test('of a folder reads a file once, wherever it is moved', async () => {
    const { cwd, log, sees, stop } = await follow({ 'app.log': '' }, ['.']);
    let expected = '';
    for (const number of [1, 2, 3, 4, 5, 6]) {
      appendFileSync(log, `::${number}\n`);
      expected += `::${number}\n`;
      await sees(expected);
      renameSync(log, join(cwd, `archived${number}`));
    }
    await sleep(500);
    expect((await stop()).out).toBe(expected);
  });

  test.each(['app.log', '.'])('of %s loses and repeats nothing under a busy writer that rotates', async (path) => {
    const { log, running, stop } = await follow({ 'app.log': '', 'old.gz': gzipSync('::1\n') }, [path]);
    for (let step = 0; step < 120; step++) {
      const text = numberedLog(50, 50 * step);
      appendFileSync(log, text.slice(0, -8));
      await sleep(10);
      appendFileSync(log, text.slice(-8));
      if (step % 40 === 15) renameSync(log, `${log}.${step}`);
      if (step % 40 === 35) {
        copyFileSync(log, `${log}.${step}`);
        truncateSync(log);
      }
    }
    await eventually(() => expect(lines(running.out).length).toBeGreaterThanOrEqual(6000));
    const expected = Array.from({ length: 6000 }, (_, index) => numberedAddress(index));
    expect(lines((await stop()).out).sort()).toEqual(expected.sort());
  });

  test('serves grep and count too', async () => {
    const grep = await follow({ 'app.log': '::1 old\n' }, ['grep', '--no-filename', '::1', 'app.log']);
    const count = await follow({ 'app.log': '::1 old\n' }, ['count', 'app.log']);
    for (const { log } of [grep, count]) appendFileSync(log, '::1 new\n::2\n::1\n');
    await grep.sees('::1 new\n::1\n');
    expect((await count.stop()).out).toBe('2\t::1\n1\t::2\n');
  });

  test.each([
    ['redact', 'new [IP]\n'],
    ['annotate', '{"message":"new ::2","related":{"ip":["::2"]}}\n'],
  ])('serves %s', async (command, expected) => {
    const { log, sees } = await follow({ 'app.log': `${numberedLog(200)}new :` }, [command, 'app.log']);
    appendFileSync(log, ':2\n');
    await sees(expected);
  });

  test('refuses a compressed file, and reads a pipe to its end', () => {
    const result = ipsift(['-F', 'a'], { cwd: folderWith({ a: gzipSync('::1\n') }), timeout: 20_000 });
    expect(result).toMatchObject({ status: 2, stderr: 'ipsift: a: cannot follow the gzip format\n' });
    expect(ipsift(['-F'], { input: '::1' }).stdout).toBe('::1\n');
  });

  test('is in the library', async () => {
    const log = join(folderWith({ a: '::1\n' }), 'a');
    const controller = new AbortController();
    const found = [];
    for await (const match of scanFiles(log, { follow: true, fromStart: true, signal: controller.signal })) {
      if (found.push(match.text) === 1) appendFileSync(log, '::2\n');
      else controller.abort();
    }
    expect(found).toEqual(['::1', '::2']);
  });
});
