// A relay between a test and a receiver, all on loopback. The protobuf here is read by a schema, and none of our code.
import { once } from 'node:events';
import http from 'node:http';
import { gunzipSync } from 'node:zlib';
import protobuf from 'protobufjs';
import { expect, onTestFinished } from 'vitest';
import { eventually, startIpsift } from './command.js';

const { root } = protobuf.parse(`syntax = "proto3";
  message Request { repeated ResourceLogs resource_logs = 1; }
  message ResourceLogs { Resource resource = 1; repeated ScopeLogs scope_logs = 2; string schema_url = 3; }
  message Resource { repeated Pair attributes = 1; }
  message ScopeLogs { Scope scope = 1; repeated Record log_records = 2; }
  message Scope { string name = 1; string version = 2; repeated Pair attributes = 3; }
  message Record { fixed64 time_unix_nano = 1; int32 severity_number = 2; string severity_text = 3; Value body = 5;
    repeated Pair attributes = 6; fixed32 flags = 8; bytes trace_id = 9; fixed64 observed_time_unix_nano = 11; string future = 99; }
  message Pair { string key = 1; Value value = 2; }
  message Value { oneof value { string string_value = 1; bool bool_value = 2; int64 int_value = 3; double double_value = 4;
    Values array_value = 5; Pairs kvlist_value = 6; bytes bytes_value = 7; } }
  message Values { repeated Value values = 1; }
  message Pairs { repeated Pair values = 1; }
  message Reply { Partial partial_success = 1; }
  message Partial { int64 rejected_log_records = 1; string error_message = 2; }
  message Status { string message = 2; }`);

export const PROTOBUF = 'application/x-protobuf';
export const JSON_TYPE = 'application/json';

export function encode(type, object, name = 'Request') {
  const message = root.lookupType(name);
  return Buffer.from(type === PROTOBUF ? message.encode(message.fromObject(object)).finish() : JSON.stringify(object));
}

export function decode(type, bytes, name = 'Request') {
  const message = root.lookupType(name);
  return type === PROTOBUF
    ? message.toObject(message.decode(bytes), { longs: String, bytes: String })
    : JSON.parse(bytes);
}

export function value(item) {
  if (typeof item === 'string') return { stringValue: item };
  if (typeof item === 'boolean') return { boolValue: item };
  if (typeof item === 'number' || typeof item === 'bigint') return { intValue: String(item) };
  if (item instanceof Uint8Array) return { bytesValue: Buffer.from(item).toString('base64') };
  return Array.isArray(item) ? { arrayValue: { values: item.map(value) } } : { kvlistValue: { values: pairs(item) } };
}
export const pairs = (object) => Object.entries(object).map(([key, item]) => ({ key, value: value(item) }));

export function plain({ stringValue, boolValue, intValue, bytesValue, arrayValue, kvlistValue }) {
  if (arrayValue) return (arrayValue.values ?? []).map(plain);
  if (kvlistValue) return plainPairs(kvlistValue.values);
  return stringValue ?? boolValue ?? (bytesValue === undefined ? Number(intValue) : Buffer.from(bytesValue, 'base64'));
}
export const plainPairs = (list = []) => Object.fromEntries(list.map((pair) => [pair.key, plain(pair.value)]));

export const requestOf = (logRecords, resource, scope) => ({
  resourceLogs: [{ resource, scopeLogs: [{ scope, logRecords }] }],
});
export const recordsOf = ({ type, body }) =>
  decode(type, body).resourceLogs.flatMap(({ scopeLogs }) => scopeLogs.flatMap(({ logRecords }) => logRecords));

/** `receiver.answer(response, request)` answers each whole request, which is in `receiver.requests` by then. */
export async function startReceiver({ server = http.createServer(), port = 0, scheme = 'http' } = {}) {
  const receiver = { requests: [], answer: (response) => response.end() };
  server.on('request', async (incoming, response) => {
    const chunks = await incoming.toArray().catch(() => undefined);
    if (chunks === undefined) return;
    const { headers, url } = incoming;
    const body = headers['content-encoding'] ? gunzipSync(Buffer.concat(chunks)) : Buffer.concat(chunks);
    receiver.requests.push({ url, headers, type: headers['content-type'], body });
    receiver.answer(response, receiver.requests.at(-1));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  receiver.port = server.address().port;
  receiver.url = `${scheme}://127.0.0.1:${receiver.port}`;
  receiver.kill = () => {
    server.close();
    server.closeAllConnections();
  };
  onTestFinished(receiver.kill);
  return receiver;
}

export async function startRelay(to, args = [], options = undefined) {
  const relay = startIpsift(['relay', '--listen', '127.0.0.1:0', '--to', to, ...args], options);
  await eventually(() => expect(relay.err).toContain('listening on'));
  relay.url = /listening on (\S+)/.exec(relay.err)[1];
  relay.post = async (type, body, { path = '/v1/logs', headers } = {}) => {
    const response = await fetch(relay.url + path, {
      method: 'POST',
      body,
      headers: { 'content-type': type, ...headers },
    });
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      body: Buffer.from(await response.arrayBuffer()),
    };
  };
  return relay;
}

export async function startPair(...args) {
  const receiver = await startReceiver();
  const relay = await startRelay(receiver.url, args);
  /** What arrives for a request, which must be taken. */
  const through = async (type, body, options) => {
    expect(
      (await relay.post(type, Buffer.isBuffer(body) || typeof body === 'string' ? body : encode(type, body), options))
        .status,
    ).toBe(200);
    return receiver.requests.at(-1);
  };
  return { receiver, relay, through };
}
