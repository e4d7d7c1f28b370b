// Texts where a reader might not look: in UTF-16, in unknown fields, and in very long values.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import protobuf from 'protobufjs';
import { describe, expect, test } from 'vitest';
import { createRedactor } from '../../dist/lib/index.js';
import { folderWith } from '../support/command.js';
import {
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
import { big, little, wideTexts } from '../support/wide.js';

const LINES = { path: '/' };
const bodiesOf = (arrived) => recordsOf(arrived).map(({ body }) => plain(body));
const withBodies = (items) => requestOf(items.map((item) => ({ body: value(item) })));

describe('UTF-16 in a string', () => {
  const CARRIERS = {
    protobuf: async (through, texts) => bodiesOf(await through(PROTOBUF, withBodies(texts))),
    'OTLP in JSON': async (through, texts) => bodiesOf(await through(JSON_TYPE, withBodies(texts))),
    'JSON lines': async (through, texts) => {
      const lines = texts.map((log) => JSON.stringify({ log })).join('\n');
      const { body } = await through('application/x-ndjson', lines, LINES);
      return String(body)
        .split('\n')
        .map((line) => JSON.parse(line).log);
    },
    'an array': async (through, texts) => {
      const { body } = await through(JSON_TYPE, JSON.stringify(texts.map((log) => ({ log }))), LINES);
      return JSON.parse(body).map(({ log }) => log);
    },
  };

  test.each(Object.keys(CARRIERS))('is redacted in %s, however it was cut', async (carrier) => {
    const { through } = await startPair('--redact', '--mask', '24,48');
    for (const [address, masked] of [
      ['192.168.200.137', '192.168.200.0'],
      ['2001:db8:1:2::abcd', '2001:db8:1::'],
    ]) {
      expect(await CARRIERS[carrier](through, wideTexts(address))).toEqual(wideTexts(masked));
    }
  });

  test.each(Object.keys(CARRIERS))(
    'in %s keeps what is no address, and zeros still part addresses',
    async (carrier) => {
      const { through } = await startPair('--redact');
      const others = ['at 999.1.1.1', '1.1.1.999 up', 'version: 1.2.3.4 at 12:30:45'].flatMap((text) =>
        [little, big].map((encode) => encode(text).toString('latin1')),
      );
      const texts = (address) => [
        ...others,
        `${address}\0${address}\0a\0b`,
        little(`${address} `.repeat(20_000)).toString(),
      ];
      expect(await CARRIERS[carrier](through, texts('192.0.2.1'))).toEqual(texts('[IP]'));
    },
  );

  test('is redacted once under --decode', async () => {
    const { through } = await startPair('--redact', '--decode', '--stand-in', '--map', join(folderWith(), 'map'));
    expect(await CARRIERS['JSON lines'](through, wideTexts('192.168.200.137'))).toEqual(wideTexts('198.18.0.1'));
  });

  test.each(['--field', '--key'])('is redacted where %s chooses it', async (option) => {
    const { through } = await startPair('--redact', option, 'body');
    expect(await CARRIERS.protobuf(through, wideTexts('192.0.2.1'))).not.toContainEqual(
      expect.stringContaining('9\x002'),
    );
  });
});

describe('what the relay does not know', () => {
  const around = (record) => `{"resourceLogs":[{"scopeLogs":[{"logRecords":[${record}],"note":"@"}]}],"from":["@"]}`;

  test.each([[[]], [['--field', 'body,peer']]])('is redacted in JSON, with %j', async (options) => {
    const { through } = await startPair('--redact', ...options);
    for (const record of [
      '{"future":"from @","more":{"a":[["@"],{"@":null}],"n":1.5,"version":"1.2.3.4"}}',
      '{"body":{"ipValue":"@"}},{"body":{"message":{"text":"@"}}},{"body":{"stringValue":"@","raw":"@"}}',
      '{"severity_text":"@","attributes":[{"key":"peer","value":{"string_value":"@"},"note":"@"}],"Body":"@"}',
      '{"traceId":"@","spanId":"eee19b7ec3c1b174","timeUnixNano":"@"}',
    ]) {
      const { body } = await through(JSON_TYPE, around(record).replaceAll('@', '192\\u002e0.2.1'));
      expect(String(body)).toBe(around(record).replaceAll('@', '[IP]'));
    }
  });

  test('keeps unknown keys apart, and annotates their record', async () => {
    const request = requestOf([{ '::1': 1, '::2': 2, 'related.ip': 3 }]);
    const [redacting, annotating] = [await startPair('--redact'), await startPair()];
    expect(recordsOf(await redacting.through(JSON_TYPE, request))).toEqual([
      { '[IP]': 1, '[IP]~2': 2, 'related.ip': 3 },
    ]);
    const [record] = recordsOf(await annotating.through(JSON_TYPE, request));
    expect(record).toEqual({
      '::1': 1,
      '::2': 2,
      'related.ip': 3,
      attributes: pairs({ 'related.ip': ['::1', '::2'] }),
    });
  });

  const field = (number, ...parts) =>
    Buffer.from(
      protobuf.Writer.create()
        .uint32(8 * number + 2)
        .bytes(Buffer.concat(parts.map((part) => Buffer.from(part))))
        .finish(),
    );
  const inRecord = (...fields) => field(1, field(2, field(2, ...fields)));

  test('is redacted in protobuf where it is text, also inside messages', async () => {
    const { through } = await startPair('--redact');
    const request = (address) =>
      inRecord(
        field(99, address),
        field(98, [8, 1], field(2, field(1, `from ${address}`)), field(3, [0xff, 0x3a, 0x3a, 0x31, 0x80])),
        field(97, field(1, `${'x'.repeat(40)} ${address}`)),
        field(96, [0xff], ` ${address}`),
        field(95, little(address)),
        field(5, field(20, address)),
      );
    expect((await through(PROTOBUF, request('192.0.2.1'))).body).toEqual(request('[IP]'));
  });

  test('keeps random ids in protobuf', async () => {
    const { through } = await startPair('--redact');
    const ids = Array.from({ length: 150_000 }, (_, number) =>
      field(
        99,
        createHash('sha256')
          .update(String(number))
          .digest()
          .subarray(0, 8 << (number % 3)),
      ),
    );
    const request = inRecord(Buffer.concat(ids));
    expect((await through(PROTOBUF, request)).body.equals(request)).toBe(true);
  });

  test('refuses a group in protobuf, whose text would pass unread', async () => {
    const { relay } = await startPair('--redact');
    expect((await relay.post(PROTOBUF, inRecord([0x6b], field(1, '192.0.2.1'), [0x6c]))).status).toBe(400);
  });
});

describe.each([PROTOBUF, JSON_TYPE])('a large request in %s', (type) => {
  test.each([[[]], [['--field', 'body']]])('is redacted as the library does it, with %j', async (options) => {
    const { through } = await startPair('--redact', '--mask', '24,48', ...options);
    const redact = createRedactor({ mask: [24, 48] });
    const long = 'é "2001:db8::1"\t192.0.2.177 '.repeat(15_000);
    const items = ['192.0.2.1', long, 'x '.repeat(100_000), Buffer.from(long), '::1 '.repeat(500), '192.0.2.2'];
    const packed = gzipSync(long, { level: 0 });
    const arrived = bodiesOf(await through(type, withBodies([...items, packed])));
    expect(arrived.map(String)).toEqual([...items.map((item) => redact(String(item))), '[withheld: not text]']);
  });

  test('has a long text read after its key', async () => {
    const { through } = await startPair('--redact', '--key', 'peer', '--kind', 'ip,domain');
    const rest = ' x'.repeat(100_000);
    const request = (address) => requestOf([{ attributes: pairs({ peer: address + rest, other: `::2${rest}` }) }]);
    expect((await through(type, request('::1'))).body.equals(encode(type, request('[IP]')))).toBe(true);
  });

  test('is annotated with each address once, also where the resource comes last', async () => {
    const { through } = await startPair();
    const addresses = Array.from({ length: 30_000 }, (_, number) => `10.0.${number >> 8}.${number & 255}`);
    const [{ scopeLogs }] = withBodies(['::1 '.repeat(300_000), ...addresses]).resourceLogs;
    const request = { resourceLogs: [{ scopeLogs, resource: { attributes: pairs({ ip: '::2' }) } }] };
    const related = recordsOf(await through(type, request)).map(({ attributes }) =>
      plainPairs(attributes)['related.ip'].join(),
    );
    expect(related).toEqual(['::1', ...addresses].map((address) => `${address},::2`));
  });

  test('is refused where one record would take too much memory', async () => {
    const [annotating, redacting] = [await startPair('--details'), await startPair('--redact')];
    const dense = '::1 '.repeat(50_000);
    const manyKeys = requestOf([{ attributes: Array(100_001).fill({ key: '::1' }) }]);
    const answers = [
      await annotating.relay.post(type, encode(type, withBodies([dense]))),
      await annotating.relay.post('text/plain', dense, LINES),
      await redacting.relay.post(type, encode(type, manyKeys)),
    ];
    expect(answers.map(({ status }) => status)).toEqual([413, 413, 413]);
  });
});

test('findings that are written already take no memory from those to come', async () => {
  const { through } = await startPair('--details');
  await through(PROTOBUF, withBodies(Array(45).fill('::1 '.repeat(1000))));
  await through('text/plain', '::1\n'.repeat(45_000), LINES);
});

test('a large request in protobuf may have all its lengths grow', async () => {
  const { through } = await startPair('--redact');
  // Each text is 127 bytes long, and then 128.
  const record = (address) => encode(PROTOBUF, withBodies([`${address} ${'x'.repeat(123)}`]));
  const request = (address) => Buffer.concat(Array(60_000).fill(record(address)));
  expect((await through(PROTOBUF, request('::1'))).body.equals(request('[IP]'))).toBe(true);
});

test('UTF-16 in an event is redacted once, also where names and disguises are sought', async () => {
  const { through } = await startPair('--redact', '--decode', '--kind', 'ip,email');
  const events = (text) => JSON.stringify([little, big].map((encode) => ({ log: encode(text).toString('latin1') })));
  const { body } = await through(JSON_TYPE, events('to 192[.]0.2.1 from ann@example.com'), LINES);
  expect(String(body)).toBe(events('to [IP] from [EMAIL]'));
});
