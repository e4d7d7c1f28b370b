// The scanner is not the judge here: addresses are planted, and the output is searched as plain text.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createRedactor, createRedactStream, scan } from '../../dist/lib/index.js';
import { check, cut, cutPoints } from '../support/arbitraries.js';
import { cases, sampleLog } from '../support/data.js';
import { through, utf16 } from '../support/streams.js';

const corpusLines = [...String(sampleLog).split('\n'), ...cases.map(({ input }) => input)].filter(
  (line) => !/[\r\n]|23[1-9]|c0de|beef/i.test(line),
);

/** Each has the part that a mask of 24 or 48 bits must hide. */
const ipv4 = fc
  .tuple(fc.integer({ min: 32, max: 223 }), fc.integer({ min: 1, max: 199 }), fc.integer({ min: 231, max: 239 }))
  .chain(([a, b, host]) => {
    const plain = `${a}.${b}.100.${host}`;
    const backwards = `${host}.100.${b}.${a}`;
    const undisguised = [
      plain,
      `${plain}:443`,
      `http://${plain}/x`,
      `root@${plain}`,
      `::ffff:${plain}`,
      `${backwards}.dsl.example.net`,
      `${backwards}-static.reverse.example.com`,
    ];
    const disguised = [
      ...['[.]', '%2E', '\\u002e', '=2E'].map((dot) => plain.replaceAll('.', dot)),
      `ip=3D${plain}`,
      `${a}.${b}.1=\r\n00.${host}`,
      `{${plain.replaceAll('.', ',')}}`,
      `agent-${plain.replaceAll('.', '-')}-2026-01-05`,
      `${backwards.replaceAll('.', '-')}.dsl.example.net`,
      `${backwards}.in-addr.arpa`,
    ];
    return fc.oneof(
      fc.record({ text: fc.constantFrom(...undisguised), secret: fc.constant(String(host)) }),
      fc.record({ text: fc.constantFrom(...disguised), secret: fc.constant(String(host)), decode: fc.constant(true) }),
    );
  });
const ipv6 = fc
  .tuple(
    fc.constantFrom('2001:db8::c0de:beef', '2a02:1:2:3:4:5:c0de:beef', 'fd00:1:2:3:4:c0de:beef:7348'),
    fc.constantFrom(
      '_',
      '[_]:22',
      'http://_/x',
      'http://[_]/',
      '7:_',
      '09:41:07:_',
      '_@example.com',
      'a@b.example:_',
      'a.log:2:_',
    ),
  )
  .map(([address, frame]) => ({ text: frame.replace('_', address), secret: 'c0de' }));

const key = Buffer.from(Array.from({ length: 32 }, (_, index) => 5 * index));
const modes = { text: {}, numbered: { numbered: true }, mask: { mask: [24, 48] }, pseudonym: { key } };

test.each(Object.keys(modes))('no planted address is left by %s, with any kinds', (mode) => {
  const redactors = new Map();
  const names = fc.subarray(['domain', 'email', 'url']);
  const property = fc.property(
    fc.constantFrom(...corpusLines),
    fc.nat(),
    fc.oneof(ipv4, ipv6),
    names,
    fc.boolean(),
    (line, place, planted, kinds, decodes) => {
      const words = line.split(' ');
      words.splice(place % (words.length + 1), 0, planted.text);
      const options = { kind: ['ip', ...kinds], decode: planted.decode ?? decodes };
      const name = JSON.stringify(options);
      if (!redactors.has(name)) redactors.set(name, createRedactor({ ...modes[mode], ...options }));
      const output = redactors.get(name)(words.join(' '));
      expect(output).not.toContain(planted.text);
      // A pseudonym or a number can hold any three digits.
      if (planted.secret === 'c0de' || mode === 'text' || mode === 'mask') expect(output).not.toContain(planted.secret);
      else expect(output).not.toMatch(new RegExp(`100[^\\d ]+${planted.secret}|${planted.secret}[^\\d ]+100`));
    },
  );
  check(property, 1500);
});

test.each([
  [{ kind: ['ip', 'url'] }, 'see http://2001:db8::1/x', 'see [URL]/x'],
  [{ kind: ['ip', 'email'], mask: [8, 16] }, '2001:db8::1@example.com', '2001::[EMAIL]'],
  [
    { mask: [24, 48] },
    '10.0.0.9 255.255.252.0 0.0.3.255 ffff:ffff:ffff:ffff::',
    '10.0.0.0 255.255.252.0 0.0.3.255 ffff:ffff:ffff:ffff::',
  ],
  [{ mask: [24, 48], decode: true }, 'ip-10-0-3-7.ec2.internal', 'ip-10.0.3.0.ec2.internal'],
  [{ in: 'private' }, '7.0.0.10.a.example 7.0.0.11.a.example', '[IP].a.example 7.0.0.11.a.example'],
  [
    { numbered: true, kind: ['ip', 'domain'] },
    '::1 A.org 10.0.0.1 ::ffff:a00:1 a.org',
    '[IP-1] [DOMAIN-1] [IP-2] [IP-2] [DOMAIN-1]',
  ],
  [
    { decode: true },
    'from 203.0.=\r\n113.9 and port=20=\n10.0.0.1 ip=203.0.113.9',
    'from [IP] and port=20=\n[IP] ip=[IP]',
  ],
])('%j of %j, in any chunks', async (options, input, expected) => {
  expect(createRedactor(options)(input)).toBe(expected);
  expect((await through([...input], createRedactStream(options))).join('')).toBe(expected);
});

test('numbers have a limit', () => {
  expect(() => createRedactor({ numbered: true, maxDistinct: 1 })('::1 10.0.0.1')).toThrow('more than 1 distinct');
});

const line = 'from 203.0.113.7 port 22\r\n';
test.each([
  ['UTF-16LE after UTF-8', 'start 192.0.2.1\r\n', utf16(line), 17],
  ['the same at an even offset, with a mark', 'start 192.0.2.10\r\n', utf16(`\ufeff${line}`), 18],
  ['UTF-16BE after UTF-8', 'start 192.0.2.1\r\n', utf16(line, 'utf16be'), 17],
  ['UTF-8 after UTF-16', utf16('\ufeffstart 192.0.2.1\r\n'), line, 36],
  [
    'UTF-16 that an odd line has shifted',
    utf16('\ufeffstart 192.0.2.1\r\n'),
    Buffer.concat([Buffer.from('\xe9\r\n.', 'utf8'), utf16(line)]),
    41,
  ],
])('%s is an error that gives the offset, and nothing leaks', async (_, first, second, offset) => {
  const bytes = Buffer.concat([Buffer.from(first), Buffer.from(second)]);
  expect(() => scan(bytes)).toThrow(new RegExp(`encoding changes.* offset ${offset};`));
  const property = fc.asyncProperty(cutPoints, async (points) => {
    const output = [];
    const stream = createRedactStream().on('data', (chunk) => output.push(chunk));
    await expect(through(cut(bytes, points), stream)).rejects.toThrow('encoding changes');
    expect(String(Buffer.concat(output)).replaceAll('\0', '')).not.toContain('113');
  });
  await check(property, 50);
});

test('a search passes by the UTF-16 strings of a binary file, and redaction does not', () => {
  const bytes = Buffer.concat([Buffer.from('MZ 192.0.2.1\n'), utf16('host 203.0.113.7\0')]);
  expect(scan(bytes)).toHaveLength(1);
  expect(() => createRedactor()(bytes)).toThrow('encoding changes');
});
