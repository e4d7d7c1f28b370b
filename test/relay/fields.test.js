import { describe, expect, test } from 'vitest';
import {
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

const attributes = {
  'client.address': '192.0.2.1',
  server: { address: '192.0.2.2', peers: { '::1': '::3', '::2': 'x' } },
  version: '5.9.10.11',
};
const request = requestOf([{ severityText: '::4', body: value('from ::5'), attributes: pairs(attributes) }]);

describe.each([PROTOBUF, JSON_TYPE])('--field in %s', (type) => {
  test('redacts the chosen attributes, and what stands in no field', async () => {
    const { through } = await startPair('--redact', '--field', 'server,!server.address,version');
    const [record] = recordsOf(await through(type, request));
    expect([record.severityText, plain(record.body), plainPairs(record.attributes)]).toEqual([
      '[IP]',
      'from ::5',
      { ...attributes, server: { address: '192.0.2.2', peers: { '[IP]': '[IP]', '[IP]~2': 'x' } }, version: '[IP]' },
    ]);
  });

  test('annotates with the chosen ones', async () => {
    const { through } = await startPair('--field', 'body,client');
    const [record] = recordsOf(await through(type, request));
    expect(plainPairs(record.attributes)['related.ip']).toEqual(['::5', '192.0.2.1']);
  });
});
