import { expect, test } from 'vitest';
import { COMMAND, eventually, folderWith, start } from '../support/command.js';
import { preload } from './preload.js';

const MIB = 2 ** 20;

test('under a stalled reader, a thread stops reading ahead, and no output is lost', async () => {
  const lineWith = (address) => `from ${address} ${'x'.repeat(1008)}\n`;
  const count = 48 * 1024;
  const cwd = folderWith({ log: lineWith('192.0.2.10').repeat(count) });
  // One thread is stuck in its write. The other tells how much it has read when it first has to wait.
  const node = preload(({ fs, after, tell }) => {
    const [{ wait }, { writeSync }] = [Atomics, fs];
    let bytesRead = 0;
    let isWriter = false;
    after('readSync', (_, length) => {
      bytesRead += length;
    });
    fs.writeSync = (fd, ...rest) => {
      isWriter ||= fd === 1;
      return writeSync(fd, ...rest);
    };
    Atomics.wait = (...args) => {
      if (!isWriter) tell(bytesRead);
      return wait(...args);
    };
  });
  const running = start(process.execPath, [...node, COMMAND, 'redact', '--threads', '2', 'log'], { cwd });
  running.child.stdout.pause();
  await eventually(() => expect(running.err).toMatch(/^\d+\n/));
  const readAhead = Number.parseInt(running.err, 10);
  expect(readAhead).toBeGreaterThan(MIB);
  expect(readAhead).toBeLessThan(24 * MIB);
  running.child.stdout.resume();
  expect([await running.closed, running.out === lineWith('[IP]').repeat(count)]).toEqual([0, true]);
});
