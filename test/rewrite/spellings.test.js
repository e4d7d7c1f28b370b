// Two readings: a value that the first has met is hidden in every spelling.

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createRedactor, createRestorer, scan } from '../../dist/lib/index.js';
import { ByteBuffer } from '../../src/core/bytes/byte-buffer.ts';
import { Gatherer } from '../../src/operations/rewrite/gatherer.ts';
import { redaction } from '../../src/operations/rewrite/redaction.ts';
import { rewritingScanner } from '../../src/operations/rewrite/rewrite.ts';
import { check, cut, cutPoints } from '../support/arbitraries.js';
import { utf16 } from '../support/streams.js';

const SURE =
  'from 198.51.100.77 and 2001:db8:51a:7c2:aa:bb:cc:9 and 2001:db8:51b::9, from 5.9.14.3 port 22 from 10.20.4.17\n';
const key = Uint8Array.from({ length: 32 }, (_, index) => index);

function cleanChunks(chunks, options = {}, first = SURE) {
  const rewriting = redaction(options, true);
  const gatherer = new Gatherer(rewriting.plan);
  gatherer.open().end(Buffer.from(first));
  gatherer.open().end(Buffer.concat(chunks));
  const out = new ByteBuffer();
  const scanner = rewritingScanner({ ...rewriting, plan: { ...rewriting.plan, known: gatherer.drain() } }, out);
  for (const chunk of chunks) scanner.push(chunk);
  scanner.end();
  return Buffer.from(out.take());
}
const clean = (line, options, first) => String(cleanChunks([Buffer.from(line)], options, first));

/** What is between `<` and `>` is to be hidden. */
const SPELLINGS = [
  'v<5.9.14.3> ; v5.9.14.4',
  'host_<198_51_100_77>.cpu',
  'c<77-100-51-198>x',
  'x <198-051-100-077> host<198051100077>.example <198x51x100x77>.example',
  'list [<198, 51, 100, 77>]',
  '7,7,<77,100,51,198>,9',
  'tcpConnState.<198.51.100.77>.22.0.0.0.0.0',
  '<198.51.100.77>.2026.03.01.log',
  '.1.3.6.1.2.1.4.20.1.1.<198.51.100.77> = x',
  'a%20<198_51_100_77>',
  'peer=<C633644D> 0x<4d6433c6>',
  'a%20<C633644D> \\f<C633644D>',
  '<20010db8051a07c200aa00bb00cc0009> <B80D0120C2071A05BB00AA000900CC00>',
  '<0000000000000000FFFF00004D6433C6>',
  'db=<2001\\:db8\\:51b\\:\\:9> <2001\\\\:db8\\\\:51b\\\\:\\\\:9>',
  'root pts/0 <2001:db8:51a:7c> Mon',
  'tcp6 0 0 <2001:db8:51a:7c2:a>:5432 <2001:db8:51a:7c2>.ssh',
  'tcp 0 0 <::ffff:198.51.10>:22 ESTABLISHED',
  'm_<2001_db8_51b__9>_2026 <2001-DB8-51A-7C2-AA-BB-CC-9>',
  'no_proxy=<198.51.100.*>,<198.51.*.*>,<198.51.100.x> host <198.51.100.%> route <198.51.100>/24 pkg==5.9.14.*',
  'zone "<100.51.198.in-addr.arpa>" <51.198.IN-ADDR.ARPA>. <b.1.5.0.8.b.d.0.1.0.0.2.ip6.arpa> 8.b.d.e.f.ip6.arpa',
  'route 198.51.100 release 5.9.14 198.51.101.* 101.51.198.in-addr.arpa',
  'bytes=05090e03-5b1c-4e7a-9d2f-198051100077 total 198051100077 src_ip=<198051100077>',
  'src_ip=<3325256781> "ipAddr": <84479491> ip_int=<1298412486> zip=3325256781 ip=3325256781.5 ip=7620224077',
  'ip-<10-20-4-x> ip-10-20-5-x subnet-10-20-4 arch-10-20-4-x86',
  '2026-03-01-<10-20-4-17> <10_20_4_17>_2026_03_01_14_30 2026-03-01-14-30-<10-20-4-17>',
  'dump-2024-10-20-04-17-00.sql a_2024_10_20_4_17.png 24-10-20-04-17-59 5-3-2024-17-04-20-010 (2024, 10, 20, 4, 17)',
  '<2001-db8-51b--9-beef>.example <2001_db8_51b__9>_cpu',
  'sizes (120,51,100,77) crc=C633644E C633644D0 1198_51_100_77 198_51_100_771 2001:db8:51c:7c 2001:db8 x',
];

