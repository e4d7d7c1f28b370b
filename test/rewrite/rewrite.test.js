import { createCipheriv } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  createRedactor,
  createRedactStream,
  createRestorer,
  createRewriteStream,
  format,
  parse,
  rewrite,
  scan,
} from '../../dist/lib/index.js';
import { check, cut, cutPoints, ipv6Bytes, logText } from '../support/arbitraries.js';
import { hasShared, readJsonLines, sharedPath } from '../support/data.js';
import { through, utf16 } from '../support/streams.js';

const key = Buffer.from(Array.from({ length: 32 }, (_, index) => 7 * index));
const pseudonymise = createRedactor({ key });
const restore = createRestorer({ key });

describe('rewrite', () => {
  test('replaces in strings, and keeps what replace declines', () => {
    const replace = (match) => (match.kind === 'ipv4' ? `«$&${match.line}»` : undefined);
    expect(rewrite('a 10.0.0.1:80\n::1 10.0.0.2/8', replace)).toBe('a «$&1»:80\n::1 «$&2»/8');
    expect(rewrite('\ud800é 10.0.0.1 8.8.8.8', replace, { in: 'private' })).toBe('\ud800é «$&1» 8.8.8.8');
    expect(rewrite('', replace)).toBe('');
  });

  test('changes the matches and no other byte, however the input is cut', () => {
    const encodings = fc.constantFrom('latin1', 'utf16le', 'utf16be');
    const property = fc.asyncProperty(fc.array(logText), cutPoints, encodings, async (texts, points, encoding) => {
      const encode = (text) => (encoding === 'latin1' ? Buffer.from(text, encoding) : utf16(text, encoding));
      const bytes = Buffer.concat([
        encode(`${encoding === 'latin1' ? 'start\n' : '\ufeff'}${texts.join(' ')}`),
        Buffer.of(0xff),
      ]);
      const matches = scan(bytes, { doubtful: true }).filter((match) => !/^[bf]/.test(match.text));
      const parts = matches.flatMap((match, index) => [
        bytes.subarray(matches[index - 1]?.end, match.start),
        encode(`<${match.start}>`),
      ]);
      const expected = Buffer.concat([...parts, bytes.subarray(matches.at(-1)?.end)]);
      const replace = (match) => (/^[bf]/.test(match.text) ? null : `<${match.start}>`);
      expect(
        Buffer.concat(await through(cut(bytes, points), createRewriteStream(replace, { doubtful: true }))),
      ).toEqual(expected);
      expect(rewrite(bytes, replace, { doubtful: true })).toEqual(expected);
    });
    return check(property, 400);
  });

  test('lets replace scan too', () => {
    expect(rewrite('a 10.0.0.1 b ::1 c', (match) => String(scan(`${'x '.repeat(99)}${match.text}`)[0].start))).toBe(
      'a 198 b 198 c',
    );
  });

  test('spells out an IPv6 replacement that would swallow the port', () => {
    expect(rewrite('0:0:0:0:0:0:0:01:2181 and 0::01', (match) => match.canonical)).toBe('0:0:0:0:0:0:0:1:2181 and ::1');
  });

  test('writes nothing of a match whose replace throws', async () => {
    const output = [];
    const stream = createRewriteStream(() => JSON.parse('{')).on('data', (chunk) => output.push(chunk));
    await expect(through(['a 10.0.0.1 b\n'], stream)).rejects.toThrow(SyntaxError);
    expect(output.join('')).not.toContain('10.0');
  });
});

