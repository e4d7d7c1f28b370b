import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createRedactor, createRedactStream, createRestorer, scan } from '../../dist/lib/index.js';
import * as web from '../../dist/lib/web.js';
import { check } from '../support/arbitraries.js';
import { folderWith, ipsift, lines } from '../support/command.js';
import { projectPath } from '../support/data.js';
import { utf16 } from '../support/streams.js';

const stored = (name) => readFileSync(projectPath(`corpus/stored/${name}`), 'utf8');
const key = stored('example-1.key');

test.each([
  [{ mask: [20, 48], maskChar: 'x' }, 'multiples of 8 and of 16'],
  [{ mask: [16, 56], maskChar: 'x' }, 'multiples of 8 and of 16'],
  ...['0', 'a', 'xx', '', '"', ':', ' '].map((maskChar) => [{ mask: [16, 48], maskChar }, 'must be one']),
  [{ maskChar: 'x' }, 'needs a mask'],
  [{ hash: true }, 'needs a key'],
  [{ standIn: true, numbered: true }, 'choose one'],
  [{ hash: true, key, text: 'x' }, 'choose one'],
  [{ map: 'm', mask: [8, 16] }, 'only with numbered'],
])('%j is refused', (options, reason) => {
  expect(() => createRedactor(options)).toThrow(reason);
});

test('the web has no hash and no map, and says why', () => {
  expect(() => web.createRedactor({ hash: true, key })).toThrow('HMAC of Node');
  expect(() => web.createRedactor({ numbered: true, map: 'm' })).toThrow('needs files');
  expect(web.createRedactor({ standIn: true })('192.0.2.7')).toBe('198.18.0.1');
});

test.each([
  ['203.0.113.77/255.255.255.0', '203.0.*.*/255.255.255.0'],
  ['[2001:db8::7%eth0]:22', '[2001:db8:0:*:*:*:*:*%eth0]:22'],
  ['::ffff:203.0.113.77', '::ffff:203.0.*.*'],
  ['2002:cb00:714d::1', '2002:cb00:*:*:*:*:*:*'],
  ['77.113.0.203.dsl.example.net', '[IP].dsl.example.net'],
])('a visible mask makes %s into %s', (text, masked) => {
  expect(createRedactor({ mask: [16, 48], maskChar: '*' })(text)).toBe(masked);
});

describe('a hash token', () => {
  const hmac = (secret, text) => createHmac('sha256', secret).update(text).digest();
  const derived = hmac(Buffer.from(key.trim(), 'hex'), 'ipsift hash token 1');
  const tokenOf = (label, text) => `[${label}-${hmac(derived, text).toString('hex', 0, 8)}]`;
  const redact = createRedactor({ hash: true, key, decode: true, kind: ['ip', 'mac', 'domain'] });

  test.each([
    ['IP', '192.0.2.7', ['::FFFF:192.0.2.7', '192[.]0[.]2[.]7', '192.000.002.007', '7.2.0.192.in-addr.arpa']],
    ['IP', '2001:db8::7', ['2001:0DB8:0:0:0:0:0:7']],
    ['MAC', '00:00:5e:00:53:01', ['0000.5E00.5301']],
    ['DOMAIN', 'example.com', ['Example.COM']],
  ])('of %s %s is what the format says, in every spelling', (label, text, others) => {
    for (const spelling of [text, ...others]) expect(redact(spelling)).toBe(tokenOf(label, text));
  });

  test('is right for more values than a batch holds', () => {
    const texts = Array.from({ length: 5000 }, (_, index) => `203.0.${index >> 8}.${index & 255}`);
    expect(redact(texts.join('\n'))).toBe(texts.map((text) => tokenOf('IP', text)).join('\n'));
  });

  test('is what version 1 stored', () => {
    expect(createRedactor({ hash: true, key, kind: ['ip', 'mac', 'email'] })(stored('replaced-1.log'))).toBe(
      stored('hashed-1.log'),
    );
  });

  test('cannot be restored', () => {
    expect(() => createRestorer({ hash: true, key })).toThrow('cannot be turned back');
  });
});

