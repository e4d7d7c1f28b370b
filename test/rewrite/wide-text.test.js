// UTF-16 that a shipper took for single bytes, outside the relay.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createRedactor, createRedactStream, pinoHooks, redactValue, scan } from '../../dist/lib/index.js';
import { folderWith, ipsift, lines } from '../support/command.js';
import { jsonLines } from '../support/data.js';
import { through } from '../support/streams.js';
import { big, little, wideTexts } from '../support/wide.js';

const [V4, V6] = ['192.168.200.137', '2001:db8:1:2::abcd'];
const wide = (text) => little(text).toString('latin1');
const escaped = (text) => JSON.stringify(text).slice(1, -1);
const asLog = (texts) => texts.map((log) => `${JSON.stringify({ log })}\n`).join('');
const narrowed = (texts) => texts.map((text) => text.replace(/\0|\\u0000/g, ''));
const found = (text, options) => [...scan(text, { decode: true, ...options })].map(({ canonical }) => canonical);

const randomTexts = Array.from({ length: 6000 }, (_, number) => {
  const bytes = createHash('sha256').update(String(number)).digest();
  const id = bytes.toString(['hex', 'base64', 'base64url'][number % 3]);
  return [
    wide(`id=${id} took ${bytes[0]}.${bytes[1]} at 12:${bytes[2] % 60}:07`),
    id.replace(/./g, (character, at) => (bytes[at % 32] & 1 ? `${character}\0` : character)),
    [...bytes.subarray(0, 12)].map((byte) => byte % 20).join('\0'),
  ];
}).flat();

const rsyslog = (args, messages) => {
  const input = messages.map((message) => `${JSON.stringify({ msg: '', rawmsg: 'x', ...message })}\n`).join('');
  return jsonLines(ipsift(['rsyslog', '--redact', ...args], { input, maxBuffer: 1e8 }).stdout);
};

describe('in values and messages', () => {
  const CARRIERS = {
    redactValue: (texts, options) => redactValue(texts, options),
    'bytes of JSON': (texts, options) => JSON.parse(redactValue(Buffer.from(JSON.stringify(texts)), options)),
    pino: (texts, options) => {
      const { streamWrite } = pinoHooks(options);
      return texts.map((text) => JSON.parse(streamWrite(asLog([text]))).log);
    },
    'an object stream': async (texts, options) => {
      const events = texts.map((log) => ({ log }));
      return (await through(events, createRedactStream({ ...options, objects: true }))).map(({ log }) => log);
    },
  };

  describe.each(Object.keys(CARRIERS))('through %s', (name) => {
    const carry = CARRIERS[name];

    test('it is redacted in place, however it was cut', async () => {
      const texts = [...wideTexts(V4), ...wideTexts(V6)];
      const masked = [...wideTexts('192.168.200.0'), ...wideTexts('2001:db8:1::')];
      expect(await carry(texts, { mask: [24, 48] })).toEqual(masked);
    });

    test('it is redacted once under decode', async () => {
      expect(await carry(wideTexts(V4), { standIn: true, decode: true })).toEqual(wideTexts('198.18.0.1'));
    });

    test('one stray character hides no address', async () => {
      const texts = (v4, v6) => [`\0${wide(v6)}a`, `\0${wide(v4)}5`, `a${big(v6).toString()}\0`];
      expect(await carry(texts(V4, V6), {})).toEqual(texts('[IP]', '[IP]'));
    });

    test('random ids and versions stay', async () => {
      const texts = [...randomTexts, wide('version: 1.2.3.4'), `\ud800${wide('abc')}`];
      expect(await carry(texts, {})).toEqual(texts);
    });
  });

  test('a line of a stream is redacted', async () => {
    const output = await through([escaped(wide(`from ${V4}`))], createRedactStream({ lines: true }));
    expect(output.join('')).toBe(`${escaped(wide('from [IP]'))}\n`);
  });

  test('bytes are redacted wherever it starts', () => {
    const texts = (address) => ['', ' ', '  ', '   '].map((blanks) => Buffer.from(blanks + escaped(wide(address))));
    expect(redactValue(texts('::1'))).toEqual(texts('[IP]'));
  });

  test('a field that is not chosen stays', () => {
    expect(redactValue({ a: wide(V4), b: wide(V4) }, { fields: ['a'] })).toEqual({ a: wide('[IP]'), b: wide(V4) });
  });

  test.each([
    ['a zero', (text) => text],
    ['an escaped zero', escaped],
    ['#000', (text) => text.replaceAll('\0', '#000')],
  ])('rsyslog redacts it with %s', (_, spell) => {
    const texts = (address) => wideTexts(address).map((text) => `${address} ${spell(text)}`);
    const replies = rsyslog(
      ['--mask', '24,48'],
      texts(V4).map((msg) => ({ msg, '$!': { log: msg } })),
    );
    expect(replies.map((reply) => [reply.msg, reply['$!'].log])).toEqual(
      texts('192.168.200.0').map((text) => [text, text]),
    );
  });
});

