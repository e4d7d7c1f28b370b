import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createRedactor, createRestorer } from '../../dist/lib/index.js';
import { check } from '../support/arbitraries.js';
import { folderWith, ipsift, lines } from '../support/command.js';
import { projectPath } from '../support/data.js';
import { utf16 } from '../support/streams.js';

const newMap = () => join(folderWith({}), 'm');
const octets = fc.tuple(fc.integer({ min: 40, max: 99 }), fc.nat(255), fc.nat(255), fc.integer({ min: 1, max: 254 }));
const group = fc.integer({ min: 1, max: 0xffff }).map((value) => value.toString(16));
/** Each has a word of its own before it, since a place keeps one spelling. */
const SPELLINGS = [
  (four) => `from ${four.join('.')}:443`,
  (four) => `ip-${four.join('-')}.ec2.internal`,
  (four) => `c2 ${four.join('[.]')}`,
  (four) => `来自 wide ${four.join('。')}`,
  (four) => `ptr ${four.toReversed().join('.')}.in-addr.arpa`,
  (four) => `peer=::ffff:${four.join('.')}`,
  (four) => `qp=20${four.join('.')}`,
  (four) => `pair ${four.join('.')},${four.join('(.)')}`,
  (_, six) => `at ${six}:error`,
  (_, six) => `by ${six}:Connection lost`,
  (_, six) => `port ${six}:51820`,
  (_, six) => `upper [${six.toUpperCase()}]:80`,
  (_, six) => `?q=${encodeURIComponent(six)}&`,
  (_, six) => `octal ${six.replaceAll(':', '\\072')}`,
  (four) => `glued 64:ff9b::${four.join('.')}Chrome`,
  () => 'ether 00-00-5E-00-53-01',
  () => 'to Ann@Example.COM',
];

describe.each([
  ['--numbered', { numbered: true }],
  ['--stand-in', { standIn: true }],
])('%s', (flag, mode) => {
  const redactor = (map) => createRedactor({ ...mode, map, decode: true, kind: ['ip', 'mac', 'email'] });

  test('any mix of spellings comes back as it was, in each encoding', () => {
    const spellings = fc.array(fc.constantFrom(...SPELLINGS), { minLength: 1, maxLength: 12 });
    const encodings = fc.constantFrom(String, Buffer.from, (text) => utf16(`\ufeff${text}`));
    const property = fc.property(octets, group, group, spellings, encodings, (four, high, low, chosen, encode) => {
      const [map, text] = [newMap(), chosen.map((spell) => spell(four, `2a02:${high}::${low}`)).join('\n')];
      const hidden = redactor(map)(encode(text));
      expect(hidden).not.toEqual(encode(text));
      expect(createRestorer({ map })(hidden)).toEqual(encode(text));
    });
    check(property, 100);
  });

  test('the spellings of a second reading come back, across windows', () => {
    const line = (n) =>
      `from 81.2.${n >> 8}.${n & 255} host_81_2_${n >> 8}_${n & 255}.cpu ip-81-2-${n >> 8}-${n & 255}\n`;
    const text = Array.from({ length: 5000 }, (_, n) => line(n + 256)).join('');
    const cwd = folderWith({ a: text });
    ipsift(['redact', flag, '--map', 'm', '-o', 'b', 'a'], { cwd });
    expect(readFileSync(join(cwd, 'b'), 'utf8')).not.toMatch(/81[-_.]2[-_.]/);
    expect(ipsift(['restore', '--map', 'm', 'b'], { cwd })).toMatchObject({ stdout: text, stderr: '' });
  });

  test('a value keeps one number, and an answer gets its spelling only in a like place', () => {
    const map = newMap();
    const [, token] = /^ip-(\S+) is \1$/.exec(redactor(map)('ip-10-0-4-17 is 10.0.4.17'));
    expect(createRestorer({ map })(`Block ${token} on \`ip-${token}\``)).toBe('Block 10.0.4.17 on `ip-10-0-4-17`');
  });

  test.each([
    ['from 192.0.2.1', 'from 192[.]0.2.1'],
    ['from 192[.]0.2.1', 'from 192.0.2.1'],
  ])('a plain address never comes back in disguise: %s, %s', (...texts) => {
    for (const runs of [[texts.join('\n')], texts]) {
      const map = newMap();
      const hidden = runs.map((text) => redactor(map)(text)).join('\n');
      expect(createRestorer({ map })(hidden)).toBe('from 192.0.2.1\nfrom 192.0.2.1');
    }
  });

  test('random words before a value do not make the map grow without end', () => {
    const map = newMap();
    redactor(map)(Array.from({ length: 100 }, (_, n) => `${'xy'[n % 2].repeat(n >> 1)} 192[.]0.2.1`).join('\n'));
    expect(lines(readFileSync(map, 'utf8'))).toHaveLength(2 + 16);
  });
});

test('stored spellings are restored', () => {
  const stored = (name) => projectPath(`corpus/stored/spellings-${name}`);
  const { stdout } = ipsift(['restore', '--map', stored('map-1.jsonl'), stored('numbered-1.log')]);
  expect(stdout).toBe(readFileSync(stored('plain-1.log'), 'utf8'));
});

describe('what the map lacks', () => {
  const m =
    '{"format":"ipsift map","version":1}\n{"replacement":"[IP-1]","value":"192.0.2.1"}\n{"replacement":"[IP-2]"}\n';

  test.each(['d', '-o copy d', '--in-place d'])('is counted, and the first is named: restore %s', (args) => {
    const cwd = folderWith({ m, 'd/a': '[IP-1] [IP-2] 198.18.0.1 [IP-99] [MAC-1]\n', 'd/b': '[IP-7]\n' });
    const { status, stderr } = ipsift(['restore', '--map', 'm', ...args.split(' ')], { cwd });
    expect(status).toBe(0);
    expect(stderr).toMatch(/lacks 3 tokens, which stay as they are; the first is \[IP-99\] in \S*a\n/);
  });

  test('is summed over threads', () => {
    const filler = `${'x'.repeat(99)}\n`.repeat(50_000);
    const cwd = folderWith({ m, a: [9, 8, 7, 6].map((n) => `${filler}[IP-${n}]\n`).join('') });
    const { stderr } = ipsift(['restore', '--map', 'm', '--threads', '2', '--in-place', 'a'], { cwd });
    expect(stderr).toContain('lacks 4 tokens, which stay as they are; the first is [IP-9]');
  });

  test.each([
    ['{"replacement":"[IP-3]","place":1,"spelling":"x"}', '[IP-3] has a spelling but no entry'],
    ['{"replacement":"[IP-1]","place":"x"}', 'its place is no number'],
    ['{"replacement":"[IP-1]","place":1,"spelling":7}', 'its spelling is no text'],
  ])('a damaged spelling is refused: %s', (line, message) => {
    expect(() => createRestorer({ map: join(folderWith({ m: `${m}${line}\n` }), 'm') })).toThrow(`line 4: ${message}`);
  });
});
