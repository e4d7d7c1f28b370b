// A map under a disk that fails, and its lock among other users, containers and Windows.

import { chmodSync, cpSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createRestorer } from '../../dist/lib/index.js';
import { DistinctLimit, ValueTable } from '../../src/core/address/value-table.ts';
import { Lock } from '../../src/core/platform/node-lock.ts';
import { preload } from '../guards/preload.js';
import { COMMAND, folderWith, IPSIFT, ipsift, shell, start } from '../support/command.js';
import { projectPath } from '../support/data.js';

const REDACT = ['redact', '--numbered', '--map', 'm'];
const age = (path, seconds) => utimesSync(path, Date.now() / 1000 - seconds, Date.now() / 1000 - seconds);

/** Runs `script` in a process of its own, where `failOnce(name, fault)` puts `fault` before the next `fs[name]` on the map. */
function withFaults(script, ...args) {
  const cwd = folderWith();
  const program = `import fs from 'node:fs';
    import { syncBuiltinESMExports } from 'node:module';
    import { createRedactor } from ${JSON.stringify(projectPath('dist/lib/index.js'))};
    function failOnce(name, fault = () => {}) {
      const original = fs[name];
      fs[name] = (fd, data, ...rest) => {
        if (fs.fstatSync(fd).ino !== fs.statSync('m').ino) return original(fd, data, ...rest);
        fs[name] = original;
        syncBuiltinESMExports();
        fault(fd, data);
        throw Object.assign(new Error('ENOSPC: no space left on device, write'), { code: 'ENOSPC' });
      };
      syncBuiltinESMExports();
    }
    const attempt = (redact, text) => { try { return redact(text); } catch (error) { return error.message; } };
    console.log(JSON.stringify((${script})({ fs, createRedactor, failOnce, attempt }, ...${JSON.stringify(args)})));`;
  const { stdout, stderr } = shell(`"${process.execPath}" --input-type=module`, { cwd, input: program });
  expect(stderr).toBe('');
  return { result: JSON.parse(stdout), map: join(cwd, 'm') };
}

const FULL = 'the map m: no space left on device';

describe.skipIf(process.platform === 'win32')('after a failed write', () => {
  test.each([{ numbered: true }, { standIn: true }])('the map goes on, wherever the write ended: %j', (mode) => {
    const text = 'from 192.0.2.2 to 2001:DB8:7::7 by bob@example.com';
    const { result } = withFaults(
      ({ fs, createRedactor, failOnce, attempt }, options, text) =>
        Array.from({ length: 32 }, (_, step) => {
          fs.rmSync('m', { force: true });
          const [ours, theirs] = [createRedactor(options), createRedactor(options)];
          const first = ours('192.0.2.1');
          failOnce('writeFileSync', (fd, data) => fs.writeSync(fd, data, 0, Math.ceil((data.length * step) / 31)));
          const [failure, known] = [attempt(ours, text), ours('192.0.2.1')];
          const outputs = [first, known, theirs('192.0.2.9'), ours(text), theirs(text)];
          return { failure, outputs, map: fs.readFileSync('m', 'utf8') };
        }),
      { ...mode, map: 'm', kind: ['ip', 'email'] },
      text,
    );
    for (const { failure, outputs, map } of result) {
      const restore = createRestorer({ map: join(folderWith({ m: map }), 'm') });
      const restored = outputs.map((output) => restore(output).toLowerCase());
      expect([failure, outputs[3]]).toEqual([FULL, outputs[4]]);
      expect(restored).toEqual(['192.0.2.1', '192.0.2.1', '192.0.2.9', text.toLowerCase(), text.toLowerCase()]);
    }
  });

  test('entries that were not synced are not used until they are', () => {
    const { result } = withFaults(({ createRedactor, failOnce, attempt }) => {
      const redact = createRedactor({ numbered: true, map: 'm' });
      return [true, true, false].map((fails) => {
        if (fails) failOnce('fsyncSync');
        return attempt(redact, '192.0.2.1');
      });
    });
    expect(result).toEqual([FULL, FULL, '[IP-1]']);
  });

  test('the number on a line that was cut stays out of use', () => {
    const { result } = withFaults(({ fs, createRedactor, failOnce, attempt }) => {
      const redact = createRedactor({ numbered: true, map: 'm' });
      fs.appendFileSync('m', '{"replacement":"[IP-2]","value":"192.0');
      failOnce('writeFileSync');
      return [attempt(redact, '192.0.2.2'), redact('192.0.2.2 192.0.2.3')];
    });
    expect(result).toEqual([FULL, '[IP-1] [IP-3]']);
  });

  test('a spelling is noted again, and what was taken back counts towards no limit', () => {
    const { result, map } = withFaults(({ createRedactor, failOnce, attempt }) => {
      const redact = createRedactor({ numbered: true, map: 'm', maxDistinct: 1 });
      failOnce('writeFileSync');
      return [attempt(redact, 'at 2001:DB8::A'), redact('at 2001:DB8::A')];
    });
    expect(result).toEqual([FULL, 'at [IP-1]']);
    expect(createRestorer({ map })(result[1])).toBe('at 2001:DB8::A');
  });
});