describe('stand-ins', () => {
  const standIn = (text, options) => createRedactor({ standIn: true, ...options })(text);

  test('leave masks, and read back before a port', () => {
    expect(standIn('10.1.0.0 255.255.0.0 0.0.0.0/0 ::/0 ::ffff:10.1.0.0 2a02::7:51820 [v7.x]')).toBe(
      '198.18.0.1 255.255.0.0 0.0.0.0/0 ::/0 ::ffff:198.18.0.1 2001:db8:0:0:0:0:0:1:51820 [v7.x]',
    );
  });

  test('pass over a value that stays, or else that value gets one too', () => {
    const options = { in: 'public' };
    expect(standIn('198.18.0.1 81.2.69.142 2001:db8::1 2a02::7', options)).toBe(
      '198.18.0.1 198.18.0.2 2001:db8::1 2001:db8::2',
    );
    expect(standIn('81.2.69.142 198.18.0.1 198.18.0.1', options)).toBe('198.18.0.1 198.18.0.2 198.18.0.2');
    const redact = createRedactor({ standIn: true, ...options });
    expect(['198.18.0.1', '81.2.69.142'].map(redact)).toEqual(['198.18.0.1', '198.18.0.2']);
  });

  test('keep equal values equal and others apart, whatever stays', () => {
    const address = fc.constantFrom(
      ...'198.18.0.1 198.18.0.2 198.18.0.4 81.2.69.1 81.2.69.2 2001:db8::1 2001:db8::2 2a02::7'.split(' '),
    );
    const filter = fc.constantFrom({}, { in: 'public' }, { family: 4 }, { notIn: '198.18.0.2' });
    const pattern = (texts) => texts.map((text) => texts.indexOf(text));
    const property = fc.property(fc.array(address, { minLength: 1 }), filter, (texts, options) => {
      expect(pattern(standIn(texts.join('\n'), options).split('\n'))).toEqual(pattern(texts));
    });
    check(property, 300);
  });

  test('stop with an error where the range ends', () => {
    const input = Array.from(
      { length: 2 ** 17 },
      (_, n) => `81.${100 + (n >> 16)}.${(n >> 8) & 255}.${n & 255}\n`,
    ).join('');
    const { status, stdout, stderr } = ipsift(['redact', '--stand-in'], { input });
    expect([status, lines(stdout).at(-1)]).toEqual([2, '198.19.255.254']);
    expect(stderr).toContain('run out at 198.19.255.254');
  });

  test('do not depend on chunks', async () => {
    const stream = createRedactStream({ standIn: true, in: 'public' });
    for (const byte of Buffer.from(`${'x'.repeat(700)} 198.18.0.1 ${'x'.repeat(700)} 81.2.69.142`))
      stream.write(Buffer.of(byte));
    expect((await stream.end().toArray()).join('')).toMatch(/ 198\.18\.0\.1 x+ 198\.18\.0\.2$/);
  });
});

test.each([
  ['--numbered', '[IP-1]', '[IP-2]'],
  ['--stand-in', '198.18.0.1', '198.18.0.3'],
])('in two readings, %s gives no number that a later file holds', (mode, old, given) => {
  for (const encode of [String, utf16]) {
    const cwd = folderWith({ 'd/a.log': 'from 81.2.69.142\n', 'd/b.log': encode(`was ${old} and 198.18.0.2\n`) });
    ipsift(['redact', mode, '--in', 'public', '-o', 'copy', 'd'], { cwd });
    ipsift(['redact', mode, '--in', 'public', '--in-place', 'd'], { cwd });
    for (const folder of ['copy', 'd']) expect(readFileSync(`${cwd}/${folder}/a.log`, 'utf8')).toBe(`from ${given}\n`);
  }
});

