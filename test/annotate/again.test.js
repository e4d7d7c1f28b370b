import { describe, expect, test } from 'vitest';
import { annotateValue, createAnnotateStream } from '../../dist/lib/index.js';
import { through } from '../support/streams.js';

const annotate = async (log, options) =>
  String(Buffer.concat(await through([Buffer.from(log)], createAnnotateStream(options))));

const EVENTS = [
  { a: '192.0.2.1', b: ['192.0.2.1', '[2001:DB8::01]:22'] },
  { related: { ip: ['10.0.0.9'], note: '10.0.0.8' }, a: 'from 192.0.2.1' },
  {
    observables: [{ name: 'mine', value: '10.0.0.9' }],
    ipsift: { matches: ['10.0.0.7'] },
    '192.0.2.5': 'ann@example.com',
  },
  { related: 5, ipsift: 'x', host: { name: 'www.example.com at 192.0.2.1' }, mac: 'AC-DE-48-FF-FE-67-01-9F' },
];
const LOG = `${EVENTS.map((event) => JSON.stringify(event)).join('\n')}\n"from"\t192.0.2.1 é 192.0.2.1\nnone\n`;
const TAGS = { lab: '192.0.2.0/24 # like 203.0.113.9\n' };
const CHOICES = [
  {},
  { details: true },
  { tags: TAGS, kind: ['ip', 'domain', 'email', 'mac'], doubtful: true },
  { details: true, nth: -1 },
];

describe.each(['ecs', 'ocsf'])('in %s', (schema) => {
  test.each(CHOICES)('annotating twice changes nothing: %j', async (choice) => {
    const options = { ...choice, schema };
    const once = await annotate(LOG, options);
    expect(await annotate(once, options)).toBe(once);
    for (const event of EVENTS) {
      const value = annotateValue(event, options);
      expect(annotateValue(value, options)).toEqual(value);
    }
  });

  test('earlier output adds nothing to another schema', async () => {
    const once = await annotate('{"a":"192.0.2.1"}\n', { schema, tags: TAGS });
    expect(JSON.parse(await annotate(once)).related).toEqual({ ip: ['192.0.2.1'] });
    expect(JSON.parse(await annotate(once, { schema: 'ocsf' })).observables).toMatchObject([{ name: 'a' }]);
  });
});

test('a user’s own values under our keys stay, and are found', async () => {
  const [, related, others] = (await annotate(LOG, { details: true })).split('\n', 3).map((line) => JSON.parse(line));
  expect(related.related.ip).toEqual(['10.0.0.9', '10.0.0.8', '192.0.2.1']);
  expect(related.ipsift.matches).toHaveLength(3);
  expect(others).toMatchObject({
    observables: EVENTS[2].observables,
    related: { ip: ['10.0.0.9', '10.0.0.7', '192.0.2.5'] },
  });
  expect(others.ipsift.matches[0]).toBe('10.0.0.7');
});

test('an event of several lines comes out as one, with its offsets', async () => {
  const events = ['{\r\n "a":"10.0.0.1"\n}\n', '{\n}', 'a\nb'];
  const lines = String(
    Buffer.concat(await through(events, createAnnotateStream({ lines: true, details: true }))),
  ).split(/[\r\n]/);
  expect(lines.slice(1)).toEqual(['{ }', '{"message":"a\\nb"}', '']);
  const [{ start, end }] = JSON.parse(lines[0]).ipsift.matches;
  expect(lines[0].slice(start, end)).toBe('10.0.0.1');
});

test('other options replace our matches, and leave a user’s as they are written', async () => {
  const own = '18446744073709551615, {"a":["],\\""]}';
  const event = `{"a":"192.0.2.1","ipsift":{"matches":[${own}]}}\n`;
  for (const [first, second] of [
    [{ tags: TAGS }, { details: true }],
    [{ details: true }, { tags: TAGS }],
  ]) {
    expect(await annotate(await annotate(event, first), second)).toBe(await annotate(event, second));
    const value = JSON.parse(event);
    expect(annotateValue(annotateValue(value, first), second)).toEqual(annotateValue(value, second));
  }
});