describe.each(SPELLINGS)('%s', (marked) => {
  const line = marked.replace(/[<>]/g, '');
  const expected = marked.replace(/<.*?>/g, '[IP]');
  test('is hidden', () => expect(clean(line)).toBe(expected));
  test('is hidden in UTF-16', () => expect(cleanChunks([utf16(line)])).toEqual(utf16(expected)));
});

test('chunks make no difference, in lines of any length', () => {
  const spelling = fc.constantFrom(...SPELLINGS);
  const gap = fc.constantFrom('\n', ' ; ', ` ${'x'.repeat(3000)} `);
  check(
    fc.property(fc.array(fc.tuple(spelling, gap), { maxLength: 12 }), cutPoints, (parts, points) => {
      const marked = parts.flat().join('');
      const chunks = cut(Buffer.from(marked.replace(/[<>]/g, '')), points);
      expect(String(cleanChunks(chunks))).toBe(marked.replace(/<.*?>/g, '[IP]'));
    }),
    100,
  );
});

describe('chance', () => {
  const FIRST = 'from 52.0.16.1 port 22\n';

  test.each([
    ['from 52.0.16.1 bytes=34001001 zip=34001001 size=01100034', 'from [IP] bytes=34001001 zip=34001001 size=01100034'],
    ['ip=34001001 "srcAddr":34001001 x=0x34001001', 'ip=[IP] "srcAddr":[IP] x=0x[IP]'],
    ['ip=34001001-5b1c-4e7a-9d2f-0a1b2c3d4e5f', 'ip=34001001-5b1c-4e7a-9d2f-0a1b2c3d4e5f'],
  ])('a decimal number needs a cue, and a UUID stays: %s', (line, expected) => {
    for (const doubtful of [undefined, true]) expect(clean(line, { doubtful }, FIRST)).toBe(expected);
  });

  test('`also` overrules', () => expect(clean('n=34001001', { also: '52.0.0.0/8' }, FIRST)).toBe('n=[IP]'));

  test('a year and a time are no IPv6 that is cut short', () => {
    const line = '[17/May/2003:10:05:03 +0000]';
    expect(clean(line, {}, 'from 2003:10:5:3::9\n')).toBe(line);
  });

  let state = 1;
  const random = (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
  const octetsBelow = (limit) => [limit === 256 ? 32 + random(190) : 10, random(limit), random(limit), random(limit)];
  const hex = (octets) => Buffer.from(octets).toString('hex');
  const word = () => String.fromCharCode(...Array.from({ length: 6 }, () => 103 + random(17)));
  const clients = Array.from({ length: 40_000 }, () => octetsBelow(256)).filter(([a, b, c]) => b - a !== c - b);
  const hosts = Array.from({ length: 300 }, () => octetsBelow(32));
  const known = [...clients, ...hosts].map((octets) => `from ${octets.join('.')} port 22\n`).join('');
  /** Random octets, and now and then some that are known, as chance would give them in a far larger log. */
  const noise = (limit, index) =>
    index % 10_000 === 9 ? (limit === 256 ? clients : hosts)[index % 293] : Array.from(hosts[0], () => random(limit));

  test.each([
    ['request ids', (index) => `req=${hex(noise(256, index))}`],
    ['ids after other ids', (index) => `${hex(noise(256, 0))}f ${hex(noise(256, index))}`],
    ['ids after any word', (index) => `${word()} ${hex(noise(256, index))}`],
    ['rows of bytes', (index) => `row,${noise(256, index)}`],
    ['rows of small numbers', (index) => `row,${noise(32, index)}`],
    ['versions', (index) => `Version: ${noise(32, index).join('.').replace(/^10/, '11')}`],
    ['arcs', (index) => `oid=1.3.6.1.4.1.${noise(256, index).join('.')}`],
  ])('%s stay among many known addresses', (_, lineAt) => {
    const log = Array.from({ length: 40_000 }, (_, index) => lineAt(index));
    const changed = clean(log.join('\n'), {}, known).split('\n');
    expect(changed.filter((line, index) => line !== log[index])).toEqual([]);
  });

  describe('in a dense network', () => {
    const dense = Array.from({ length: 6000 }, (_, n) => [
      10,
      1 + (n % 15),
      1 + (Math.floor(n / 15) % 20),
      1 + Math.floor(n / 300),
    ]);
    const leases = (list) => list.map((octets) => `lease from ${octets.join('.')} port 68\n`).join('');
    const changedIn = (log, list) =>
      clean(log.join('\n'), {}, leases(list))
        .split('\n')
        .filter((line, index) => line !== log[index]);
    const few = dense.filter((_, index) => index % 61 === 0);

    test.each([
      ['names with a date', () => `dump-2024-10-${1 + random(15)}-${1 + random(20)}-${1 + random(20)}-00.sql`],
      ['columns', () => `csv,${random(12)},${random(20)},${random(20)},${random(30)},ok`],
      ['jobs', () => `job_10_${random(24)}_${random(32)}_${random(60)}`],
      ['long rows', () => `node,7,10,${random(16)},${random(21)},${random(22)},3`],
    ])('%s stay', (_, lineAt) => {
      for (const list of [dense, few]) expect(changedIn(Array.from({ length: 6000 }, lineAt), list)).toEqual([]);
    });

    test.each([
      ['nearly all are known', 'm', dense.slice(300)],
      ['a word names them', 'host', few],
    ])('a field is hidden where %s', (_, name, list) => {
      const addresses = list.filter(([a, b, c, d]) => b - a !== c - b || c - b !== d - c);
      const changed = changedIn(
        dense.map((octets) => `${name}_${octets.join('_')}.cpu`),
        addresses,
      );
      expect(changed.length).toBeGreaterThanOrEqual(addresses.length);
      expect(new Set(changed)).toEqual(new Set([`${name}_[IP].cpu`]));
    });
  });

  test('among such ids, a token is taken for its line, its rare place or its field of addresses', () => {
    const ids = Array.from({ length: 40_000 }, () => `req=${hex(noise(256, 0))}\n`).join('');
    const [first, second] = clients.filter((octets) => /[a-f]/.test(hex(octets)));
    const lines = [`req=${hex(first)} from ${first.join('.')}`, `req=${hex(second)}`, `gw ${hex(second)}`];
    expect(clean(lines.join('\n'), {}, known + ids).split('\n')).toEqual(['req=[IP] from [IP]', lines[1], 'gw [IP]']);
    const table = clients.map((octets, index) => `${index},${hex(octets)},${hex(noise(256, index))}\n`);
    const cleaned = clean(table.join(''), {}, known).split(/(?<=\n)/);
    expect(cleaned.filter((line, index) => line !== table[index].replace(/,\w+/, ',[IP]'))).toEqual([]);
  });
});

test.each([
  [{ notIn: '2001:db8:51b::8888' }, 'dns 2001:db8:51b::8888 ok'],
  [{ in: '2001:db8:51b::9' }, 'dns 2001:db8:51b::8888 [2001:db8:51b:0:1::2]:53'],
  [{ notIn: '2001:db8:51b::9:2026' }, '2001-db8-51b--9-2026.sslip.io 2001_db8_51b__9_2026'],
  [{ notIn: '77.100.51.198' }, 'from 77.100.51.198 port 22, host_77_100_51_198'],
  [{ in: '198.51.100.0/24' }, 'from 77.100.51.198 port 22'],
  [{ notIn: '203.0.113.198' }, 'from 203.0.113.198,51,100,77'],
])('a spared value stays whole under %o', (options, line) => {
  for (const mode of [{}, { numbered: true }, { key }]) expect(clean(line, { ...options, ...mode })).toBe(line);
});

test('a shorter reading leaves no tail of another address', () => {
  const [first, line] = ['from 2001:4860:4860:: port 22\n', '2001-4860-4860--8888.sslip.io 2001_4860_4860__8888'];
  expect(clean(line, { notIn: '2001:4860:4860::8888' }, first)).toBe(line);
  expect(clean(line, {}, first)).toBe('[IP].sslip.io [IP]');
  expect(clean('m_2001_db8_51b__9_443', { in: '2001:db8:51b::9' })).toBe('m_[IP]_443');
});

test('a part with no clear cue is reported, but not a date', () => {
  const parts = ['10-20-4', '10_20_4', '4.20.10', '10\\.20\\.4', '***.51.100.77', 'x.x.100.77', 'xxx.xxx.100.77'];
  const line = `subnet-${parts[0]} db.${parts[1]} ${parts[2]}.rev ${parts[3]}\\.\\d+ ${parts.slice(4).join(' ')}`;
  const others = ' on 10-20-04 v 4.20.10 x.x.100.78 1.x.100.77 2024-10-20-4 subnet-10-20-5';
  expect(clean(line + others)).toBe(line + others);
  // `also` takes what is reported.
  expect(clean(line + others, { also: '10.0.0.0/8,198.51.100.0/24' })).toBe(
    `subnet-[IP] db.[IP] [IP].rev [IP]\\.\\d+ [IP] [IP] [IP]${others}`,
  );
});

test('the part of an address counts as its network', () => {
  expect(clean('198.51.100.* 100.51.198.in-addr.arpa 198.51.100/24', { mask: [16, 48] })).toBe(
    '198.51.0.0 198.51.0.0 198.51.0.0/24',
  );
});

test('values that counting or chance gives stay', () => {
  const first = 'from 1.2.3.4 from 10.20.30.40 from 0.0.0.0 from 10.0.0.0/8 from 1.0.0.1 from 255.255.255.255\n';
  const line = '1,2,3,4 4-3-2-1 10,20,30,40 00000000 0000000A 1,0,0,1 FFFFFFFF v1.2.3.4 Version=1.0.0.1';
  expect(clean(line, {}, first)).toBe(line);
});

test('numbers, masks and filters take a spelling for its value', () => {
  const line = '198.51.100.77 4D6433C6 77_100_51_198 x-77-100-51-198.example.com 77.100.51.198.pool.example.com';
  const each = (text) => `${text} ${text} ${text} x-${text}.example.com ${text}.pool.example.com`;
  expect(clean(line, { numbered: true })).toBe(each('[IP-1]'));
  expect(clean(line, { mask: [24, 48] })).toBe(each('198.51.100.0'));
  expect(clean(line, { in: '198.51.100.0/24' })).toBe(each('[IP]'));
  expect(clean(line, { in: 'private' })).toBe(line);
});

test('a mask keeps nothing of octets whose order is not known', () => {
  const line = 'x-9-113-0-203.example.com 203_0_113_9';
  expect(clean(line, { mask: [24, 48] })).toBe('x-[IP].example.com [IP]');
});

test('an IPv4 address that IPv6 carries is known too', () => {
  expect(clean('203_0_113_77', {}, 'from 2002:cb00:714d::1')).toBe('[IP]');
});

test('a spelling does not take the place of the Nth address', () => {
  expect(clean('C633644D 192.0.2.1', { nth: 1 })).toBe('C633644D [IP]');
});

test('plain restore undoes every pseudonym, and the rest get the placeholder', () => {
  const line = 'from 198.51.100.77 ec2-198-51-100-77.compute.amazonaws.com C633644D firmware 5.9.14.3';
  const restored = 'from 198.51.100.77 ec2-198.51.100.77.compute.amazonaws.com [IP] firmware [IP]';
  expect(clean(line, { key })).not.toMatch(/51.100/);
  expect(createRestorer({ key })(clean(line, { key }))).toBe(restored);
});

test('a disguise beside a plain address does not spoil it', () => {
  expect(createRedactor({ decode: true })('x 192.0.2.1\\.5\\.6')).toBe('x [IP]\\.5\\.6');
});

test.each([
  ['   0: 4D6433C6:0016 097100CB:C822 01 00000000:00000000', ['198.51.100.77', '203.0.113.9']],
  ['   1: 00000000:0016 00000000:0000 0A 00000000:00000000', []],
  [`0: B80D0120000000000000000009000000:0016 ${'0'.repeat(32)}:0000 0A`, ['2001:db8::9']],
  ['eth0\t000200C0\t010200C0\t0003\t0\t0\t100\t00FFFFFF\t0\t0\t0', ['192.0.2.0', '192.0.2.1']],
  ['"eth0\\t00000000\\t010200C0\\t0003\\t0\\t0\\t100\\t00000000\\t0"', ['192.0.2.1']],
  ['20010db8000000000000000000000009 02 40 00 80     eth0', ['2001:db8::9']],
  [`20010db8${'0'.repeat(24)} 40 ${'0'.repeat(32)} 00 fe80${'0'.repeat(27)}1 00000100 0`, ['2001:db8::', 'fe80::1']],
  ['type=SOCKADDR saddr=02000016C633644D0000000000000000', ['198.51.100.77']],
  ['"saddr":"0A0001BB0000000020010DB800000000000000000000000900000000"', ['2001:db8::9']],
  ['saddr=01002F72756E2F6E7363642F736F636B6574 hash=02000016C633644D0000000000000000', []],
  ['tcpConnState.192.0.2.9.22.203.0.113.7.50220 = 5', ['192.0.2.9', '203.0.113.7']],
  ['.1.3.6.1.2.1.4.20.1.2.192.0.2.9 = 2 .1.3.6.1.2.1.25.4.2.1.2.3.4.5.6 = 1', ['192.0.2.9']],
  ['ipAddressIfIndex.1.4.192.0.2.9 = 2', ['192.0.2.9']],
  [`ipAddressIfIndex.2.16.32.1.13.184${'.0'.repeat(11)}.9 = 2`, ['2001:db8::9']],
  [`ipAddressIfIndex.ipv6."20:01:0d:b8${':00'.repeat(11)}:09" = 2`, ['2001:db8::9']],
  [
    '192[.0[.2[.8 192 . 0 . 2 . 9 192 [.] 0 [.] 2 [.] 10, 192. 0. 2. 11',
    ['8', '9', '10', '11'].map((host) => `192.0.2.${host}`),
  ],
  ['steps 1. 2. 3. 4, 192.5. 20.25 and 41.5 .25.5', []],
  ['PORT 198,51,100,77,195,80', ['198.51.100.77']],
  ['227 Entering Passive Mode (198,51,100,77,195,80).', ['198.51.100.77']],
  ['ports 21,22,23,25,53,80,110 sizes 198,51,100,77,195,80', []],
  ['open ports: 21,22,23,25,53,80', []],
  ['deadbeef 0badcafe 12345678 00000010:0000', []],
])('with no twin: %s', (line, addresses) => {
  expect(scan(line, { decode: true }).map((match) => match.canonical)).toEqual(addresses);
});

test.each([
  ['2002:5db8:d822::1', '2002:5db8:d800::'],
  ['2001:0:5db8:d822:8000:63bf:3fff:fdd2', '2001:0:5db8:d800::'],
  ['2001:0:a00:1:8000:63bf:a247:27dd', '2001:0:a00::'],
  ['64:ff9b::5db8:d822', '64:ff9b::5db8:d800'],
  ['64:ff9b:1:5db8:d8:2200::', '64:ff9b:1:5db8:d8::'],
  ['64:ff9b:1::5db8:d822', '64:ff9b:1::5db8:d800'],
  ['fe80::200:5efe:93.184.216.34', 'fe80::200:5efe:5db8:d800'],
  ['fe80::5efe:5db8:d822', 'fe80::5efe:5db8:d800'],
  ['::93.184.216.34', '::93.184.216.0'],
  ['fd00::93.184.216.34', 'fd00::5db8:d800'],
])('%s counts as the IPv4 address that it carries too', (address, masked) => {
  expect(createRedactor({ in: '93.184.216.0/24' })(`peer ${address} up`)).toBe('peer [IP] up');
  expect(createRedactor({ mask: [24, 128] })(`peer ${address} up`)).toBe(`peer ${masked} up`);
});