test('a table finds the keys that are left after others are deleted', () => {
  const table = new ValueTable(1, new DistinctLimit());
  const keys = Int32Array.from({ length: 1500 }, (_, index) => index);
  for (const at of keys) table.add(keys, at, at + 1);
  for (const at of keys) if (at % 3 > 0) table.delete(keys, at);
  expect(keys.map((at) => table.get(keys, at))).toEqual(keys.map((at) => (at % 3 > 0 ? 0 : at + 1)));
  expect(table.size).toBe(500);
});

describe('the lock', () => {
  const deadPid = () => shell('echo $$').stdout.trim();

  function lockOf(holder) {
    const path = join(folderWith(), 'm.lock');
    new Lock(path).take();
    writeFileSync(path, holder(readFileSync(path, 'utf8').split(' ')[1]));
    return path;
  }

  test.each([
    ['a dead process beside us', 0, (space) => `${deadPid()} ${space} 1`],
    ['a live process', 30, (space) => `${process.pid} ${space} 1`],
    ['another container', 30, (space) => `${deadPid()} ${space}0 1`],
    ['version 0.1.0', 5, () => `${deadPid()} ${hostname()} 1`],
  ])('of %s is taken over at the age of %i seconds', (_, seconds, holder) => {
    const path = lockOf(holder);
    const lock = new Lock(path);
    if (seconds > 0 && process.platform === 'linux') {
      const started = Date.now();
      age(path, seconds - 4);
      expect(lock.tryToTake() && Date.now() - started < 3000).toBe(false);
    }
    age(path, seconds);
    expect([lock.tryToTake(), lock.isHeld]).toEqual([true, true]);
    lock.release();
    expect(readdirSync(dirname(path))).toEqual([]);
  });

  test.skipIf(shell('unshare --pid --fork true').status !== 0)('holds between containers with one host name', () => {
    const cwd = folderWith({ a: '192.0.2.1\n' });
    const lock = new Lock(join(cwd, 'm.lock'));
    lock.take();
    const started = Date.now();
    const node = preload(({ after }) => {
      let looks = 0;
      after('readFileSync', ([path]) => String(path).endsWith('m.lock') && ++looks === 20 && process.exit(7));
    });
    const { status } = shell(
      `unshare --pid --fork "${process.execPath}" ${node.join(' ')} "${COMMAND}" ${REDACT.join(' ')} a`,
      { cwd },
    );
    if (Date.now() - started < 25_000) expect([status, lock.isHeld]).toEqual([7, true]);
    lock.release();
    expect(shell(`unshare --pid --fork ${IPSIFT} ${REDACT.join(' ')} a`, { cwd }).stdout).toBe('[IP-1]\n');
  });

  test('waits while Windows deletes the last one, but not for a refusal that lasts', () => {
    const refusing = (times) =>
      ipsift(REDACT, {
        cwd: folderWith(),
        input: '192.0.2.1\n',
        node: preload(({ fs }, times) => {
          for (const name of ['openSync', 'readFileSync', 'unlinkSync']) {
            const original = fs[name];
            let left = times;
            fs[name] = (path, ...rest) => {
              if (!String(path).endsWith('.lock') || left-- <= 0) return original(path, ...rest);
              throw Object.assign(new Error('EPERM: operation not permitted, open'), { code: 'EPERM' });
            };
          }
        }, times),
      });
    expect(refusing(1)).toMatchObject({ status: 0, stdout: '[IP-1]\n' });
    expect(refusing(Infinity)).toMatchObject({ status: 2, stderr: expect.stringContaining('not permitted to make') });
  });

  test.skipIf(process.getuid?.() !== 0)('and the map are shared by the users of a group', async () => {
    const [cwd, programs] = [folderWith({ m: '' }), folderWith()];
    cpSync(dirname(COMMAND), programs, { recursive: true });
    chmodSync(programs, 0o755);
    shell('chown 61001:61000 . m && chmod 770 . && chmod 664 m', { cwd });
    const as = (uid, input) => {
      const run = start(process.execPath, [join(programs, 'ipsift.cjs'), ...REDACT], { cwd, uid, gid: 61000 });
      run.child.stdin.end(input);
      return run;
    };
    const outputOf = (run) => run.closed.then(() => run.out + run.err);
    expect(await outputOf(as(61002, '192.0.2.1\n'))).toBe('[IP-1]\n');
    expect(await outputOf(as(61001, '192.0.2.2\n'))).toBe('[IP-2]\n');
    expect(statSync(join(cwd, 'm')).mode & 0o777).toBe(0o660);
    // Version 0.1.0 lets nobody else read its lock.
    writeFileSync(join(cwd, 'm.lock'), `${process.pid} ${hostname()} 1`, { mode: 0o600 });
    age(join(cwd, 'm.lock'), 29);
    expect(await outputOf(as(61002, '192.0.2.3 192.0.2.2\n'))).toBe('[IP-3] [IP-2]\n');
  });
});
