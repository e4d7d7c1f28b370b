// A number that is out before its entry is on the disk could go to another address after a crash.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { preload } from '../guards/preload.js';
import { folderWith, ipsift } from '../support/command.js';

/** Tells of each sync of the map or its folder, and of each moment at which numbers get out. */
function tellSteps({ fs, after, tell }) {
  const tellSync = (fd) => {
    const { ino, size } = fs.fstatSync(fd);
    if (ino === fs.statSync('maps').ino) tell('step: folder synced');
    if (ino === fs.statSync('maps/m', { throwIfNoEntry: false })?.ino) tell(`step: ${size} bytes synced`);
  };
  after('fsyncSync', ([fd]) => tellSync(fd));
  const { fsync } = fs;
  fs.fsync = (fd, done) =>
    fsync(fd, (error) => {
      tellSync(fd);
      done(error);
    });
  after('writeSync', ([fd]) => fd === 1 && tell('step: out'));
  after('renameSync', ([, to]) => !String(to).includes('maps') && tell('step: out'));
}

test.skipIf(process.platform === 'win32').each([[[]], [['--in-place']], [['--output', 'copy']]])(
  'the whole map is synced before a number gets out: %j',
  (target) => {
    const cwd = folderWith({ a: 'from 192.0.2.1 to 2001:db8::1\n', 'maps/.keep': '' });
    const { status, stderr } = ipsift(['redact', '--numbered', '--map', 'maps/m', ...target, 'a'], {
      cwd,
      node: preload(tellSteps),
    });
    const map = readFileSync(join(cwd, 'maps/m'), 'latin1');
    const steps = stderr.match(/(?<=^step: ).*/gm);
    expect([status, map, steps.at(-1)]).toEqual([0, expect.stringContaining('2001:db8::1'), 'out']);
    expect(steps.slice(0, steps.indexOf('out'))).toEqual(
      expect.arrayContaining([`${map.length} bytes synced`, 'folder synced']),
    );
  },
);
