import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { parse as parseCsv } from 'csv-parse/sync';
import { SaxesParser } from 'saxes';
import { parse as parseToml } from 'smol-toml';
import { expect, test } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { createRedactor, createRedactStream } from '../../dist/lib/index.js';
import { folderWith, ipsift } from '../support/command.js';

const FILES = {
  'a.yaml': `ip: 10.20.4.17
listen: 10.20.4.17:80 # or 10.20.4.18
quoted: ['10.20.4.17', "10.20.4.18", 'it''s 10.20.4.17']
peers:
  - 2001:db9:1:2::7
  - 10.20.4.17/24
  - 10.20.4.17: a
    10.20.4.18: b
  - 10.20.4.18: c
flow: [10.20.4.17, at "10.20.4.17", to 10.20.4.18, http://example.com/a,b, {10.20.4.17: a, 10.20.4.18: b}]
octets: [10,20,4,17]
message: 10.20.4.17 didn't answer
  10.20.4.18 in time
script: |
  10.20.4.17: "open
hosts:
  10.20.4.17:
    10.20.4.17: a
  "10.20.4.18": b
  '10.20.4.19': c
`,
  'a.json': `{
  "hits": {"10.20.4.17": {"10.20.4.17": 1}, "10.20.4.18": 2,
    "é 10.20.4.17 to 10.20.4.18": 3, "é 10.20.4.18 to 10.20.4.17": 4},
  "octets": [10,20,4,17], "text": "client_addr=169083921, \\"10.20.4.17\\": x",
  "src_ip":169083921
}
`,
  'a.csv':
    'a,b,c,d,url,user\r\n10,20,4,17,http://example.com/a,10.20.4.18\r\n"x\r\n10.20.4.17",to 10.20.4.18,,,"http://example.com/a,b",bob\r\n',
  'a.xml': `<m a="10.20.4.17" b='see http://example.com/a'>from [10.20.4.17]> x<![CDATA[10.20.4.17]]><![CDATA[[10.20.4.18]> <]]><!-- 10.20.4.17 --></m>\n`,
  'a.toml': `ip = "10.20.4.17" # it's 10.20.4.18
octets = [10,20,4,17]
text = """
"10.20.4.17" = 1"""
[hosts."10.20.4.17"]
"10.20.4.17" = 'at 10.20.4.17'
"10.20.4.18" = 'b'
[hosts."10.20.4.18"]
[hosts."10.20.4.17".more]
`,
};

function parseXml(text) {
  const events = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ attributes }) => events.push(attributes));
  for (const event of ['text', 'cdata', 'comment']) parser.on(event, () => events.push([event]));
  parser.write(text).close();
  return events;
}
const PARSERS = { yaml: parseYaml, json: JSON.parse, csv: parseCsv, xml: parseXml, toml: parseToml };

/** A number may become a string. */
function outline(value) {
  if (Array.isArray(value)) return value.map(outline);
  if (value !== null && typeof value === 'object') return { values: Object.values(value).map(outline) };
  return typeof value === 'number' ? 'string' : typeof value;
}

