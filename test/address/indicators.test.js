import { describe, expect, test } from 'vitest';
import { AddressSet, aggregate } from '../../dist/lib/index.js';
import { folderWith, ipsift } from '../support/command.js';

function load(list) {
  const set = new AddressSet().add(list, { file: 'feed' });
  return [aggregate('0.0.0.0/0 ::/0', { in: set }).join(' '), set.passedOver];
}

const linesOf = (values, write) => values.map((value) => `${write(value)}\n`).join('');
const quoted = (value) => `"${value}"`;
const SHAPES = Object.entries({
  'a JSON array': (values) => JSON.stringify(values, null, 1),
  'JSON lines': (values) => linesOf(values, (indicator) => JSON.stringify({ id: 'x', indicator })),
  CSV: (values) => `id,value,seen\n${linesOf(values, (value) => `x,${quoted(value)},today`)}`,
  'CSV with no header': (values) => linesOf(values, (value) => `${quoted(value)},today`),
  'a titled table': (values) => `This week\n\nAddress;Note\n${linesOf(values, (value) => `${value};scan, twice`)}`,
  TSV: (values) => `seen\tioc\n${linesOf(values, (value) => `today\t${value}`)}`,
  'one column': (values) => `indicator\n${linesOf(values, String)}`,
  'a plain list': (values) => linesOf(values, String),
  'YAML items': (values) => `name: a\nitems:\n${linesOf(values, (value) => `  - ${quoted(value)}`)}`,
  'YAML mappings': (values) => linesOf(values, (value) => `- id: x\n  value: '${value.replaceAll("'", "''")}'`),
});
const HOLDERS = [
  'bad.example|198.51.100.7',
  '198.51.100.7|443',
  '198.51.100.7|22',
  'http://198.51.100.7/error.php',
  'hxxps://me:pw@198.51.100.7:8443/24?next=203.0.113.1',
  'tcp://198.51.100.7:4444',
  '198.51.100.7/x.sh',
  '198.51.100.7:8080/i',
  '\\\\198.51.100.7\\share',
  "[ipv4-addr:value = '198.51.100.7']",
  "[url:value = 'http://198.51.100.7/a']",
  "[network-traffic:dst_ref.type = 'ipv4-addr' AND network-traffic:dst_ref.value = '198.51.100.7']",
  "[ipv4-addr:value = '198.51.100.7' AND ipv4-addr:value != '203.0.113.1']",
];
const OTHERS = [
  'bad.example.com',
  '203.0.113.89.dsl.example.net',
  'https://bad.example/error?a=1',
  'me@bad.example',
  'd41d8cd98f00b204e9800998ecf8427e',
  'a.exe|d41d8cd98f00b204e9800998ecf8427e',
  'bad.example|443',
  "[domain-name:value = 'bad.example']",
];
const DAMAGED = [
  'bad.example|198.51.100.300',
  'bad.example|198.51.100',
  'http://198.51.100.300/x',
  'http://198.51.100/x',
  '198.51.100.abc',
  '198.51.100.0/2x',
  "[ipv4-addr:value = '198.51.100']",
  "[ipv4-addr:value = '198.51.100.7",
];

describe.each(SHAPES)('%s', (_, write) => {
  test.each(HOLDERS)('has an entry in %s', (value) => {
    expect(load(write([value]))).toEqual(['198.51.100.7/32', 0]);
    expect(load(write(['192.0.2.9', value]))).toEqual(['192.0.2.9/32 198.51.100.7/32', 0]);
  });

  test.each(OTHERS)('counts %s as passed over', (value) => {
    expect(load(write([value, '192.0.2.9', value]))).toEqual(['192.0.2.9/32', 2]);
  });

  test.each(DAMAGED)('refuses %s', (value) => {
    expect(() => load(write(['192.0.2.9', 'bad.example', value]))).toThrow(/^feed:\d+: bad entry/);
  });

  test('may have its first address far down', () => {
    const names = Array.from({ length: 500 }, (_, index) => `host${index}.example`);
    expect(load(write([...names, 'http://[2001:db8::1]:80/']))).toEqual(['2001:db8::1/128', 500]);
  });
});

test.each([
  ['type,value\nmutex,Global\\x\nip-dst|port,192.0.2.0|80\nfilename,a b\n', '192.0.2.0/32', 2],
  ['[{"type":"ip-dst|port","value":"192.0.2.0|80"},{"type":"mutex","value":"x"}]', '192.0.2.0/32', 1],
  ['domain,ip\na.example,\nb.example,192.0.2.9\n', '192.0.2.9/32', 1],
  ['# today\n["a.example|192.0.2.9","b.example"]\n', '192.0.2.9/32', 1],
  ['source.ip,n\n192.0.2.9,1\n', '192.0.2.9/32', 0],
  ['ip,reference\n192.0.2.9,http://10.0.0.1/ticket\n', '192.0.2.9/32', 0],
  ['192.0.2.9 http://10.0.0.1/ticket\n', '192.0.2.9/32', 0],
  [`{"pattern":"[ipv4-addr:value IN ('192.0.2.9', '10.0.0.0/8')]"}`, '10.0.0.0/8 192.0.2.9/32', 0],
])('%j is read', (list, networks, passedOver) => {
  expect(load(list)).toEqual([networks, passedOver]);
});

test.each([
  ['indicator,type\n192.0.2.9,ip\nnone,ip\n', 'feed:3: '],
  ['indicator,type\n192.0.2.9,a\nl92.0.2.1,a\n', 'feed:3: '],
  ['["192.0.2.0|24"]', 'may be a prefix length'],
  ['a.example\nb.example\n', 'feed:1: '],
])('%j is an error', (list, message) => {
  expect(() => load(list)).toThrow(message);
});

test('JSON may be nested 512 levels deep, and no more', () => {
  const nested = (depth) => `${'['.repeat(depth)}"192.0.2.9","\\"[["${']'.repeat(depth)}`;
  expect(load(nested(512))[0]).toBe('192.0.2.9/32');
  for (const depth of [513, 100_000]) expect(() => load(nested(depth))).toThrow(/^feed:1: .*512 levels/);
});

test.each([
  ['--in-file', 'feed'],
  ['--json', '--tag', 'bad=feed'],
])('%s says once how many entries it passed over', (...args) => {
  const cwd = folderWith({ feed: 'a.example\n192.0.2.9\nb.example\n' });
  expect(ipsift(args, { cwd, input: '192.0.2.9' })).toMatchObject({
    status: 0,
    stderr: 'ipsift: feed: passed over 2 entries that are no addresses\n',
  });
});
