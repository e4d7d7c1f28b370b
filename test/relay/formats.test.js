import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createRedactor, scan } from '../../dist/lib/index.js';
import { check, logText } from '../support/arbitraries.js';
import { folderWith } from '../support/command.js';
import {
  decode,
  encode,
  JSON_TYPE,
  PROTOBUF,
  pairs,
  plain,
  plainPairs,
  recordsOf,
  requestOf,
  startPair,
  value,
} from '../support/relay.js';
import { utf16 } from '../support/streams.js';

function sample([v4, v6, inner, host, peer]) {
  const record = {
    timeUnixNano: '18446744073709551615',
    severityText: 'INFO',
    body: value(`login "ü"\tfrom ${v4}\n${'x'.repeat(100)}`),
    attributes: pairs({
      big: 9007199254740993n,
      nested: { list: [[v6], true], [`peer ${inner}`]: 'up', raw: Buffer.from(`by ${v4}`) },
      'app.version': ['1.2.3.4', '5.6.7.8'],
    }),
    flags: 1,
    traceId: 'W47/95gDgQPSabYzgT/GDA==',
    future: 'is kept',
  };
  const resource = { attributes: pairs({ 'service.version': '4.2.1.17', 'host.ip': host }) };
  return requestOf([record, { body: value('nothing') }], resource, {
    name: 'x',
    version: '131.0.0.0',
    attributes: pairs({ peer }),
  });
}
const ADDRESSES = ['203.0.113.7', '2001:DB8::01', '192.0.2.9', '10.0.4.17', '198.51.100.1'];

