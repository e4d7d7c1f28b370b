import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { preload } from '../guards/preload.js';
import { folderWith, ipsift } from '../support/command.js';

// The first reading misses the address in the file that is cut short, so the second would leave its other spelling.
test.each(['copy', 'copy.zip'])('no %s is written when an input is whole only at the second reading', (output) => {
  const whole = gzipSync('from 198.51.100.77\n');
  const cwd = folderWith({ 'in/a': 'on host_198_51_100_77\n', 'in/b.gz': whole.subarray(0, 12), whole });
  const node = preload(({ fs, after }) => {
    let opened;
    after('openSync', ([path], fd) => {
      if (String(path).endsWith('b.gz')) opened ??= fd;
    });
    after('closeSync', ([fd]) => fd === opened && fs.existsSync('whole') && fs.renameSync('whole', 'in/b.gz'));
  });
  expect(ipsift(['redact', '-o', output, 'in'], { cwd, node })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('an input changed between the two readings'),
  });
  expect(readdirSync(cwd)).toEqual(['in']);
});
