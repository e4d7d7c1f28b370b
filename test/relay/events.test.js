// Events as `application/json` on a path that is not OTLP's.
import { expect, test } from 'vitest';
import { JSON_TYPE, startPair } from '../support/relay.js';

const EVENTS = { path: '/events' };
/** `@` is an address, and `+` the place of an event's annotation. */
const BODIES = [
  '[{"date":1.50,"id":18446744073709551615,"log":"from @"+},{"log":"none"},{"a":{"b":["@"]}+}]',
  '\ufeff [\r\n {"log":"@ ]},\\"\\n"+} ,\n null, 7, [1, {"ip":"@"+}] ]\n',
  '{"log":"@"+}',
  '{"log":"@"+}\n{}\r\n{"log":"@"+}{"log":"@"+}\n',
  `[${'{"log":"@"+},'.repeat(10_000)}{}]`,
  '[]',
  '',
];
const filled = (body, address, annotation = '') => body.replaceAll('@', address).replaceAll('+', annotation);

test.each([
  [['--redact'], '[IP]', ''],
  [[], '192.0.2.1', ',"related":{"ip":["192.0.2.1"]}'],
])('with %j each event is changed, and all around it stays', async (options, address, annotation) => {
  const { through } = await startPair(...options);
  for (const body of BODIES) {
    const arrived = await through(JSON_TYPE, filled(body, '192.0.2.1'), EVENTS);
    expect([arrived.url, arrived.type, String(arrived.body)]).toEqual([
      '/',
      JSON_TYPE,
      filled(body, address, annotation),
    ]);
  }
});

test('an event may have several lines, escapes, and addresses as keys', async () => {
  const body = '[{\n "::1": 1,\n "::2": "192\\u002e0.2.1"\n}]';
  const arrived = async (...options) =>
    JSON.parse((await (await startPair(...options)).through(JSON_TYPE, body, EVENTS)).body);
  expect(await arrived('--redact')).toEqual([{ '[IP]': 1, '[IP]~2': '[IP]' }]);
  expect(await arrived()).toEqual([{ ...JSON.parse(body)[0], related: { ip: ['::1', '::2', '192.0.2.1'] } }]);
});

test('--field names a field of each event', async () => {
  const body = JSON.stringify(Array(2).fill({ a: '::1', b: '::2' }));
  const arrived = async (...options) =>
    JSON.parse((await (await startPair('--field', 'a', ...options)).through(JSON_TYPE, body, EVENTS)).body);
  expect(await arrived('--redact')).toEqual(Array(2).fill({ a: '[IP]', b: '::2' }));
  expect(await arrived()).toEqual(Array(2).fill({ a: '::1', b: '::2', related: { ip: ['::1'] } }));
});

test.each([[['--redact']], [[]]])('with %j broken JSON is a 400, but a broken line costs no other', async (options) => {
  const { relay, receiver, through } = await startPair(...options);
  for (const body of ['[{"a":"::1"}', '[{"a":"::1"},]', 'from ::1', '{"a":::1}', '['.repeat(100_000)]) {
    const answer = await relay.post(JSON_TYPE, body, EVENTS);
    expect([answer.status, String(answer.body).includes('::1')]).toEqual([400, false]);
  }
  expect(receiver.requests).toEqual([]);
  const { type, body } = await through(JSON_TYPE, '{"a":1}\n{"b":"::1', EVENTS);
  const second = options.length > 0 ? '{"b":"[IP]' : '{"message":"{\\"b\\":\\"::1","related":{"ip":["::1"]}}\n';
  expect([type, String(body)]).toEqual([JSON_TYPE, `{"a":1}\n${second}`]);
});

test('an object with too many keys to keep apart is refused, but not as many keys in many objects', async () => {
  const { relay, through } = await startPair('--redact');
  const members = Array.from({ length: 100_001 }, (_, number) => `"key ${number}":"{"`);
  for (const type of [JSON_TYPE, 'application/x-ndjson'])
    expect((await relay.post(type, `{${members.join()}}`, EVENTS)).status).toBe(413);
  await through(JSON_TYPE, `{"logs":[{${members.join('},{')}}]}`, EVENTS);
  await through('application/x-ndjson', `{${members.join('\n{')}`, EVENTS);
});

test('a string in an array becomes an event, as a line does', async () => {
  const { through } = await startPair();
  const { body } = await through(JSON_TYPE, '["from ::1\\n", [7, ["none"]], {"a":["b"]}]', EVENTS);
  expect(String(body)).toBe(
    '[{"message":"from ::1\\n","related":{"ip":["::1"]}}, [7, [{"message":"none"}]], {"a":["b"]}]',
  );
});

test('escapes hide no address in JSON that comes as plain text, and other lines keep theirs', async () => {
  const { through } = await startPair('--redact');
  const text = '{"a":"@"}\nC:\\u0041\r\n12:00 F { "a": "@" }\n["@"]\n"@"';
  const { body } = await through('text/plain', text.replaceAll('@', '203\\u002e0.113.7'), EVENTS);
  expect(String(body)).toBe(text.replaceAll('@', '[IP]'));
});
