// What a relay must leave as it is: another relay's annotation, and halves of characters.
import { describe, expect, test } from 'vitest';
import { folderWith } from '../support/command.js';
import { JSON_TYPE, PROTOBUF, pairs, recordsOf, requestOf, startPair, value } from '../support/relay.js';

const REQUEST = requestOf(
  [
    { body: value('from 10.0.0.1 to www.example.com, 10.0.0.1') },
    { body: value('::1'), attributes: pairs({ 'related.ip': ['10.0.0.9'], 'ipsift.matches': ['mine'] }) },
  ],
  { attributes: pairs({ 'host.ip': '192.0.2.1' }) },
);
const tagged = () => ['--tag', `lab=${folderWith({ list: '10.0.0.0/8\n' })}/list`];

describe.each([PROTOBUF, JSON_TYPE])('in %s', (type) => {
  test.each([[[]], [['--details']], [['--schema', 'ocsf', '--details']], [['--kind', 'ip,domain', '--all']]])(
    'annotating twice with %j changes nothing',
    async (options) => {
      const { through } = await startPair(...options);
      const once = await through(type, REQUEST);
      expect((await through(type, once.body)).body).toEqual(once.body);
    },
  );

  test('other options replace our matches, and read nothing in them', async () => {
    const [plain, details, tags] = await Promise.all([startPair(), startPair('--details'), startPair(...tagged())]);
    const [detailed, withTags] = [await details.through(type, REQUEST), await tags.through(type, REQUEST)];
    expect(recordsOf(withTags)).not.toEqual(recordsOf(detailed));
    expect(recordsOf(await details.through(type, withTags.body))).toEqual(recordsOf(detailed));
    expect(recordsOf(await tags.through(type, detailed.body))).toEqual(recordsOf(withTags));
    expect((await plain.through(type, withTags.body)).body).toEqual(withTags.body);
  });
});

test('half of a character stays beside a redacted address', async () => {
  const { through } = await startPair('--redact');
  const texts = (address) =>
    ['\ud800 @', '@ \udfff\ud83d 😀 한', `${'\ud800é'.repeat(99_999)} @`].map((text) => text.replace('@', address));
  const arrived = await through(JSON_TYPE, requestOf(texts('203.0.113.7').map((text) => ({ body: value(text) }))));
  expect(recordsOf(arrived).map(({ body }) => body.stringValue)).toEqual(texts('[IP]'));
});
