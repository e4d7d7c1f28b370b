// The relay's peak memory for one request that is as dense as can be. A refusal's status stands after its figure.

import { existsSync } from 'node:fs';
import { benchPath, IPSIFT, peakMebibytes, printNote, shell } from '../measure.mjs';
import { relayTo, serve } from '../servers.mjs';

const SIZES = { '20 MB': 20_000_000, '64 MiB': 2 ** 26 - 1024 };
const modesWith = (key) => ({
  redact: ['--redact'],
  mask: ['--redact', '--mask', '24,48'],
  hash: ['--redact', '--hash', '--key-file', key],
  pseudonym: ['--redact', '--pseudonym', '--key-file', key],
  field: ['--redact', '--hash', '--key-file', key, '--field', 'body,a'],
  annotate: [],
  details: ['--details'],
});

const varint = (number) => (number < 128 ? [number] : [128 | (number & 127), ...varint(number >>> 7)]);
/** The bytes inside fields with these numbers, from the outside in. */
const inFields = (numbers, bytes) =>
  numbers.reduceRight(
    (inner, number) => Buffer.concat([Buffer.from([8 * number + 2, ...varint(inner.length)]), inner]),
    Buffer.from(bytes),
  );
const repeated = (unit, size) => Buffer.alloc(size - (size % unit.length), unit);
function distinct(size, unitOf) {
  const bytes = Buffer.alloc(size);
  let length = 0;
  for (let number = 0; length + 64 < size; number++)
    length += Buffer.from(unitOf(`10.${number >> 16}.${(number >> 8) & 255}.${number & 255}`)).copy(bytes, length);
  return bytes.subarray(0, length);
}

const protobuf = (numbers, bytes) => ['/v1/logs', 'application/x-protobuf', inFields([1, 2, ...numbers], bytes)];
const json = (records) => [
  '/v1/logs',
  'application/json',
  `{"resourceLogs":[{"scopeLogs":[{"logRecords":[${records}]}]}]}`,
];
const WIDE = JSON.stringify(Buffer.from('::1 ', 'utf16le').toString()).slice(1, -1);
const SHAPES = {
  'protobuf, one text': (size) => protobuf([2, 5, 1], repeated('::1 ', size)),
  'protobuf, one text of distinct addresses': (size) =>
    protobuf(
      [2, 5, 1],
      distinct(size, (address) => `${address} `),
    ),
  'protobuf, short texts': (size) => protobuf([], repeated(inFields([2, 5, 1], '::1 '.repeat(200)), size)),
  'protobuf, tiny records': (size) => protobuf([], repeated(inFields([2, 5, 1], '::1'), size)),
  'protobuf, distinct records': (size) =>
    protobuf(
      [],
      distinct(size, (address) => inFields([2, 5, 1], address)),
    ),
  'protobuf, empty records': (size) => protobuf([], repeated(inFields([2], ''), size)),
  'protobuf, tiny values': (size) => protobuf([2, 5, 5], repeated(inFields([1, 1], '::1'), size)),
  'protobuf, tiny keys': (size) => protobuf([], repeated(inFields([2, 6, 1], '::1'), size)),
  'OTLP in JSON, one text': (size) => json(`{"body":{"stringValue":"\\n${repeated('::1 ', size)}"}}`),
  'OTLP in JSON, UTF-16': (size) => json(`{"body":{"stringValue":"${repeated(WIDE, size)}"}}`),
  'OTLP in JSON, tiny records': (size) => json(`${repeated('{"body":{"stringValue":"::1"}},', size)}{}`),
  'one line': (size) => ['/', 'text/plain', repeated('::1 ', size)],
  'tiny lines': (size) => ['/', 'text/plain', repeated('::1\n', size)],
  'array, one event': (size) => ['/', 'application/json', `[{"a":"${repeated('::1 ', size)}"}]`],
  'array, tiny events': (size) => ['/', 'application/json', `[${repeated('{"a":"::1"},', size)}{}]`],
  'array, distinct keys': (size) => [
    '/',
    'application/json',
    `[{${distinct(size, (address) => `"${address}":0,`)}"":0}]`,
  ],
};

async function peakOf(receiver, args, [path, type, body]) {
  const relay = await relayTo(receiver, ...args);
  const { status } = await fetch(relay.url + path, { method: 'POST', headers: { 'content-type': type }, body });
  await relay.stop();
  return `${peakMebibytes(relay)}${status === 200 ? '' : ` (${status})`}`;
}

export async function run(inputs) {
  const key = inputs.path('relay-memory.key');
  if (!existsSync(key)) shell(`${IPSIFT} keygen -o '${key}'`);
  const receiver = await serve(benchPath('programs/relay-peers.mjs'), 'receiver');
  for (const [sizeName, size] of Object.entries(SIZES))
    for (const [shape, requestOf] of Object.entries(SHAPES)) {
      const request = requestOf(size);
      const peaks = [];
      for (const [mode, args] of Object.entries(modesWith(key)))
        peaks.push(`${mode} ${await peakOf(receiver, args, request)}`);
      printNote(`${sizeName}, ${shape}`, `peak MiB: ${peaks.join(', ')}`);
    }
  await receiver.stop();
}
