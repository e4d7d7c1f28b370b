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
    let readings = 0;
    after('openSync', ([path]) => /in.a$/.test(path) && ++readings === 2 && fs.renameSync('whole', 'in/b.gz'));
  });
  expect(ipsift(['redact', '-o', output, 'in'], { cwd, node })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('an input changed between the two readings'),
  });
  expect(readdirSync(cwd)).toEqual(['in']);
});

test.each([
  ['--output copy in', 0, 'in/b: written to meanwhile'],
  ['--in-place in', 2, 'in/b: it was written to meanwhile'],
])('%s tells of an address that comes only after the first reading', (args, status, message) => {
  const cwd = folderWith({ 'in/a': 'on host_198_51_100_77 ::1\n', 'in/b': '::2\n' });
  const node = preload(({ fs, after }) =>
    after('writeSync', ([fd]) => {
      if (fd > 2 && !globalThis.hasGrown) {
        globalThis.hasGrown = true;
        fs.appendFileSync('in/b', 'from 198.51.100.77\n');
      }
    }),
  );
  expect(ipsift(['redact', ...args.split(' ')], { cwd, node })).toMatchObject({
    status,
    stderr: expect.stringContaining(message),
  });
});

test('in place, what spells a known address and stays is told without a terminal', () => {
  const cwd = folderWith({ a: 'from 10.20.4.17\nroute 10.20.4 x\n' });
  expect(ipsift(['redact', '--in-place', 'a'], { cwd }).stderr).toContain('left alone 1 (1 partial)');
});
