import { PassThrough, Readable } from 'node:stream';
import { format, inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import split2 from 'split2';
import { describe, expect, test } from 'vitest';
import winston from 'winston';
import * as ipsift from '../../dist/lib/index.js';
import * as web from '../../dist/lib/web.js';
import { check } from '../support/arbitraries.js';
import { collect, through, utf16 } from '../support/streams.js';

const { annotateValue, createAnnotateStream, createGrepStream, createRedactStream, createScanStream } = ipsift;
const { redactValue, scanValue } = ipsift;
const IP = '192.0.2.1';
const EVENT = { source: { ip: IP }, hops: ['x', 'vía 2001:DB8::1'], app_version: '1.0.0.12', bytes: 7n };

describe.each([
  ['Node', ipsift],
  ['the web', web],
])('on %s', (_, library) => {
  test('each function leaves its input alone, and a key is evidence', () => {
    const event = structuredClone(EVENT);
    expect(library.redactValue(event)).toEqual({ ...EVENT, source: { ip: '[IP]' }, hops: ['x', 'vía [IP]'] });
    expect(library.scanValue(event)).toMatchObject([
      { canonical: IP, field: 'source.ip', path: ['source', 'ip'], start: 0 },
      { canonical: '2001:db8::1', field: 'hops', path: ['hops', 1], start: 4, outerEnd: 15 },
    ]);
    expect(library.annotateValue(event)).toEqual({ ...EVENT, related: { ip: [IP, '2001:db8::1'] } });
    expect(event).toEqual(EVENT);
  });
});

test('a value with no address comes back equal', () =>
  check(
    fc.property(
      fc.anything({
        withBigInt: true,
        withDate: true,
        withMap: true,
        withSet: true,
        withTypedArray: true,
        withNullPrototype: true,
        withSparseArray: true,
      }),
      (value) => {
        expect(redactValue(value, { in: '203.0.113.77' })).toEqual(value);
      },
    ),
    300,
  ));

describe('nothing that a logger prints leaks', () => {
  class Peer {
    address = IP;
  }
  const withPrinter = (name) =>
    new (class {
      #address = IP;
      [name]() {
        return `peer ${this.#address}`;
      }
    })();
  const printed = (value) => {
    const bytesAsText = (_, item) => (item?.type === 'Buffer' ? String(Buffer.from(item.data)) : item);
    return [
      inspect(value, { depth: null, showHidden: true }),
      format('%s', value),
      JSON.stringify(value, bytesAsText),
    ].join();
  };

  test.each(
    Object.entries({
      'an error': Object.assign(new TypeError(IP, { cause: new Error(IP) }), { address: IP }),
      'several errors': new AggregateError([new Error(IP)]),
      'a DOMException': new DOMException(IP, 'AbortError'),
      'an error with toJSON': Object.assign(new Error('x'), { toJSON: () => ({ IP }) }),
      'a Map': new Map([
        [IP, IP],
        [{ IP }, 1],
      ]),
      'a Set': new Set([IP]),
      'a Buffer': Buffer.from(`from ${IP}`),
      'a Buffer that was JSON': Buffer.from(IP).toJSON(),
      'an instance': new Peer(),
      toJSON: withPrinter('toJSON'),
      toString: withPrinter('toString'),
      'a custom inspect': withPrinter(inspect.custom),
      'a URL': new URL(`http://${IP}/`),
      headers: new Headers({ forwarded: IP }),
      parameters: new URLSearchParams({ ip: IP }),
      symbols: { [Symbol(IP)]: Symbol(IP) },
      'a member of a function': Object.assign(() => {}, { IP }),
      'a toJSON that gives its own object': {
        IP,
        toJSON() {
          return this;
        },
      },
      'a boxed string': Object(IP),
      'a regular expression': new RegExp(IP),
      'a member of an array': Object.assign([], { IP }),
      'the key __proto__': JSON.parse(`{"__proto__":"${IP}"}`),
    }),
  )('%s', (_, value) => {
    const clean = printed(redactValue(value));
    expect(clean).not.toContain(IP);
    expect(clean).toContain('[IP]');
    expect(printed(value)).toContain(IP);
  });

  test('classes and kinds of bytes stay', () => {
    const encode = (text) => new TextEncoder().encode(text);
    const bytesOf = (text) => [Buffer.from(text), encode(text), encode(text).buffer, utf16(`\ufeff${text}`)];
    expect(redactValue({ raw: bytesOf(IP) })).toStrictEqual({ raw: bytesOf('[IP]') });
    expect(String(redactValue(gzipSync(IP)))).toBe('[withheld: not text]');
    expect(redactValue(new Peer())).toBeInstanceOf(Peer);
    expect(redactValue(new RangeError(IP))).toBeInstanceOf(RangeError);
  });

  test('through winston', () => {
    const stream = new PassThrough();
    const redacting = winston.format((info) => redactValue(info));
    winston
      .createLogger({
        format: winston.format.combine(redacting(), winston.format.errors({ stack: true }), winston.format.json()),
        transports: [new winston.transports.Stream({ stream })],
      })
      .info(IP, { raw: Buffer.from(IP) })
      .error(new Error(IP));
    const lines = String(stream.read());
    expect(lines).toContain(Buffer.from('[IP]').join());
    expect(lines).toContain('Error: [IP]');
    expect(lines).not.toContain(IP);
  });
});

test('a text of several lines is not taken for a format with its key', () =>
  expect(redactValue({ note: `${IP}\nnext: ${IP}` })).toEqual({ note: '[IP]\nnext: [IP]' }));

test('keys stay apart', () => {
  expect(redactValue({ [IP]: 5, '::1': 9, '[IP]~2': 1 })).toEqual({ '[IP]': 5, '[IP]~3': 9, '[IP]~2': 1 });
  expect(
    redactValue(
      new Map([
        [IP, 5],
        ['::1', 9],
      ]),
    ),
  ).toEqual(
    new Map([
      ['[IP]', 5],
      ['[IP]~2', 9],
    ]),
  );
  expect(scanValue({ hits: { [IP]: 5 } })).toMatchObject([{ field: 'hits', path: ['hits', IP], inKey: true }]);
  expect(redactValue({ 'example.com': 'a.example.org' }, { kind: 'domain', text: 'x' })).toEqual({ x: 'x' });
});

test('cycles survive, also in a dense graph and through toJSON', () => {
  const nodes = Array.from({ length: 30 }, () => ({ IP }));
  for (const node of nodes) for (const [index, other] of nodes.entries()) node[`to${index}`] = other;
  const clean = redactValue(nodes[0]);
  expect([clean.to0 === clean, clean.to29.to28.IP]).toEqual([true, '[IP]']);
  const owner = { toJSON: () => ({ IP, owner }) };
  expect(redactValue(owner).owner.IP).toBe('[IP]');
});

test('deep nesting is refused, and a getter that throws is not', () => {
  expect(() => redactValue(JSON.parse('['.repeat(600) + ']'.repeat(600)))).toThrow('over 512 levels');
  const value = Object.defineProperty({ IP }, 'broken', { enumerable: true, get: () => JSON.parse('') });
  expect(redactValue(value)).toEqual({ IP: '[IP]' });
});

describe('fields', () => {
  test('choose by the path, also for an object that stands in two', () => {
    const host = { ip: IP };
    expect(redactValue({ from: host, to: [host], '::1': 1 }, { fields: 'TO.ip' })).toEqual({
      from: host,
      to: [{ ip: '[IP]' }],
      '[IP]': 1,
    });
    expect(scanValue(EVENT, { fields: '!source' })).toMatchObject([{ field: 'hops' }]);
  });

  test('a named one vouches only for a value that fills it', () =>
    expect(redactValue({ version: ['5.9.10.11', '5.9.10.11 beta'] }, { fields: 'version' })).toEqual({
      version: ['[IP]', '5.9.10.11 beta'],
    }));

  test('a stack does not keep what its message lost', () =>
    expect(redactValue(new Error(IP), { fields: 'message' }).stack).not.toContain(IP));
});

test.each([
  { related: { ip: ['0::1'] }, a: '::2 ::1' },
  { related: { ip: '::1' }, a: '::2' },
  { related: { ip: null }, a: '::2' },
  { 'related.ip': [], a: '::2' },
  { related: 7, a: '::2' },
  { peers: [{ ip: '::1' }, '::2'], observables: [{ name: 'peers[1]', value: '::2' }] },
  { a: 'none' },
])('an object is annotated as its JSON is: %j', async (event) => {
  for (const options of [{}, { schema: 'ocsf' }])
    expect(annotateValue(event, options)).toEqual(
      JSON.parse(await through([JSON.stringify(event)], createAnnotateStream(options))),
    );
});

describe('streams', () => {
  const events = [{ ip: IP }, { ip: '::1' }, `from ${IP}`, 5];
  const parsed = (...streams) =>
    through([Buffer.from(events.map((event) => JSON.stringify(event)).join('\n'))], split2(JSON.parse), ...streams);

  test('take objects and give objects', async () => {
    expect(await parsed(createRedactStream({ numbered: true }))).toEqual([
      { ip: '[IP-1]' },
      { ip: '[IP-2]' },
      'from [IP-1]',
      5,
    ]);
    expect(await parsed(createGrepStream(IP))).toEqual([events[0], events[2]]);
    expect(await parsed(createAnnotateStream())).toEqual(events.map((event) => annotateValue(event)));
    expect(await parsed(createGrepStream('::/0'), createScanStream({ unique: true }))).toContainEqual(
      expect.objectContaining({ text: '::1', field: 'ip' }),
    );
    expect((await parsed(createScanStream({ unique: true }))).map(({ line }) => line)).toEqual([1, 2]);
    expect(await through([{ IP }], createAnnotateStream({ objects: true }))).toEqual([annotateValue({ IP })]);
    expect(String(await parsed(createAnnotateStream({ objects: false })))).toContain('"related"');
    expect(await createRedactStream().end({ IP }).toArray()).toEqual([{ IP: '[IP]' }]);
    expect(await collect(ReadableStream.from([{ IP }]).pipeThrough(web.createRedactStream()))).toEqual([
      { IP: '[IP]' },
    ]);
  });

  test('give JSON lines to a reader of bytes', async () =>
    expect(String(await through([{ IP }], createRedactStream(), new PassThrough()))).toBe('{"IP":"[IP]"}\n'));

  test('hold few objects for a slow reader, and lose none', async () => {
    let made = 0;
    const source = Readable.from(
      (function* () {
        while (made < 1000) yield { IP, n: made++ };
      })(),
    );
    const stream = source.pipe(createRedactStream());
    await new Promise((resolve) => source.once('pause', resolve));
    expect(made).toBeLessThan(100);
    expect((await stream.toArray()).map(({ n }) => n)).toEqual([...Array(1000).keys()]);
  });
});

test('the members of a Set are kept apart', () => {
  expect([...redactValue(new Set(['10.0.0.1', '10.0.0.2', '[IP]', 7]))]).toEqual(['[IP]~2', '[IP]~3', '[IP]', 7]);
});

test.each([[{ fields: 'src' }], [undefined]])('a grep stream that is given %j names the missing set', (options) => {
  expect(() => createGrepStream(options)).toThrow('the set of addresses is missing');
});