describe('as a disguise', () => {
  test.each([V4, V6])('%s is found, however it was cut', (address) => {
    for (const text of wideTexts(address))
      expect([text, found(asLog([text]))]).toEqual([
        text,
        Array(narrowed([text])[0].split(address).length - 1).fill(address),
      ]);
  });

  test('a match has its port, and no zero around it', () => {
    const [match] = scan(escaped(wide(`to ${V4}:443 now`)), { decode: true });
    expect(match).toMatchObject({ text: escaped(wide(V4).slice(0, -1)), port: 443, form: 'escaped' });
  });

  test.each([
    ['192.0.2.1\x005', ['192.0.2.1']],
    ['192.0.2.1\x005\x006\0', ['192.0.2.1']],
    ['a\x001\x00192.0.2.1', ['192.0.2.1']],
    ['2001:db8::1\0a\0b\0', ['2001:db8::1']],
    [`192.0.2.1\0${wide('92.0.2.7')}`, ['192.0.2.1', '92.0.2.7']],
    [`${wide('10.0.0.1')}92.0.2.7`, ['10.0.0.1', '92.0.2.7']],
    [`\u0001\0${wide('92.0.2.7')}`, ['92.0.2.7']],
    [wide('999.1.1.1'), []],
    [wide('version: 1.2.3.4'), []],
  ])('%j has %j', (text, addresses) => {
    expect(found(asLog([text]))).toEqual(addresses);
  });

  test('names are read too', () => {
    const names = ['00:1a:2b:3c:4d:5e', 'ann@example.com', 'https://example.org/a'];
    expect(found(asLog([wide(`by ${names.join(' ')} `)]), { kind: ['mac', 'email', 'url'] })).toEqual(names);
  });

  test.each([[['--decode']], [['--two-pass']], [['--in-place']]])('redact %j hides it, and no more', (args) => {
    const texts = (v4, v6) => [...wideTexts(v4), ...wideTexts(v6), `\0${wide(v6)}a`, `\0${wide(v4)}5`];
    const cwd = folderWith({ log: asLog([...texts(V4, V6), ...randomTexts]) });
    const { stdout } = ipsift(['redact', ...args, 'log'], { cwd, maxBuffer: 1e8 });
    const output = jsonLines(stdout || readFileSync(join(cwd, 'log'), 'utf8')).map(({ log }) => log);
    expect(output.splice(-randomTexts.length)).toEqual(randomTexts);
    expect(narrowed(output)).toEqual(narrowed(texts('[IP]', '[IP]')));
  });

  test.each(['--numbered', '--stand-in'])('%s with a map is turned back', (mode) => {
    const log = asLog([wide(`from ${V4} to ${V6}\r`), `\0${wide(`by ${V4}`)}`, `peer ${V4}`]);
    const cwd = folderWith({ log });
    const { stdout } = ipsift(['redact', '--decode', mode, '--map', 'map', 'log'], { cwd });
    expect(narrowed(lines(stdout)).join()).not.toMatch(/137|abcd/);
    expect(ipsift(['restore', '--map', 'map'], { cwd, input: stdout }).stdout).toBe(log);
  });

  test('a long line gives the same in any pieces', async () => {
    const line = escaped(escaped(wide('x 2001:0db8:0001:0002:0003:0004:0005:abcd '.repeat(200))));
    const pieces = line.match(/.{1,997}/g).map((piece) => Buffer.from(piece));
    const output = (await through(pieces, createRedactStream({ decode: true }))).join('');
    expect(output).toBe(createRedactor({ decode: true })(line));
    expect(output.split('[IP]')).toHaveLength(201);
  });
});

test.each(['\\072', '\\\\072', '\\x3a', '\\u003a'])('a MAC address is found with %s for its colons', (colon) => {
  const text = `dev ${'00:1A:2b:3c:4d:5e'.replaceAll(':', colon)} up`;
  expect(found(text, { kind: 'mac' })).toEqual(['00:1a:2b:3c:4d:5e']);
  expect(createRedactor({ kind: 'mac', decode: true })(text)).toBe('dev [MAC] up');
});