const KEY = ['--key-file', 'key'];
test.each([
  [[]],
  [['--text', '']],
  [['--text', `*a: "b", 'c' <&> \\ #--]`]],
  [['--text', 'null']],
  [['--numbered']],
  [['--mask', '24,48']],
  [['--mask', '0,0', '--mask-char', '*']],
  [['--hash', ...KEY]],
  [
    ['--numbered', '--map', 'map'],
    ['--map', 'map'],
  ],
  [
    ['--stand-in', '--map', 'map'],
    ['--map', 'map'],
  ],
  [['--pseudonym', ...KEY]],
])('a copy keeps its shape with %j', (how, undo) => {
  const cwd = folderWith(Object.fromEntries(Object.entries(FILES).map(([name, text]) => [`in/${name}`, text])));
  writeFileSync(join(cwd, 'key'), ipsift(['keygen']).stdout, { mode: 0o600 });
  const { status, stderr } = ipsift(['redact', ...how, '--kind', 'ip,url', '-o', 'out', 'in'], { cwd });
  expect([status, stderr]).toEqual([0, expect.not.stringContaining('may not parse')]);
  for (const [name, text] of Object.entries(FILES)) {
    const parse = PARSERS[name.slice(2)];
    const clean = readFileSync(join(cwd, 'out', name), 'utf8');
    expect(clean).not.toMatch(/10.20.4.1\d|169083921|example|a,b"/);
    expect(outline(parse(clean)), clean).toEqual(outline(parse(text)));
    if (undo) expect(ipsift(['restore', ...undo, join('out', name)], { cwd }).stdout).toBe(text);
  }
});

test.each(Object.keys(FILES))('the content of %s tells its format, in any chunks and encoding', async (name) => {
  const text = FILES[name];
  const options = { text: '["x"]' };
  const clean = createRedactor(options)(text);
  const parse = PARSERS[name.slice(2)];
  expect(outline(parse(clean))).toEqual(outline(parse(text)));
  for (const encoding of ['utf8', 'utf16le']) {
    const bytes = [...Buffer.from(`\ufeff${text}`, encoding)].map((byte) => Buffer.of(byte));
    const output = await buffer(Readable.from(bytes).pipe(createRedactStream(options)));
    expect(output.toString(encoding)).toBe(`\ufeff${clean}`);
  }
});

test('keys are numbered within their own object', () => {
  const line = '{"a":{"10.0.0.1":1,"10.0.0.2":2},"b":{"10.0.0.2":3}}\n';
  expect(createRedactor()(line + line)).toBe('{"a":{"[IP]":1,"[IP]~2":2},"b":{"[IP]":3}}\n'.repeat(2));
});

test('a log is not taken for a format', () => {
  for (const log of [
    'client: 10.0.0.1\n',
    'client: 10.0.0.1\nclient: 10.0.0.1\n',
    'error: 10.0.0.1 is down\nip: 10.0.0.1\n',
  ])
    expect(createRedactor()(log)).toBe(log.replaceAll('10.0.0.1', '[IP]'));
});

test('a file whose shape cannot be kept is named', () => {
  const cwd = folderWith({ 'a.yml': 'a: &host-10.20.4.17 x\n' });
  const { stdout, stderr } = ipsift(['redact', 'a.yml'], { cwd });
  expect(stdout).toBe('a: &host-[IP] x\n');
  expect(stderr).toMatch(/a\.yml: .* may not parse/);
});

test('a round token in the input is given to no address', () => {
  const text = 'a: 10.20.4.17\nb: (IP-1) (ip-2)\n';
  const cwd = folderWith({ 'in/a.yaml': text });
  ipsift(['redact', '--numbered', '--map', 'map', '-o', 'out', 'in'], { cwd });
  expect(ipsift(['restore', '--map', 'map', 'out/a.yaml'], { cwd }).stdout).toBe(text);
});

const inBytes = async (text, options) =>
  String(
    await buffer(
      Readable.from([...Buffer.from(text)].map((byte) => Buffer.of(byte))).pipe(createRedactStream(options)),
    ),
  );

test.each([
  ['json', (keys) => `{${keys.map((key) => `"${key}":1`)}}\n`],
  ['json', (keys) => `{\n${keys.map((key) => `  "${key}": {"a": 1}`).join(',\n')}\n}\n`],
  ['yaml', (keys) => `hosts:\n${keys.map((key) => `  ${key.includes('[') ? `"${key}"` : key}: 1\n`).join('')}`],
  ['toml', (keys) => `[hosts]\n${keys.map((key) => `"${key}" = 1\n`).join('')}`],
  ['toml', (keys) => `a = 1\n${keys.map((key) => `[hosts."${key}"]\n`).join('')}`],
])('an unchanged key and a changed one are kept apart in %s, in either order', async (format, write) => {
  const parse = PARSERS[format];
  for (const [keys, options] of [
    [['10.0.0.7', '[IP]'], {}],
    [['10.0.0.7', '10.0.0.8', '[IP]~2', '[IP]'], {}],
    [['10.0.0.7', '10.0.0.0'], { mask: [24, 48] }],
    [['10.0.0.7', 'gone'], { text: 'gone' }],
  ])
    for (const text of [write(keys), write(keys.toReversed())]) {
      const clean = createRedactor(options)(text);
      expect(outline(parse(clean)), clean).toEqual(outline(parse(text)));
      expect(await inBytes(text, options)).toBe(clean);
    }
});

test.each([
  ['yaml', 'd: 10.0.0.1 is the\n  gateway\n'],
  ['yaml', '- 10.0.0.1\n- 10.0.0.2\n'],
  ['toml', '# c\n\n[h]\n"10.0.0.1"=1\n"10.0.0.2"=1\n'],
])('%s is recognised in %j', async (format, input) => {
  const { stdout } = ipsift(['redact'], { input });
  expect(stdout).not.toContain('10.0');
  expect(outline(PARSERS[format](stdout))).toEqual(outline(PARSERS[format](input)));
  expect(await inBytes(input)).toBe(stdout);
});

test.each([
  '- 10.0.0.1 is down\n- 10.0.0.1 is up\n',
  'error: 10.0.0.1 is down\n  try again\n',
  'app: 10.0.0.1 is down\n    at connect (net.js:1)\n',
])('%j stays plain text', (text) => {
  expect(createRedactor()(text)).toBe(text.replaceAll('10.0.0.1', '[IP]'));
});

test.each(['# from 10.0.0.1\n', 'key: word\n', '[table]\n', 'client: 10.0.0.1\n', 'key: word\nne'])(
  'a live stream that starts with %j does not wait',
  async (start) => {
    const stream = createRedactStream();
    stream.write(start);
    expect(String((await once(stream, 'data'))[0])).toBe(start.replace('10.0.0.1', '[IP]').replace(/ne$/, ''));
  },
);

test.each([
  ['a.csv', 'a,url,b\n', `"x\n${'y '.repeat(200)}",http://example.com/a,10.20.4.17\n`],
  ['a.jsonl', '', `{"[IP]":"${'y '.repeat(200)}","10.20.4.17":1,"10.20.4.18":2,"[IP]~2":[10,20,4,17]}\n`],
])('%s keeps its shape in place, and past 16 MiB on threads', (name, header, record) => {
  const count = Math.ceil((17 * 2 ** 20) / record.length);
  const cwd = folderWith({ [name]: header + record, [`big-${name}`]: header + record.repeat(count) });
  const { status } = ipsift(['redact', '--kind', 'ip,url', '-j3', '--in-place', name, `big-${name}`], { cwd });
  expect(status).toBe(0);
  const [small, big] = [name, `big-${name}`].map((file) => readFileSync(join(cwd, file), 'utf8'));
  const parse = header ? parseCsv : JSON.parse;
  expect(small).not.toMatch(/10.20|example/);
  expect(outline(parse(small))).toEqual(outline(parse(header + record)));
  expect(big === header + small.slice(header.length).repeat(count)).toBe(true);
});
