import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { AddressSet, aggregate, loadAddressSet } from '../../dist/lib/index.js';
import { folderWith, ipsift } from '../support/command.js';
import { utf16 } from '../support/streams.js';

const networksOf = (set) => aggregate('0.0.0.0/0 ::/0', { in: set }).join(' ');
const load = (list) => networksOf(new AddressSet().add(list, { file: 'feed' }));

const FEEDS = {
  'JSON lines': [
    '{"cidr":"198.51.100.0/24","sblid":"SBL1"}\n{"type":"metadata","timestamp":1,"terms":"https://192.0.2.1/"}\n',
    '198.51.100.0/24',
  ],
  'ranges of a cloud': [
    JSON.stringify(
      {
        createDate: '2026-01-05-10-00-00',
        time: '2026-01-05T10:00:00.123',
        version: '1.2.3.4',
        fingerprint: 'SHA256:ab',
        domains: ['*.example.com'],
        values: [{ properties: { addressPrefixes: ['192.0.2.0/25', '2001:db8::/32'] } }],
      },
      null,
      1,
    ),
    '192.0.2.0/25 2001:db8::/32',
  ],
  'a JSON array': ['["192.0.2.1", "192.0.2.8\\/30"]', '192.0.2.1/32 192.0.2.8/30'],
  'JSON with ends, lengths and keys': [
    '[{"start":"192.0.2.0","end":"192.0.2.3"},{"ip":"192.0.2.8","prefix":30},{"192.0.2.64":{"score":1}}]',
    '192.0.2.0/30 192.0.2.8/30 192.0.2.64/32',
  ],
  'CSV with a title': [
    'Servers seen, by day\n"first_seen","dst_ip","port","note"\n"2026-01-05 10:00:00","192.0.2.1","443","like 192.0.2.7, but newer"\n05.01.2026,192.0.2.3:80,80,"two\nlines"\n# END\n',
    '192.0.2.1/32 192.0.2.3/32',
  ],
  'one column with a header': ['IP Address\n192.0.2.1\n', '192.0.2.1/32'],
  'empty rows of a spreadsheet': [
    'ip,seen\n,\n192.0.2.1,today\n"",""\n192.0.2.3,today\n,\n',
    '192.0.2.1/32 192.0.2.3/32',
  ],
  semicolons: ['sep=;\nip;seen\n192.0.2.1;05.01.2026\n', '192.0.2.1/32'],
  'labels that are names of sets': ['192.0.2.1,public,2026-01-05\n192.0.2.3,AS64500,x\n', '192.0.2.1/32 192.0.2.3/32'],
  'an AS beside a network': ['192.0.2.0/24 AS64500\n', '192.0.2.0/24'],
  'labels after blanks': [
    '192.0.2.1 scanner of 192.0.2.9\n  17 192.0.2.3\n192.0.2.8 - 192.0.2.11 office\nloopback\n',
    '127.0.0.0/8 192.0.2.1/32 192.0.2.3/32 192.0.2.8/30 ::1/128',
  ],
  'source and destination': ['src,dst,n\n192.0.2.0,192.0.2.255,1\n', '192.0.2.0/32 192.0.2.255/32'],
  DShield: [
    '# top\nStart\tEnd\tNetmask\tAttacks\tName\n198.051.100.000\t198.051.100.255\t24\t310\tA, B\n192.0.2.0\t192.0.2.255\t24\t7\t-\n',
    '192.0.2.0/24 198.51.100.0/24',
  ],
  'ranges by country': [
    '192.0.2.0,192.0.2.255,AU\n2001:db8::,2001:db8:ffff:ffff:ffff:ffff:ffff:ffff,DE\n',
    '192.0.2.0/24 2001:db8::/32',
  ],
  'a column of lengths or netmasks': ['network,prefix_length,name\n192.0.2.0,25,a\n', '192.0.2.0/25'],
  'a labelled netmask': ['192.0.2.0,255.255.255.128,a\n', '192.0.2.0/25'],
  nginx: [
    'server {\n listen 127.0.0.1:80;\n location / { deny 192.0.2.1; deny 2001:db8::/32; # 192.0.2.9\n deny all; }\n}\n',
    '192.0.2.1/32 2001:db8::/32',
  ],
  "nginx's geo": ['geo $bad {\n default 0;\n 192.0.2.0/24 1;\n}\n', '192.0.2.0/24'],
  ipset: [
    'create bad hash:net,port family inet hashsize 1024\nadd bad 192.0.2.0/25,tcp:80 timeout 5 comment "like 192.0.2.200"\n',
    '192.0.2.0/25',
  ],
  nftables: [
    'table inet f {\n set bad {\n  type ipv4_addr\n  flags interval\n  elements = { 192.0.2.1, 192.0.2.4-192.0.2.7,\n 198.51.100.0/24 timeout 1h }\n }\n}\nadd element inet f bad { 192.0.2.9 }\n',
    '192.0.2.1/32 192.0.2.4/30 192.0.2.9/32 198.51.100.0/24',
  ],
  iptables: ['*filter\n:INPUT ACCEPT [0:0]\n-A INPUT -s 192.0.2.0/25 -j DROP\nCOMMIT\n', '192.0.2.0/25'],
  P2P: [
    '# list\nError, Inc; #1: like 203.0.113.1:192.0.2.0-192.0.2.3\nB:192.0.2.8-192.0.2.8\n',
    '192.0.2.0/30 192.0.2.8/32',
  ],
  DAT: [
    '192.000.002.048 - 192.000.002.063 , 000 , Example, Inc\n010.000.000.000 - 010.255.255.255 , 000 , B\n',
    '10.0.0.0/8 192.0.2.48/28',
  ],
  'netmasks, stars and short ranges': [
    '203.0.113.9 255.255.255.128\n192.0.2.0/255.255.255.0 10.1.*.* 198.51.100.64-79\n',
    '10.1.0.0/16 192.0.2.0/24 198.51.100.64/28 203.0.113.0/25',
  ],
  'addresses that only look like netmasks': [
    '0.0.0.0 255.255.255.255\n127.0.0.1 224.0.0.0\n255.0.0.0 255.255.0.0\n',
    '0.0.0.0/32 127.0.0.1/32 224.0.0.0/32 255.0.0.0/32 255.255.0.0/32 255.255.255.255/32',
  ],
  'two addresses on a line': ['192.0.2.1\t192.0.2.9\n', '192.0.2.1/32 192.0.2.9/32'],
  "a registry's delegated file": [
    '2.3|arin|1700000000|3|19700101|20260105|-0500\narin|*|ipv4|*|1|summary\narin|US|asn|64500|1|20120522|assigned|a1\narin||ipv4|192.0.2.0|96||reserved|\narin|US|ipv6|2001:db8::|32|19990819|allocated|a1\n',
    '192.0.2.0/26 192.0.2.64/27 2001:db8::/32',
  ],
  pfx2as: ['192.0.2.0\t24\t64500_64501\n2001:db8::\t32\t64500,64502\n', '192.0.2.0/24 2001:db8::/32'],
  wildcards: ['192.0.2.0 0.0.0.255\n224.0.0.0 15.255.255.255\n', '192.0.2.0/24 224.0.0.0/4'],
  'access lists': [
    'access-list 10 permit 192.0.2.0 0.0.0.127\nip access-list extended A\n remark not 10.9.9.9\n deny tcp host 203.0.113.1 198.51.100.0 0.0.0.255 eq 22\n 20 permit ip 203.0.113.5 0.0.0.0 any\n!\n',
    '192.0.2.0/25 198.51.100.0/24 203.0.113.1/32 203.0.113.5/32',
  ],
  'a YAML list': [
    '---\nallow:\n  - 192.0.2.0/25 # a\n  - "2001:db8::/32"\nmore:\n- \'::1\'\n',
    '192.0.2.0/25 ::1/128 2001:db8::/32',
  ],
  'YAML with keys': [
    'version: 2\nsites:\n  - ip: 192.0.2.0\n    tags:\n      - a\n    prefix: 25\n  - ip: 203.0.113.1\n  - {start: 10.0.0.0, end: 10.0.0.3}\nmore: [198.51.100.0/24, "::1"]\n',
    '10.0.0.0/30 192.0.2.0/25 198.51.100.0/24 203.0.113.1/32 ::1/128',
  ],
  'YAML with an address that ends as a key does': ['a: 1\nb:\n  - 192.0.2.1\n  - fe80::\n', '192.0.2.1/32 fe80::/128'],
  bullets: [
    'Our networks:\n* 192.0.2.0/25 office\n• 203.0.113.1\n2. `203.0.113.5`\n',
    '192.0.2.0/25 203.0.113.1/32 203.0.113.5/32',
  ],
  'a table in Markdown': ['| Network | Mask bits |\n|---|---|\n| 192.0.2.0 | 25 |\n', '192.0.2.0/25'],
  'ends in columns apart': ['low,name,high\n192.0.2.0,a,192.0.2.3\n', '192.0.2.0/30'],
  'a mask before its address': ['Subnet Mask,IP\n255.255.255.128,192.0.2.0\n', '192.0.2.0/25'],
  'hits after addresses': [
    '192.0.2.9\t9\n203.0.113.0\t8\n203.0.113.77\t3\n',
    '192.0.2.9/32 203.0.113.0/32 203.0.113.77/32',
  ],
  'named numbers and dates': ['ip,hits,added\n192.0.2.0,24,2026-01-05\n', '192.0.2.0/32'],
  'entries after words and labels': [
    '- 192.0.2.1 and 198.51.100.7\n- 203.0.113.1\n- 203.0.113.9, 203.0.113.21 (scanners)\n- 10.0.0.1 (a), 10.9.0.1 (b)\n',
    '10.0.0.1/32 10.9.0.1/32 192.0.2.1/32 198.51.100.7/32 203.0.113.1/32 203.0.113.9/32 203.0.113.21/32',
  ],
  'several entries in a cell': [
    'ip,why\n192.0.2.1 & 198.51.100.7,a\n"10.0.0.1 (a), 10.9.0.1 (b)",b\n`::1`,c\n',
    '10.0.0.1/32 10.9.0.1/32 192.0.2.1/32 198.51.100.7/32 ::1/128',
  ],
  "Apache's short networks": [
    'Require ip 192.0.2.1 10 172.20\nDeny from 203.0.113\n',
    '10.0.0.0/8 172.20.0.0/16 192.0.2.1/32 203.0.113.0/24',
  ],
  'a comment of iptables': [
    '-A INPUT -s 192.0.2.1 -m comment --comment "was 203.0.113.1 once" -j DROP\n',
    '192.0.2.1/32',
  ],
  'saved counts': ['"256"\t"192.0.2.0"\n"24"\t"203.0.113.0"\n', '192.0.2.0/32 203.0.113.0/32'],
  'saved counts in JSON': ['{"count":256,"address":"192.0.2.0"}\n', '192.0.2.0/32'],
};

