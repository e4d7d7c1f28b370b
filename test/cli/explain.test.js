import { expect, test } from 'vitest';
import { ipsift } from '../support/command.js';

test.each([
  ['1.2.3.256', 'no match: octet over 255'],
  ['1::2::3', 'no match: two "::"'],
  ['peer:1:2:3:4:5:6:7:8:9a', 'no match: more than eight groups'],
  ['std::vector', 'scope operator'],
  ['at 12:30:45', 'a time of day'],
  ['1.3.6.1.4.1', 'six or more dotted numbers'],
  ['[v1.2]', 'only as a host'],
  ['Chrome/131.0.0.0', 'looks like a version'],
  ['010.1.1.1', 'as decimal it is 10.1.1.1; as octal, to inet_aton and in URLs, 8.1.1.1'],
  ['http://3221225985/', 'reads it as 192.0.2.1; --legacy bsd'],
  ['1[.]2[.]3[.]4', '--decode finds it'],
  ['hello', 'Nothing in the text'],
])('explains why %s is not found', (text, reason) => {
  expect(ipsift(['explain', text])).toMatchObject({ status: 1, stdout: expect.stringContaining(reason) });
});

test('shows class, styles and a possible port', () => {
  const { status, stdout } = ipsift(['explain'], { input: '2001:db8::1:8080\r\n' });
  expect(status).toBe(0);
  for (const part of ['2001:db8::1 with port 8080', 'class documentation', 'expanded 2001:0db8:'])
    expect(stdout).toContain(part);
});

test('lists the evidence on both sides', () => {
  const { stdout } = ipsift(['explain', 'sent to frob-5.9.12.7 by tcp now']);
  expect(stdout).toMatch(/for: only small numbers.*talk of networks close by \(\+2\)\n/);
  expect(stdout).toContain('against: a name and a hyphen before it (-3)');
});

test('escapes control characters, and underlines the right columns', () => {
  expect(ipsift(['explain', '\x1b]語 10.0.0.1']).stdout).toMatch(/^\\x1b]語 10.0.0.1\n {8}\^{8}\n/);
});

test('refuses a long text', () => {
  expect(ipsift(['explain'], { input: 'a'.repeat(20_000) })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('at most'),
  });
});