describe.each([PROTOBUF, JSON_TYPE])('%s', (type) => {
  test('is redacted in every text, and keeps every other byte', async () => {
    const { through } = await startPair('--redact');
    const clean = encode(type, sample(Array(5).fill('[IP]')));
    expect(await through(type, sample(ADDRESSES))).toMatchObject({ url: '/v1/logs', type, body: clean });
    const packed = gzipSync(encode(type, sample(ADDRESSES)));
    expect((await through(type, packed, { headers: { 'content-encoding': 'gzip' } })).body).toEqual(clean);
  });

  test('is redacted as the library redacts each text, at any length', async () => {
    const { through } = await startPair('--redact', '--mask', '24,48', '--decode');
    const redact = createRedactor({ mask: [24, 48], decode: true });
    const padded = fc
      .tuple(logText, fc.constantFrom(0, 100, 120, 16_370, 70_000))
      .map(([text, pad]) => `${'x '.repeat(pad / 2)}${text}`);
    const property = fc.asyncProperty(fc.array(padded, { minLength: 1, maxLength: 30 }), async (texts) => {
      const arrived = await through(type, requestOf(texts.map((text) => ({ body: value([text]) }))));
      expect(recordsOf(arrived).map(({ body }) => plain(body)[0])).toEqual(
        texts.map((text) => redact(Buffer.from(text)).toString()),
      );
    });
    await check(property, 40);
  });

  test.each([['--redact'], ['--schema=ecs'], ['--details']])(
    'with %s gives a record among others what it gives that record alone',
    async (option) => {
      const { through } = await startPair(option);
      const texts = ['INFO', 'INFO!', '1.2.3.4', 'a line from 192.0.2.1', 'a line from 192-0-2:1', '"quoted"'];
      const text = fc.constantFrom(...texts);
      const bytes = fc.constantFrom(Buffer.from('BZh91AY&SY, as bzip2 starts'), Buffer.from('plain'));
      const wide = option === '--redact' ? [fc.constant(utf16('from 192.0.2.1').toString('latin1'))] : [];
      const item = fc.oneof(text, fc.array(text, { maxLength: 2 }), bytes, ...wide);
      const key = fc.constantFrom('version', 'related.ip', '[IP]', '192.0.2.2', 'peer');
      const change = fc.record(
        {
          severityNumber: fc.constantFrom(1, 17, 170),
          severityText: text,
          body: item.map(value),
          attributes: fc.dictionary(key, item, { maxKeys: 3 }).map(pairs),
        },
        { requiredKeys: [] },
      );
      const property = fc.asyncProperty(fc.array(change, { minLength: 2, maxLength: 6 }), async (changes) => {
        const records = changes.map((_, index) => Object.assign({}, ...changes.slice(0, index + 1)));
        const alone = [];
        for (const record of records) alone.push(...recordsOf(await through(type, requestOf([record]))));
        expect(recordsOf(await through(type, requestOf(records)))).toEqual(alone);
      });
      await check(property, 40);
    },
  );

  test("replaces another's stand-in in every record, though it is no match", async () => {
    const map = join(folderWith(), 'map');
    const { through } = await startPair('--redact', '--stand-in', '--map', map, '--in', '192.0.2.0/24');
    const [first] = recordsOf(await through(type, requestOf([{ body: value('192.0.2.1') }])));
    const records = recordsOf(await through(type, requestOf(Array(10).fill(first))));
    expect(records).toHaveLength(10);
    expect(records).not.toContainEqual(first);
  });

  test('keeps keys apart, reads UTF-16, and withholds what it cannot read', async () => {
    const { through, relay } = await startPair('--redact');
    const attributes = {
      '192.0.2.1': 1,
      '192.0.2.2': 2,
      '[IP]': 3,
      wide: utf16('from 192.0.2.1'),
      packed: gzipSync('192.0.2.1'),
    };
    const [record] = recordsOf(await through(type, requestOf([{ attributes: pairs(attributes) }])));
    expect(plainPairs(record.attributes)).toEqual({
      '[IP]~2': 1,
      '[IP]~3': 2,
      '[IP]': 3,
      wide: utf16('from [IP]'),
      packed: Buffer.from('[withheld: not text]'),
    });
    expect(await (await fetch(`${relay.url}/metrics`)).text()).toContain('ipsift_relay_withheld_values_total 1\n');
  });

  test('gets the addresses of a record, its scope and its resource, and only once', async () => {
    const { through } = await startPair();
    const expected = sample(ADDRESSES);
    const [first, second] = expected.resourceLogs[0].scopeLogs[0].logRecords;
    const inherited = ['198.51.100.1', '10.0.4.17'];
    first.attributes.push(...pairs({ 'related.ip': ['203.0.113.7', '2001:db8::1', '192.0.2.9', ...inherited] }));
    second.attributes = pairs({ 'related.ip': inherited });
    const { body } = await through(type, sample(ADDRESSES));
    expect(decode(type, body)).toEqual(decode(type, encode(type, expected)));
    expect((await through(type, body)).body).toEqual(body);
  });

  test('adds to an attribute that is there', async () => {
    const { through } = await startPair();
    const records = ['0::1', ['x', 7], []].map((old) => ({
      body: value('::1 and 192.0.2.1'),
      attributes: pairs({ 'related.ip': old, z: 1 }),
    }));
    const arrived = recordsOf(await through(type, requestOf(records)));
    expect(arrived.map(({ attributes }) => plainPairs(attributes))).toEqual(
      [['0::1'], ['x', 7, '::1'], ['::1']].map((items) => ({ 'related.ip': [...items, '192.0.2.1'], z: 1 })),
    );
  });

  test('gets observables and details, which name the attribute', async () => {
    const { through } = await startPair('--schema', 'ocsf', '--details');
    const arrived = await through(type, requestOf([{ attributes: pairs({ net: { peer: 'at [::1]:22' } }) }]));
    const { line: _, ...match } = scan('at [::1]:22')[0];
    expect(plainPairs(recordsOf(arrived)[0].attributes)).toMatchObject({
      observables: [{ name: 'attributes.net.peer', type: 'IP Address', type_id: 2, value: '::1' }],
      'ipsift.matches': [{ ...match, path: 'attributes.net.peer', class: 'loopback' }],
    });
    expect((await through(type, arrived.body)).body).toEqual(arrived.body);
  });

  test('that is cut anywhere or nested too deep is a 400, and is not sent on', async () => {
    const { relay, receiver, through } = await startPair('--redact');
    const whole = encode(type, sample(ADDRESSES));
    const nested = (levels) => (levels === 1 ? '192.0.2.1' : [nested(levels - 1)]);
    const bodies = Array.from({ length: 60 }, (_, step) =>
      whole.subarray(0, 1 + Math.floor((step * (whole.length - 1)) / 60)),
    );
    for (const body of [
      ...bodies,
      Buffer.from('from 203.0.113.7'),
      Buffer.from('{"message":"203.0.113.7"}'),
      deep(type, 65),
    ]) {
      const answer = await relay.post(type, body);
      expect([answer.status, answer.headers['content-type']]).toEqual([400, type]);
      expect(decode(type, answer.body, 'Status').message + relay.err).not.toContain('203.0');
    }
    expect(receiver.requests).toEqual([]);
    expect(String((await through(type, deep(type, 64))).body)).toContain('[IP]');
    expect(plain(recordsOf(await through(type, requestOf([{ body: value(nested(3)) }])))[0].body)).toEqual([['[IP]']]);
  });

  test('passes a partial success on, from a reply in either format', async () => {
    const { relay, receiver } = await startPair();
    const reply = { partialSuccess: { rejectedLogRecords: '2', errorMessage: 'too old' } };
    for (const replyType of [PROTOBUF, JSON_TYPE]) {
      receiver.answer = (response) =>
        response.writeHead(201, { 'content-type': replyType }).end(encode(replyType, reply, 'Reply'));
      const answer = await relay.post(type, encode(type, sample(ADDRESSES)));
      expect([answer.status, answer.headers['content-type'], decode(type, answer.body, 'Reply')]).toEqual([
        200,
        type,
        reply,
      ]);
    }
    receiver.answer = (response) => response.end('OK');
    expect(decode(type, (await relay.post(type, encode(type, {}))).body, 'Reply')).toEqual({});
  });
});

