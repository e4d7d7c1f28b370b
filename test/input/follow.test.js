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
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { scanFiles } from '../../dist/lib/index.js';
import { eventually, folderWith, ipsift, lines, startIpsift, suspend } from '../support/command.js';
import { numberedAddress, numberedLog } from '../support/data.js';
import { PATIENCE_MS } from '../support/patience.js';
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
    await suspend(running);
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

  const LEFT_OUT = 'app.log: the last word of an unfinished line is left out';

  test.each([
    [['redact'], 'from 203.0.113.77 sent 123456', 'from [IP] sent 123456'],
    [['redact'], 'took 0.25', 'took 0.25'],
    [['redact'], 'at 22:35:43', 'at 22:35:43'],
    [['redact'], 'from 10.0.0.1', 'from [IP]'],
    [['redact'], 'from 203.0.113.', 'from ', LEFT_OUT],
    [['redact'], 'from 2001:db8:5:1', 'from ', LEFT_OUT],
    [['redact', '--decode'], 'from 203[.]0[.]113[', 'from ', LEFT_OUT],
    [['rewrite'], '0::1 sent 12', '::1 sent 12'],
    [['grep', '-h', '::1'], '::1 sent 12', '::1 sent 12\n'],
    [['annotate'], '{"a":"::1","b":2}', '{"a":"::1","b":2,"related":{"ip":["::1"]}}\n'],
    [['find'], '192.0.2.77', '192.0.2.77\n'],
    [['find'], '::1 192.0.2.7', '::1\n', LEFT_OUT],
  ])('%j ends an unfinished line at a signal: %s', async (command, line, out, warning) => {
    const { log, running, stop } = await follow({ 'app.log': '' }, [...command, 'app.log']);
    appendFileSync(log, line);
    expect(await stop()).toEqual({ status: 0, out });
    expect(running.err.includes(LEFT_OUT)).toBe(warning !== undefined);
  });

  test.each([
    [['redact'], '::1 sent 123456', ' bytes\n', '[IP] sent 123456 bytes\n'],
    [['redact'], 'from 203.0.', '113.77 ok\n::2\n', 'from [IP] ok\n[IP]\n'],
    [['redact'], 'from 203.0.113.1', '77', 'from [IP]'],
    [['redact'], 'from 2001:db8::', '5:7 ok\n', 'from [IP] ok\n'],
    [['redact'], 'from 203.0.', `${'\0'.repeat(2000)}113.77\n`, 'from [IP]\n'],
    [['redact'], 'from 203.0.113.77', '2026 afresh\n', 'from [IP]2026 afresh\n'],
    [['redact'], 'sent 123456', '203.0.113.77 afresh\n', 'sent 123456[IP] afresh\n'],
    [['redact'], 'from 203.0.113.', 'afresh\n', 'from afresh\n'],
    [['grep', '-h', '203.0.113.77'], 'from 203.0.', '113.77 ok\n', 'from 203.0.113.77 ok\n'],
    [['-n'], 'from 203.0.', '113.77\r\n::2\n', '2:203.0.113.77\n2:::2\n'],
  ])('%j loses and leaks nothing where a truncation follows %j', async (command, line, rest, out) => {
    const { log, running, stop, unseen } = await follow({ 'app.log': '' }, [...command, 'app.log']);
    const first = '203.0.113.77\n';
    appendFileSync(log, first + line);
    await eventually(() => expect(running.out).toMatch(/\n/));
    await unseen(() => {
      copyFileSync(log, `${log}.1`);
      writeFileSync(log, rest);
    });
    expect((await stop()).out.replace(/.*\n/, '')).toBe(out);
  });

  test('finds the rest of a cut line in a later copy, and in UTF-16', async () => {
    const { log, sees, unseen } = await follow({ 'app.log': '' });
    appendFileSync(log, utf16('\ufeff::1\nfrom 203.0.'));
    await sees('::1\n');
    await unseen(() => {
      copyFileSync(log, `${log}.2`);
      writeFileSync(`${log}.1`, utf16('113.77 was here\n'));
      truncateSync(log);
    });
    await sees('::1\n203.0.113.77\n');
  });

  test.each(['app.log.1', 'app.log'])('waits for the rest of an address after a renaming, in %s', async (name) => {
    const { cwd, log, sees } = await follow({ 'app.log': '' }, ['redact', 'app.log']);
    appendFileSync(log, 'from 192.0.2.1\nfrom 203.0.');
    await sees('from [IP]\n');
    renameSync(log, `${log}.1`);
    await sleep(1300);
    appendFileSync(join(cwd, name), '113.77\n');
    await sees('from [IP]\nfrom [IP]\n');
  });

  test.each([
    ['2001:db8::', '211:22ff:fe33:4455', 0],
    ['203.0.113.7', '7', 0],
    ['20', '3.0.113.77', 0],
    ['203.0.113.7', '7', 1300],
  ])('joins %s and %s across a renaming, %d ms later', async (head, rest, pause) => {
    const { log, sees } = await follow({ 'app.log': '' }, ['redact', 'app.log']);
    appendFileSync(log, `from 192.0.2.1\nfrom ${head}`);
    await sees('from [IP]\n');
    renameSync(log, `${log}.1`);
    writeFileSync(log, '');
    await sleep(pause);
    appendFileSync(log, `${rest} x\n`);
    await sees('from [IP]\nfrom [IP] x\n');
  });

  test('does not start inside an address of a very long line', async () => {
    const { log, sees } = await follow({ 'app.log': `${'a '.repeat(50_000)}203.0.` }, ['redact', 'app.log']);
    appendFileSync(log, '113.77\n');
    await sees('[IP]\n');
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
    const result = ipsift(['-F', 'a'], { cwd: folderWith({ a: gzipSync('::1\n') }), timeout: PATIENCE_MS });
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

  test('reads what follows a truncation just before the end, however slow the machine', async () => {
    let now = Date.now();
    const clock = vi.spyOn(Date, 'now').mockImplementation(() => (now += 100));
    onTestFinished(() => clock.mockRestore());
    const log = join(folderWith({ a: '::1\n' }), 'a');
    const controller = new AbortController();
    const found = [];
    for await (const match of scanFiles(log, { follow: true, fromStart: true, signal: controller.signal })) {
      if (found.push(match.text) === 1) writeFileSync(log, '::2\n');
      controller.abort();
    }
    expect(found).toEqual(['::1', '::2']);
  });
});