describe('MAC addresses', () => {
  const macsIn = (text) => scan(text, { kind: 'mac' }).map((match) => match.canonical);

  test.each([
    'at 00:00:5E:00:53:01.',
    'eth0:00:00:5e:00:53:01: up',
    'id=00-00-5e-00-53-01:Guest',
    'host-00-00-5E-00-53-01.cfg',
    '10  0000.5e00.5301  Gi0/1',
    'learned 0000-5e00-5301',
    '? at 0:0:5e:0:53:1 on en0',
    'a\\n00:00:5e:00:53:01%2C',
    'q=%2000:00:5e:00:53:01',
  ])('are found in %s', (text) => {
    expect(macsIn(text)).toEqual(['00:00:5e:00:53:01']);
    expect(macsIn(utf16(text))).toEqual(['00:00:5e:00:53:01']);
  });

  test.each([
    '26:12:24:10:15:30 24-12-26-10-15-30 2026-12-24-10-15-30 2026.1224.1015 1:2:3:4:5:6 0800-1234-5678-9012',
    'MD5:39:33:99:e9:a0:dc:f2:33:a3:e5:72:00:11:22:33:44 20:00:00:25:b5:00:00:0f 01-00-00-5e-00-53-01',
    '2001:db8:11:22:33:44:55:66 fe80::11:22:33:44:55:66 550e8400-e29b-41d4-a716-446655440000',
    '49.0001.1921.6800.1001.00 00:00:5e:00:53 x00:00:5e:00:53:01 00:00:5e:00:53:01x 00:00-5e:00:53:01',
  ])('are not found in %s', (text) => {
    expect(macsIn(text)).toEqual([]);
  });

  test.each([
    ['DA:a4:2b:b0:c1:9e:07 ap_1:a4:2b:b0:c1:9e:07 cid=[01:a4:2b:b0:c1:9e:07]', 'DA:[MAC] ap_1:[MAC] cid=[01:[MAC]]'],
    ['17 a4:2b:b0:c1:9e:07 pc 01:a4:2b:b0:c1:9e:07', '17 [MAC] pc 01:[MAC]'],
    ['? (x) at 10:12:20:11:30:45 and 8:0:27:12:34:56', '? (x) at [MAC] and [MAC]'],
    ['DHCPACK on x to 18:03:12:11:22:33\n10-12-20-11-30-45 dynamic', 'DHCPACK on x to [MAC]\n[MAC] dynamic'],
    ['?mac=a4%3A2b%3Ab0%3Ac1%3A9e%3A07&', '?mac=[MAC]&'],
  ])('are hidden in %j', (text, hidden) => {
    expect(createRedactor({ kind: 'mac', decode: true })(text)).toBe(hidden);
  });

  test("are found where a key or netfilter's header says so", () => {
    expect(macsIn('ether 10:05:01:12:34:56 MAC=00:00:5e:00:53:01:00:00:5e:00:53:02:08:00 SRC=x')).toEqual([
      '10:05:01:12:34:56',
      '00:00:5e:00:53:01',
      '00:00:5e:00:53:02',
    ]);
  });

  test('are off by default, and go through every command', () => {
    const input = 'lease 192.0.2.1 0000.5E00.5301\n';
    const run = (...args) => ipsift([...args, '--kind', 'ip,mac'], { input }).stdout;
    expect(ipsift(['redact'], { input }).stdout).toBe('lease [IP] 0000.5E00.5301\n');
    expect(run('redact', '--mask', '24')).toBe('lease 192.0.2.0 [MAC]\n');
    expect(JSON.parse(run('annotate')).related.hosts).toEqual(['00:00:5e:00:53:01']);
    expect(JSON.parse(run('annotate', '--schema', 'ocsf')).observables[1].type_id).toBe(3);
    expect(ipsift(['count', '--merge'], { input: run('count').repeat(2) }).stdout).toBe(
      '2\t192.0.2.1\n2\t00:00:5e:00:53:01\n',
    );
  });
});
