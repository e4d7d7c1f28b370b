import { SocketAddress } from 'node:net';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { AddressSyntaxError, format, parse, tryParse } from '../../src/index.ts';
import { matchesRule } from '../oracle/grammar.js';
import { addressLike, check, ipv6Bytes } from '../support/arbitraries.js';
import { hasShared, readJsonLines, sharedPath } from '../support/data.js';

describe('parse', () => {
  test('accepts exactly what the ABNF grammar does', () => {
    const edit = fc.tuple(addressLike, fc.nat(), fc.constantFrom('', ':', '.', '0', 'f', ' ', '%', '\0', '\u0131'));
    const edited = edit.map(
      ([text, at, added]) => text.slice(0, at % (text.length + 1)) + added + text.slice((at % (text.length + 1)) + 1),
    );
    const seen = { true: 0, false: 0 };
    check(
      fc.property(fc.oneof(addressLike, edited), (text) => {
        const valid = matchesRule('text', text);
        seen[valid]++;
        expect(tryParse(text) !== undefined).toBe(valid);
      }),
      6000,
    );
    expect(Math.min(seen.true, seen.false)).toBeGreaterThan(500);
  });

  test.skipIf(!hasShared)('agrees with the public vectors', () => {
    const rows = readJsonLines(sharedPath('vectors/ip-valid.jsonl')).filter((row) => !row.extra);
    expect(rows.length).toBeGreaterThan(1000);
    expect(rows.filter(({ text, family, valid }) => (tryParse(text, { family }) !== undefined) !== valid)).toEqual([]);
  });

  test('gives family, bytes and zone', () => {
    expect(parse('[192.0.2.1]')).toEqual({ family: 4, bytes: Uint8Array.of(192, 0, 2, 1) });
    expect(parse('[fe80::1%25a%2Fb]')).toEqual({
      family: 6,
      bytes: Uint8Array.of(254, 128, ...Array(13).fill(0), 1),
      zone: 'a/b',
    });
    expect(parse('[V7.X]')).toEqual({ family: 'future', bytes: new Uint8Array(0), text: 'v7.x' });
    expect(parse('[::1]', { family: 6, brackets: true }).family).toBe(6);
  });

  test.each([
    ['', 0, 'empty text'],
    ['192.0.2.256', 8, 'octet over 255'],
    ['192.0.02.1', 6, 'octet with a leading zero'],
    ['192.0.2', 7, 'fewer than four octets'],
    ['1.2.3.4.5', 7, 'more than four octets'],
    ['1::2::3', 4, 'two "::"'],
    ['1::12345', 3, 'group of more than four hex digits'],
    ['1:2:3', 5, 'fewer than eight groups and no "::"'],
    ['1:2:3:4:5:6:7:8:9', 16, 'more than eight groups'],
    ['::1 ', 3, 'unexpected text after the address'],
    ['[::1', 4, 'expected "]"'],
    [`fe80::1%${'a'.repeat(65)}`, 8, 'zone of more than 64 characters'],
    ['1'.repeat(5000), 0, 'octet over 255'],
  ])('refuses %.20s with index and reason', (text, index, reason) => {
    expect(() => parse(text)).toThrow(expect.objectContaining({ index, reason, input: text }));
    expect(() => parse(text)).toThrow(AddressSyntaxError);
  });
});

describe('format', () => {
  test.each([
    [
      '2001:DB8:0:1:1:1:1:01',
      '2001:db8:0:1:1:1:1:1',
      '2001:db8::1:1:1:1:1',
      '2001:0db8:0000:0001:0001:0001:0001:0001',
      '[2001:db8:0:1:1:1:1:1]',
    ],
    ['::2', '::2', '::0.0.0.2', '0000:0000:0000:0000:0000:0000:0000:0002', '[::2]'],
    ['fe80::%lo', 'fe80::%lo', 'fe80::%lo', 'fe80:0000:0000:0000:0000:0000:0000:0000%lo', '[fe80::%25lo]'],
    ['[192.0.2.1]', '192.0.2.1', '192.0.2.1', '192.0.2.1', '192.0.2.1'],
  ])('writes %s in each style', (text, ...expected) => {
    expect(['rfc5952', 'draft', 'expanded', 'uri'].map((style) => format(parse(text), style))).toEqual(expected);
  });

  test('is undone by parse in every style', () => {
    const address = fc.oneof(
      fc.record({ family: fc.constant(4), bytes: fc.uint8Array({ minLength: 4, maxLength: 4 }) }),
      fc.record({
        family: fc.constant(6),
        bytes: ipv6Bytes,
        zone: fc.constantFrom(undefined, 'eth0', '25', '25x', 'a b', 'é', 'x.'),
      }),
    );
    check(
      fc.property(address, fc.constantFrom('rfc5952', 'draft', 'expanded', 'uri'), (value, style) => {
        expect(parse(format(value, style))).toEqual({ ...value });
      }),
      3000,
    );
  });

  test('agrees with net.SocketAddress by default', () => {
    check(
      fc.property(ipv6Bytes, (bytes) => {
        const address = Buffer.from(bytes).toString('hex').match(/..../g).join(':');
        expect(format({ family: 6, bytes })).toBe(new SocketAddress({ address, family: 'ipv6' }).address);
      }),
      5000,
    );
  });

  test('names a wrong style or argument', () => {
    expect(() => format(parse('::1'), 'short')).toThrow('unknown style "short"');
    expect(() => format('::1')).toThrow(TypeError);
  });
});