/** By hand, since the library refuses to nest so deep. */
function deep(type, levels) {
  if (type === JSON_TYPE) {
    const body = `${'{"arrayValue":{"values":['.repeat(levels - 1)}{"stringValue":"192.0.2.1"}${']}}'.repeat(levels - 1)}`;
    return Buffer.from(`{"resourceLogs":[{"scopeLogs":[{"logRecords":[{"body":${body}}]}]}]}`);
  }
  const wrap = (bytes, field) => [
    8 * field + 2,
    ...(bytes.length < 128 ? [bytes.length] : [128 | (bytes.length & 127), bytes.length >> 7]),
    ...bytes,
  ];
  const fields = [
    1,
    ...Array(levels - 1)
      .fill([1, 5])
      .flat(),
    5,
    2,
    2,
    1,
  ];
  return Buffer.from(fields.reduce(wrap, [...Buffer.from('192.0.2.1')]));
}

describe('JSON as others write it', () => {
  const around = (records) =>
    `\ufeff {\r\n "resource_logs" : [ { "scopeLogs" : [ { "log_records": [ ${records} ] } ] } ] }\n`;

  test.each([
    [
      '{"b\\u006fdy": {"string_value": "192\\u002e0.2.1 \\ud83d\\ude00\\/"}}',
      '{"b\\u006fdy": {"string_value": "[IP] 😀/"}}',
    ],
    [
      '{"body":{"stringValue":"::1"},"body":{"stringValue":"::1"}}',
      '{"body":{"stringValue":"[IP]"},"body":{"stringValue":"[IP]"}}',
    ],
    ['{"attributes":[{"value":{"stringValue":"1.2.3.4"},"key":"version"}],"body":null}'],
    ['{"timeUnixNano":18446744073709551615,"x":{"y":[1.0e3,{}]},"body":{"doubleValue":"NaN"}}'],
  ])('%s', async (record, expected = record) => {
    const { through } = await startPair('--redact');
    expect(String((await through(JSON_TYPE, around(record))).body)).toBe(around(expected));
  });

  test('gets attributes wherever a record has none', async () => {
    const { through } = await startPair();
    const request = requestOf([{}, { attributes: [] }, { attributes: null, flags: 1 }], {
      attributes: pairs({ ip: '::1' }),
    });
    const { body } = await through(JSON_TYPE, JSON.stringify(request, null, 1));
    expect(recordsOf({ type: JSON_TYPE, body }).map(({ attributes }) => plainPairs(attributes))).toEqual(
      Array(3).fill({ 'related.ip': ['::1'] }),
    );
    expect(String(body).match(/"attributes"/g)).toHaveLength(4);
  });

  test.each([
    '{"body":"192.0.2.1"}',
    '{"body":{"intValue":"192.0.2.1"}}',
    '{"body":{"stringValue":["192.0.2.1"]}}',
    '{"body":{"bytesValue":"192.0.2.1"}}',
    '{},',
    '{"flags":{"a":"::1"}}',
  ])('is refused with %s', async (record) => {
    const { relay } = await startPair('--redact');
    expect((await relay.post(JSON_TYPE, around(record))).status).toBe(400);
  });
});

