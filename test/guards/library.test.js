import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createRedactor, createRestorer } from '../../dist/lib/index.js';
import { folderWith, ipsift, lines } from '../support/command.js';
import { jsonLines } from '../support/data.js';
import { utf16 } from '../support/streams.js';

const key = '0123456789abcdef'.padEnd(64, 'a');

test.each(['scalar', 'simd'])('a prefix is no longer than its address: %s', (backend) => {
  const cwd = folderWith({ a: '192.0.2.1/32\n192.0.2.1/33\n2001:db8::1/33\n2001:db8::1/128\n2001:db8::1/129\n' });
  const { stdout } = ipsift(['--json', 'a'], { cwd, env: { IPSIFT_BACKEND: backend } });
  expect(jsonLines(stdout).map(({ prefix }) => prefix ?? 'none')).toEqual([32, 'none', 33, 128, 'none']);
});

test('addresses that share a place in the cache of pseudonyms do not share a pseudonym', () => {
  // So many random values collide some dozens of times in a cache of 2^18 places.
  const numbers = fc.sample(fc.noBias(fc.integer({ min: 0x20000000, max: 0x7effffff })), { numRuns: 6000, seed: 1 });
  const addresses = [...new Set(numbers)].map((number) => [24, 16, 8, 0].map((shift) => (number >> shift) & 255));
  const log = addresses.map((octets) => `from ${octets.join('.')}\n`).join('');
  const hidden = createRedactor({ key })(log);
  expect(new Set(lines(hidden)).size).toBe(addresses.length);
  expect(createRestorer({ key })(hidden) === log).toBe(true);
});

test.each(['utf16le', 'utf16be'])('the placeholder after a masked address is in %s too', (encoding) => {
  const redact = createRedactor({ kind: ['ip', 'email'], mask: [8, 16] });
  expect(redact(utf16('\ufeff2001:db8::1@example.com end', encoding))).toEqual(
    utf16('\ufeff2001::[EMAIL] end', encoding),
  );
});
