import { describe, expect, test } from 'vitest';
import { AddressSyntaxError, parseDomain, parseEmail, parseUrl, stripZone } from '../../dist/lib/index.js';
import { hasShared, readJsonLines, sharedPath } from '../support/data.js';

function refusal(parse, text, options) {
  try {
    parse(text, options);
    return undefined;
  } catch (error) {
    expect(error).toBeInstanceOf(AddressSyntaxError);
    return `${error.index}: ${error.reason}`;
  }
}

describe('parseDomain', () => {
  const longest = `${'a'.repeat(63)}.`.repeat(3) + 'b'.repeat(61);
  test.each([
    ['Example.COM.', 'example.com'],
    ['3com.no-such-tld', '3com.no-such-tld'],
    ['Bücher。de', 'xn--bcher-kva.de'],
    ['１２３.example', '123.example'],
    [longest, longest],
  ])('%s', (text, canonical) => {
    expect(parseDomain(text).canonical).toBe(canonical);
  });

  test.each([
    ['', '0: empty label'],
    ['localhost', '9: expected a dot'],
    ['a..b', '2: empty label'],
    ['a.-b.c', '2: label that starts'],
    ['a-.b', '1: label that ends'],
    ['a_b.c', '1: unexpected "_"'],
    ['é%41.c', '1: unexpected "%"'],
    ['a\u00a0b.c', '0: label that IDNA'],
    ['192.0.2.1', '8: last label of digits'],
    [`${'a'.repeat(64)}.b`, '0: label of more than 63'],
    [`${longest}b`, '253: name of more than 253'],
  ])('refuses %s', (text, reason) => {
    expect(refusal(parseDomain, text)).toContain(reason);
  });
});

describe('parseEmail', () => {
  test.each([
    ["A.!#$%&'*+-/=?^_`{|}~@Example.COM", "A.!#$%&'*+-/=?^_`{|}~@example.com"],
    ['"a @\\"b"@bücher.de', '"a @\\"b"@xn--bcher-kva.de'],
    ['a@[192.000.002.010]', 'a@[192.0.2.10]'],
    ['a@[ipv6:2001:DB8:0::1]', 'a@[IPv6:2001:db8::1]'],
  ])('%s', (text, canonical) => {
    expect(parseEmail(text).canonical).toBe(canonical);
  });

  test.each([
    ['a', '1: expected "@"'],
    ['a..b@x.org', '1: dot'],
    ['a b@x.org', '1: unexpected " "'],
    ['"a"b@x.org', '2: malformed quoted'],
    ['a@x.org.', '7: final dot'],
    ['a@[::1]', '3: expected an IPv4 address, or the tag'],
    ['a@[IPv6:1:2:3:4:5:6::8]', '19: "::" for a single group'],
    [`${'a'.repeat(65)}@x.org`, '64: local part of more'],
  ])('refuses %s', (text, reason) => {
    expect(refusal(parseEmail, text)).toContain(reason);
  });

  test('takes the unquoted backslash form on request', () => {
    for (const local of ['a\\@b', 'a\\ b', 'a.\\\\b']) {
      expect(parseEmail(`${local}@x.org`, { backslash: true }).local).toBe(local);
      expect(refusal(parseEmail, `${local}@x.org`)).toContain('unexpected');
    }
  });

  test.skipIf(!hasShared)('agrees with isemail on what SMTP can use, but for the draft’s rules on domains', () => {
    const differing = readJsonLines(sharedPath('vectors/email.jsonl')).filter(({ address, category }) => {
      return /VALID_CATEGORY|DNSWARN|RFC5321/.test(category) !== (refusal(parseEmail, address) === undefined);
    });
    expect(differing.map(({ address }) => address.split('@')[1])).toEqual(['io', 'iana.123', '255.255.255.255', 'org']);
  });
});

describe('parseUrl', () => {
  test('gives the parts', () => {
    expect(parseUrl('HTTP://Me:pw@[FE80::01%25en%30]:8080/A/%7e?q=/?#f')).toEqual({
      canonical: 'http://Me:pw@[fe80::1%25en0]:8080/A/%7e?q=/?#f',
      scheme: 'http',
      userinfo: 'Me:pw',
      host: '[fe80::1%25en0]',
      address: expect.objectContaining({ family: 6, zone: 'en0' }),
      port: 8080,
      path: '/A/%7e',
      query: 'q=/?',
      fragment: 'f',
    });
    expect(parseUrl('urn:a:b')).toEqual({ canonical: 'urn:a:b', scheme: 'urn', path: 'a:b' });
    expect(['file:///x', 'a://Bücher.de:', 'a://[V7.X]'].map((url) => parseUrl(url).host)).toEqual([
      '',
      'xn--bcher-kva.de',
      '[v7.x]',
    ]);
  });

  test.each([
    ['example.com/a', '0: expected a scheme'],
    ['1a://b', '0: unexpected "1" in the scheme'],
    ['a://b/c d', '7: unexpected " " in the path'],
    ['a://b/%4', '6: unexpected "%"'],
    ['a://b:8x', '7: unexpected "x" in the port'],
    ['a://b:65536', '6: port over'],
    ['a://b#c#', '7: unexpected "#"'],
    ['a://[1::2::3]', '9: two "::"'],
    ['a://[1.2.3.4]', '5: expected an IPv6'],
    ['a://[fe80::1%en0]', '12: expected "%25"'],
  ])('refuses %s', (text, reason) => {
    expect(refusal(parseUrl, text)).toContain(reason);
  });

  test('stripZone changes nothing else', () => {
    expect(['HTTP://u%25@[FE80::1%25en0]:1/%25', 'a://b/%25'].map(stripZone)).toEqual([
      'HTTP://u%25@[FE80::1]:1/%25',
      'a://b/%25',
    ]);
  });
});
