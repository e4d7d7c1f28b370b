import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { eventually, folderWith, lacks, lines, shell, startIpsift, suspend } from '../support/command.js';

const RULES = [
  'create\nolddir old',
  'copytruncate\nolddir old',
  'copytruncate\nolddir ../beside',
  'copytruncate\ncompress',
  'copytruncate\ndateext\ndateformat -%Y%m%d%s\nextension .log',
];

test.skipIf(lacks('logrotate')).each(RULES.flatMap((rules) => ['logs', 'logs/app.log'].map((path) => [path, rules])))(
  '-F %s loses and repeats nothing under logrotate with %j',
  async (path, rules) => {
    const cwd = folderWith({ 'logs/app.log': '10.0.0.0\n', 'logs/old/.keep': '', 'beside/.keep': '' });
    const log = join(cwd, 'logs/app.log');
    writeFileSync(join(cwd, 'rules'), `${log} {\nrotate 5\n${rules}\n}\n`, { mode: 0o644 });
    const running = startIpsift(['-F', '--from-start', path], { cwd });
    const written = ['10.0.0.0'];
    const write = () => appendFileSync(log, `${written[written.push(`10.0.0.${written.length}`) - 1]}\n`);
    const caughtUp = () => eventually(() => expect(lines(running.out)).toEqual(written));
    for (let round = 0; round < 2; round++) {
      await caughtUp();
      // Stopped, it cannot see the last line before the rotation.
      await suspend(running);
      write();
      expect(shell('logrotate -f -s state rules', { cwd })).toMatchObject({ status: 0 });
      write();
      await sleep(rules.includes('dateext') ? 1000 : 200);
      running.child.kill('SIGCONT');
    }
    await sleep(400);
    await caughtUp();
  },
);