describe('redaction', () => {
  test.each([
    [
      {},
      '[fe80::1%eth0]:22 10.0.0.0/8 std::vector Chrome/131.0.0.0',
      '[[IP]%eth0]:22 [IP]/8 std::vector Chrome/131.0.0.0',
    ],
    [{}, '1.2.3.4.a.example 1.2.3.4.0 i1.2.3.4 001.002.003.004 v1.2.3.4', '[IP].a.example [IP].0 i[IP] [IP] v1.2.3.4'],
    [{ doubtful: false, text: '' }, '1.2.3.4.0 1.2.3.4', '1.2.3.4.0 '],
    [{ mask: [24, 48] }, '192.0.2.77 ::FFFF:c000:24d 2001:db8:1:2::7', '192.0.2.0 ::ffff:192.0.2.0 2001:db8:1::'],
    [{ mask: [24, 48] }, '2001:db8::7:51820 [2001:db8::7]:443', '2001:db8:0:0:0:0:0:0:51820 [2001:db8::]:443'],
    [{ mask: [0, 0] }, 'met ::1 at //[v7.x] addr=::1', 'met 0:0:0:0:0:0:0:0 at //[[IP]] addr=::'],
  ])('%j of %s', async (options, input, expected) => {
    expect(createRedactor(options)(input)).toBe(expected);
    expect((await through([...input], createRedactStream(options))).join('')).toBe(expected);
  });

  test.each([
    [{ mask: [33, 0] }],
    [{ mask: [24] }],
    [{ text: 'x', mask: [1, 1] }],
    [{ key: 'abc' }],
    [{ key: Buffer.alloc(32, 1) }],
  ])('refuses %j', (options) => {
    expect(() => createRedactor(options)).toThrow(RangeError);
  });

  // A first group of digits alone could be a line number.
  const ipv6 = ipv6Bytes.map((bytes) =>
    format({ family: 6, bytes }, 'expanded').replace(/^(?!0000:0000:0000:0000:0000)\d{4}:/, '2001:'),
  );
  const frames = '_|[_]:443|_:2181|_:51820|host:_|_: x|_.443|_/64|x[_]|_%eth0|"_"|\\n_|_:error|vlan2001:_|(_)|_.'.split(
    '|',
  );
  const field = fc
    .tuple(fc.oneof(ipv6, fc.ipV4()), fc.constantFrom(...frames))
    .map(([address, frame]) => frame.replace('_', address));
  const line = fc.array(field, { minLength: 1, maxLength: 4 }).map((fields) => `saw ${fields.join(' then ')} there`);
  const essence = (text) =>
    scan(text, { doubtful: true }).map(({ canonical, port, prefix, zone, bracketed }) => ({
      canonical,
      port,
      prefix,
      zone,
      bracketed,
    }));

  test('leaves exactly the replacements to be found', () => {
    const redactors = fc.tuple(fc.nat(32), fc.nat(128)).map((mask) => createRedactor({ mask, doubtful: true }));
    const property = fc.property(line, redactors, (text, redact) => {
      const expected = essence(text).map((match) => ({
        ...match,
        canonical: scan(redact(format(parse(match.canonical), 'expanded')))[0].canonical,
      }));
      expect(essence(redact(text))).toEqual(expected);
    });
    check(property, 3000);
  });

  test('by pseudonym is undone by restore', () => {
    check(
      fc.property(line, (text) => void expect(essence(restore(pseudonymise(text)))).toEqual(essence(text))),
      500,
    );
  });

  test('keeps JSON valid', () => {
    const texts = fc.array(
      fc.oneof(logText, fc.constantFrom('\f', '\b', '\\', 'e80::1', '"', '@x.org', 'a://b/', 'x.org', '.')),
    );
    const everything = { doubtful: true, decode: true, legacy: 'bsd', kind: ['ip', 'domain', 'email', 'url'] };
    const redactors = [createRedactor(everything), createRedactor({ mask: [8, 16] }), pseudonymise];
    const property = fc.property(texts, (parts) => {
      for (const redact of redactors)
        expect(JSON.parse(redact(JSON.stringify({ text: parts.join(''), n: 1 }))).n).toBe(1);
    });
    check(property, 500);
  });
});

describe('ipcrypt-pfx', () => {
  /** The algorithm as the draft words it, a bit at a time. */
  function plainPseudonym({ family, bytes }) {
    const plain = BigInt(`0x${family === 4 ? 'ffff' : ''}${Buffer.from(bytes).toString('hex')}`);
    let result = plain;
    for (let bit = plain >> 32n === 0xffffn ? 96n : 0n; bit < 128n; bit++) {
      const block = Buffer.from(((1n << bit) | (plain >> (128n - bit))).toString(16).padStart(32, '0'), 'hex');
      const [first, second] = [0, 16].map(
        (at) => createCipheriv('aes-128-ecb', key.subarray(at, at + 16), null).update(block)[15],
      );
      result ^= BigInt((first ^ second) & 1) << (127n - bit);
    }
    return format({ family, bytes: Buffer.from(result.toString(16).padStart(32, '0'), 'hex').subarray(-bytes.length) });
  }

  test('agrees with a plain implementation', () => {
    const addresses = fc.oneof(
      fc.ipV4().map((text) => parse(text)),
      ipv6Bytes.map((bytes) => ({ family: 6, bytes })),
    );
    check(
      fc.property(addresses, (address) => pseudonymise(format(address, 'expanded')) === plainPseudonym(address)),
      100,
    );
  });

  test.skipIf(!hasShared)('gives the official vectors, both ways', () => {
    const vectors = readJsonLines(sharedPath('vectors/ipcrypt.jsonl')).filter(({ variant }) => variant.endsWith('pfx'));
    expect(vectors).toHaveLength(16);
    for (const vector of vectors) {
      expect(createRedactor({ key: vector.key })(vector.ip)).toBe(format(parse(vector.encrypted_ip)));
      expect(createRestorer({ key: vector.key })(vector.encrypted_ip)).toBe(format(parse(vector.ip)));
    }
  });
});