describe('a feed', () => {
  test.each(Object.entries(FEEDS))('loads: %s', (_, [list, networks]) => {
    for (const variant of [list, `\ufeff${list.replaceAll('\n', '\r\n')}`, list.replaceAll('\n', '\r'), utf16(list)])
      expect(load(variant)).toBe(networks);
  });

  test.each(Object.entries(FEEDS))('is refused at the line of a damaged entry: %s', (_, [list]) => {
    const damaged = list.replace(/(?<!like |of |\/\/|# )\b(192\.0+\.0*2|0\.0\.0|198\.51\.100)\.\d+/, '$1.300');
    const line = damaged.slice(0, damaged.indexOf('.300')).split('\n').length;
    expect(() => load(damaged)).toThrow(`feed:${line}: `);
  });

  test.each([
    ['192.0.2.9\nprivte\n', 2],
    ['privte\n192.0.2.9\n', 1],
    ['192.0.2.9, loopbak\n', 1],
    ['192.0.2.9\ninternal\n192.0.2.1\n', 2],
    ['192.0.2.9\nlan office\n', 2],
    ['192.0.2\n192.0.2.9\n', 1],
    ['192.0.2.9 192.0.2\n', 1],
    ['192.0.2.9,192.0.2\n', 1],
    ['192.0.2.9\n010.1.1.1\n', 2],
    ['ip,n\n192.0.2.9,1\n192.0.2,1\n', 3],
    ['ip,n\n192.0.2.9,1\nl92.0.2.1,1\n', 3],
    ['192.0.2.9,a\n2001:db8::g,b\n', 2],
    ['start,end\n192.0.2.9,192.0.2.1\n', 2],
    ['deny 192.0.2.9;\ndeny 192.0.2;\n', 2],
    ['define a = {\n192.0.2.9,\n192.0.2,\n}\n', 3],
    ['define a = {\n192.0.2.9,\n', 2],
    ['A:192.0.2.0-192.0.2.3\nB:192.0.2.8\n', 2],
    ['{"a":[\n"192.0.2.9",\n"192.0.2.1', 3],
    ['{"cidr":"192.0.2.9"}\n{"cidr":"192.0', 2],
    ['{"cidr":"192.0.2.9"}\n{"cidr":"none"}\n', 2],
    ['{"a":[\n"192.0.2.9",\n"192.0.2.0/33"]}', 3],
    ['<!DOCTYPE html>\n<p>\n192.0.2.9\n</p>', 1],
    ['429 Too Many Requests\n192.0.2.9\n', 1],
    ['Your IP 192.0.2.9 has been blocked\n', 1],
    ['Blocked request from 192.0.2.9, try again later\n', 1],
    ['404: Not Found', 1],
    ['{"message":"API rate limit exceeded for 192.0.2.9."}', 1],
    ['{"error":"quota","ip":"192.0.2.9"}', 1],
    ['ip,seen\n', 1],
    ['192.0.2.0/255.0.255.0', 1],
    ['192.*.2.*', 1],
    ['192.0.2.70-69', 1],
    ['country:DE', 1],
    ['Office 192.0.2.0/24\n203.0.113.1\n', 1],
    ['a|DE|ipv4|192.0.2.0|8|1|assigned\na|DE|ipv4|192.0.2.0|25', 2],
    ['a|DE|ipv4|255.255.255.0|512|1|assigned', 1],
    ['a|*|ipv4|*|2|summary\na|DE|ipv4|192.0.2.0|8|1|assigned\n', 1],
    ['["192.0.2.1",\n"198.51.100[.]7"]', 2],
    ['["192.0.2.1",\n"198.51.100.x"]', 2],
  ])('%j is an error', (list, line) => {
    expect(() => load(list)).toThrow(`feed:${line}: `);
  });

  const SPELLINGS = [
    ...[' – ', '—', ' to ', ' TO ', ' through ', ' .. ', '..', ' ~ ', '\u00a0-\u202f'].map(
      (joint) => `${joint}192.0.2.255`,
    ),
    ...[
      ' - 255',
      ' – 255',
      ' /24',
      ' / 24',
      '\u00a0/24',
      ' netmask 255.255.255.0',
      ' netmask 0xffffff00',
      ' 0.0.0.255',
    ],
  ].map((extent) => `192.0.2.0${extent}`);

  test.each(SPELLINGS)('reads %j whole, in any shape and in text', (one) => {
    const shapes = [one, `- ${one}\n`, `ip,why\n${one},a\n`, `allow ${one};`, `a:\n  b: ${one}`, JSON.stringify([one])];
    for (const list of shapes) expect(load(list), list).toBe('192.0.2.0/24');
    for (const text of [one, Buffer.from(one), Buffer.from(`\ufeff${one}`, 'utf16le')])
      expect(aggregate(text)).toEqual(['192.0.2.0/24']);
  });

  test.each(['Blocklist', '404 errors', 'Report for 203.0.113.1', '2026.01.05', 'Your IP list, by day', '{draft}'])(
    'may have the title %j above its header',
    (title) => {
      for (const table of ['IP,Why\n192.0.2.9,spam\n', 'IP\n192.0.2.9\n'])
        expect(load(`${title}\n\n${table}`)).toBe('192.0.2.9/32');
    },
  );

  test.each([
    ...['24', '256', '768', '0xffffff00', '192.0.2.255', '0.0.255.0', '255.0.255.0'].flatMap((cell) =>
      [' ', ',', '\t'].map((gap) => [`203.0.113.1\n192.0.2.0${gap}${cell}\n`, 2]),
    ),
    ['192.0.2.0;24\n', 1],
    ['192.0.2.0,"1,024"\n', 1],
    ['192.0.2.0 10.0.0.1 255.255.255.0\n', 1],
    ['192.0.2.0 10.0.0.1 255.255.255.0 eth0\n', 1],
    ['192.0.2.0 office 255.255.255.0\n', 1],
    ['ip,end\n192.0.2.5,90\n', 2],
    ['192.0.2.0|office|24\n', 1],
    ['192.0.2.0 office 24\n', 1],
    ['192.0.2.77,24\n', 1],
    ['192.0.2.1 32\n192.0.2.2 32\n192.0.2.64 26\n', 3],
    ['2001:db8:: 32\n', 1],
    ['2001:db8:: ffff:ffff::\n', 1],
    ['192.0.2.5 (10 addresses)\n', 1],
    ['192.0.2.5 bis 192.0.2.9\n', 1],
    ['192.0.2.5 - 90 office\n', 1],
    ['192.0.2.5 192.0.2.9\n192.0.2.20 192.0.2.41\n', 1],
    ['von,bis\n192.0.2.5,192.0.2.9\n', 2],
    ['start,n\n192.0.2.5,10\n', 2],
    ['size,ip\n256,192.0.2.0\n', 2],
    ['allow 192.0.2.0 24;\n', 1],
    ['{"ip":"192.0.2.0","size":256}', 1],
    ['{"a":"192.0.2.0","b":"192.0.2.255"}', 1],
    ['{"192.0.2.0":24}', 1],
    ['[["192.0.2.0",24]]', 1],
    ['["192.0.2.0 24"]', 1],
    ['nets:\n  - ip: 192.0.2.0\n    n: 256\n', 2],
  ])('%j may name more than its addresses, and is refused', (list, line) => {
    expect(() => load(list)).toThrow(new RegExp(`^feed:${line}: .* may be `));
  });

  test('an argument takes no labels, and no netmask after a blank', () => {
    expect(() => new AddressSet('192.0.2.9,office')).toThrow('no class');
    expect(networksOf(new AddressSet('192.0.2.9 255.255.255.0'))).toBe('192.0.2.9/32 255.255.255.0/32');
  });

  test('may be compressed, for sets and tags alike; a cut one is an error', async () => {
    const packed = gzipSync(utf16(FEEDS.DShield[0]));
    const cwd = folderWith({ whole: packed, cut: packed.subarray(0, -9) });
    expect(networksOf(await loadAddressSet(join(cwd, 'whole')))).toBe(FEEDS.DShield[1]);
    await expect(loadAddressSet(join(cwd, 'cut'))).rejects.toThrow(/cut: /);
    const { stdout } = ipsift(['--json', '--tag', 'bad=whole'], { cwd, input: '192.0.2.9' });
    expect(JSON.parse(stdout).tags).toEqual([{ name: 'bad', entry: '192.0.2.0-192.0.2.255' }]);
  });
});
