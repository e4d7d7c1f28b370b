import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createRedactor, createRedactStream, createRestorer, scan } from '../../dist/lib/index.js';
import { addressLike, check, cut, cutPoints, logText } from '../support/arbitraries.js';
import { projectPath } from '../support/data.js';
import { through } from '../support/streams.js';

const stored = (name) => readFileSync(projectPath(`corpus/stored/${name}`), 'utf8');
const key = stored('example-1.key');
const [pseudonymise, restore] = [createRedactor({ key }), createRestorer({ key })];

test('a stored log restores as its release restored it, where the rules differ today', () => {
  expect(restore(stored('edges-pseudonymised-1.log'))).toBe(stored('edges-restored-1.log'));
  expect(createRestorer({ key, decode: true })(stored('edges-pseudonymised-1.log'))).toBe(
    stored('edges-restored-decode-1.log'),
  );
});

test.each([
  ['varied-restored-1.log', {}],
  ['varied-restored-decode-1.log', { decode: true }],
  ['varied-restored-all-1.log', { decode: true, legacy: 'bsd', doubtful: true }],
])('4,400 varied lines restore as their release restored them: %s', (name, options) => {
  const restored = createRestorer({ key, ...options })(stored('varied-pseudonymised-1.log')).split('\n');
  const expected = stored(name).split('\n');
  expect(expected.filter((line, index) => line !== restored[index])).toEqual([]);
});

test('version 1 has its list of top-level domains, which dashed host names depend on', () => {
  const { version } = JSON.parse(readFileSync(projectPath('node_modules/tlds/package.json'), 'utf8'));
  expect(version, 'give version 1 its own copy of this release before you update').toBe('1.261.0');
});

test.each([
  ['invalid user subversion 203.0.113.7 port 4242', 'invalid user subversion [IP] port 4242'],
  ['1:2001:db8:85a3:8d3:1319:8a2e:370:7348 - GET', '1:[IP] - GET'],
  ['Unpacking libfrob (1.2.8.1-1) Chrome/131.0.0.0', 'Unpacking libfrob (1.2.8.1-1) Chrome/131.0.0.0'],
  ['tcp6 ::1:5432 LISTEN', 'tcp6 [IP]:5432 LISTEN'],
])('a round trip of %s gives %s', (text, expected) => {
  expect(restore(pseudonymise(text))).toBe(expected);
});

test('a pseudonym that would pass for a version becomes the placeholder', () => {
  const address = restore('131.0.0.0');
  expect(pseudonymise(`DIRECT/${address} to ${address}`)).toBe('DIRECT/[IP] to 131.0.0.0');
});

test('a round trip invents no address', () => {
  const word = fc.constantFrom('from', 'version', 'user subversion', 'frob', 'tcp', 'section');
  const frame = fc.constantFrom('_', 'v_', '1:_', 'Name/_', 'frob-_.jar', '(_)', '_:22', '09:41:07:_', '%_', '~~_');
  const field = fc
    .tuple(word, frame, addressLike)
    .map(([before, text, address]) => `${before} ${text.split('_').join(address)}`);
  const values = (text) => scan(text, { doubtful: true }).map((match) => match.canonical);
  const property = fc.property(fc.array(field, { maxLength: 3 }), (fields) => {
    const text = fields.join(' and ');
    // No reading of three colons, or of a tail with leading zeros, is right.
    fc.pre(!text.includes(':::') && !/:[\d.]*\b0\d[\d.]*/.test(text.replaceAll('09:41:07', '')));
    // Written out before a port, such an address is also a line number and eight groups.
    fc.pre(!/\b\d+:[\da-f]{4}:\S*:22\b/i.test(text));
    // The fields before such an address stay as they are, and only then look like one.
    fc.pre(!/\w::[\w:]*::/.test(text));
    const known = values(text);
    const invented = values(restore(pseudonymise(text))).filter((value) => !known.includes(value));
    expect(invented).toEqual([]);
  });
  check(property, 3000);
});

test('chunks do not change the pseudonyms', () => {
  const property = fc.asyncProperty(fc.array(logText, { maxLength: 40 }), cutPoints, async (texts, points) => {
    const bytes = Buffer.from(`start\n${texts.join(' ').replace(/[\r\n\0]/g, '')}`);
    expect(Buffer.concat(await through(cut(bytes, points), createRedactStream({ key })))).toEqual(pseudonymise(bytes));
  });
  return check(property, 60);
});

test('a batch of both families gives what one address at a time does, and comes back', () => {
  const key = '0123456789abcdef'.padEnd(64, 'a');
  const addresses = Array.from({ length: 1200 }, (_, index) =>
    index % 2 ? `203.${index % 250}.${index >> 3}.9` : `2001:db8:${index + 1}::1`,
  );
  const oneByOne = createRedactor({ key });
  const hidden = createRedactor({ key })(addresses.join('\n'));
  expect(hidden.split('\n')).toEqual(addresses.map((address) => oneByOne(address)));
  expect(createRestorer({ key })(hidden).split('\n')).toEqual(addresses);
});
