// A mask that keeps every bit.

import { expect, test } from 'vitest';
import { ipsift } from '../support/command.js';

const input = '192.0.2.77 ::FFFF:192.0.2.78 2001:DB8:1:2::7\n';

test.each([
  ['32,128', 'IPv4 and IPv6', input],
  ['32', 'IPv4', '192.0.2.77 ::FFFF:192.0.2.78 2001:db8:1::\n'],
  ['24,128', 'IPv6', '192.0.2.0 ::ffff:192.0.2.0 2001:DB8:1:2::7\n'],
])('--mask %s warns, and leaves %s as it is written', (mask, families, stdout) => {
  const stderr = `ipsift: --mask ${mask} keeps every bit of ${families} addresses, so they are not hidden\n`;
  expect(ipsift(['redact', '--mask', mask], { input })).toMatchObject({ status: 0, stdout, stderr });
});

test.each([['31,127'], ['24,128', '-4']])('--mask %s does not warn', (...args) => {
  expect(ipsift(['redact', '--mask', ...args], { input })).toMatchObject({ status: 0, stderr: '' });
});