test('lines are redacted or annotated, and go to the URL itself', async () => {
  const text = 'from 192.0.2.1\r\n{"peer":"::1"}';
  const [redacting, annotating] = [await startPair('--redact', '--gzip'), await startPair()];
  expect(await redacting.through('text/plain', text, { path: '/any' })).toMatchObject({
    url: '/',
    type: 'text/plain',
    headers: { 'content-encoding': 'gzip' },
    body: Buffer.from('from [IP]\r\n{"peer":"[IP]"}'),
  });
  expect(await annotating.through('text/plain', utf16(text), { path: '/' })).toMatchObject({
    type: 'application/x-ndjson',
    body: Buffer.from(
      '{"message":"from 192.0.2.1","related":{"ip":["192.0.2.1"]}}\n{"peer":"::1","related":{"ip":["::1"]}}\n',
    ),
  });
  for (const { relay } of [redacting, annotating])
    expect((await relay.post('text/plain', gzipSync(text), { path: '/' })).status).toBe(400);
});

test.each([
  ['/v1/logs', 'text/plain', {}, 415, 'takes application/x-protobuf'],
  ['/lines', PROTOBUF, {}, 415, 'OTLP goes to /v1/logs'],
  ['/v1/logs', JSON_TYPE, { 'content-encoding': 'zstd' }, 415, 'must be gzip'],
  ['/v1/logs', JSON_TYPE, { 'content-encoding': 'gzip' }, 400, 'no whole gzip'],
])('%s as %s with %j is refused', async (path, type, headers, status, message) => {
  const { relay, receiver } = await startPair();
  const answer = await relay.post(type, '{}', { path, headers });
  expect([answer.status, receiver.requests]).toEqual([status, []]);
  expect(String(answer.body)).toContain(message);
});

test('lines lose nothing and leak nothing, however they are written', async () => {
  const { through, relay } = await startPair('--redact');
  const arrived = await through(
    'application/x-ndjson; charset=utf-8; a=192.0.2.1',
    '{"a":"192\\u002e0.2.1 \\\\u002e \\u003c"}',
    { path: '/' },
  );
  expect([arrived.type, String(arrived.body)]).toEqual([
    'application/x-ndjson; charset=utf-8',
    '{"a":"[IP] \\\\u002e \\u003c"}',
  ]);
  expect(String((await through('text/plain', 'BZh91AY&SY ::1\n', { path: '/' })).body)).toBe('BZh91AY&SY [IP]\n');
  const members = (gap) => Buffer.concat([gzipSync('a\n'), Buffer.alloc(gap), gzipSync('b\n')]);
  const packed = { path: '/', headers: { 'content-encoding': 'gzip' } };
  expect(String((await through('text/plain', members(0), packed)).body)).toBe('a\nb\n');
  expect((await relay.post('text/plain', members(1), packed)).status).toBe(400);
});

test('keys in JSON lines are kept apart', async () => {
  const { through } = await startPair('--redact');
  const arrived = await through('application/x-ndjson', '{"::1":1,"192.0.2.1":2}\n', { path: '/' });
  expect(JSON.parse(arrived.body)).toEqual({ '[IP]': 1, '[IP]~2': 2 });
});

test('a value in UTF-16 does not keep its batch from being annotated', async () => {
  const { through } = await startPair();
  const wide = { attributes: pairs({ wide: utf16('login from 192.0.2.7 failed\n') }) };
  const records = recordsOf(await through(PROTOBUF, requestOf([wide, wide, wide, { body: value('::1') }])));
  expect(plainPairs(records[3].attributes)).toEqual({ 'related.ip': ['::1'] });
});
