import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable, Transform } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import split2 from 'split2';
import { describe, expect, test } from 'vitest';
import * as ipsift from '../../dist/lib/index.js';
import * as web from '../../dist/lib/web.js';
import { check } from '../support/arbitraries.js';
import { folderWith } from '../support/command.js';
import { collect, through, utf16, watchWarnings } from '../support/streams.js';

const KEY = `${'0'.repeat(63)}1`;
const textOf = (chunks) => String(Buffer.concat(chunks));
const inNode = async (pieces, options) => textOf(await through(pieces, ipsift.createRedactStream(options)));
const onWeb = async (pieces, options) =>
  textOf(await collect(ReadableStream.from(pieces).pipeThrough(web.createRedactStream(options))));

describe.each([
  ['Node', inNode],
  ['the web', onWeb],
])('strings that meet with no line end, in %s', (_, redact) => {
  test.each([
    [['to 198.51.100.200', '100 x'], 'to [IP]100 x'],
    [['to 198.51.100.200', '', '', '100 x'], 'to [IP]100 x'],
    [['é\nto 198.51.100.200', '100 x\nok 999', '198.51.100.7\n'], 'é\nto [IP]100 x\nok 999[IP]\n'],
    [['to 198.5', '1.10', '', '0.2', '00 x'], 'to [IP] x'],
    [['from 192.0.2.1', '23 packets'], 'from [IP] packets'],
    [[`${'long '.repeat(40_000)}198.51.100.200`, '100'], `${'long '.repeat(40_000)}[IP]100`],
    [['\ud83d', '\ude00 198.51.100.200', '100'], '😀 [IP]100'],
  ])('both readings are hidden, with one warning (%#)', async (pieces, expected) => {
    const warnings = watchWarnings();
    expect(await redact(pieces)).toBe(expected);
    expect(warnings).toEqual([expect.stringContaining('lines: true')]);
  });

  test('readings that agree, and the option, bring no warning and hide no more', async () => {
    const warnings = watchWarnings();
    expect(await redact(['from ::1 a', 'nd 192.0.2.1', '\n100 x'])).toBe('from [IP] and [IP]\n100 x');
    expect(await redact(['198.51.100.200', '100'], { lines: false })).toBe('198.51.100.200100');
    expect(await redact(['198.51.100.200', Buffer.from('100'), '1'])).toBe('198.51.100.2001001');
    expect(warnings).toEqual([]);
  });
});

test.each([
  { text: '-' },
  { mask: [16, 32] },
  { numbered: true },
  { standIn: true },
  { key: KEY },
  { key: KEY, hash: true },
])('no address of either reading is left by %j', async (options) => {
  watchWarnings();
  const word = fc.constantFrom('203.0.113.77', '2a00:1450::beef', '100', '7', ' ', ' to ', '\n', 'x', '.', ':', '');
  const piece = fc.array(word, { maxLength: 4 }).map((words) => words.join(''));
  await check(
    fc.asyncProperty(fc.array(piece, { maxLength: 6 }), async (pieces) => {
      // What neither reading takes for an address may stay.
      const [joined, apart] = [[pieces.join('')], pieces].map((texts) => texts.map(ipsift.createRedactor()).join(''));
      const clean = await inNode(pieces, options);
      for (const secret of [/113\.77/g, /::beef/g]) {
        const count = (text) => text.match(secret)?.length ?? 0;
        expect(count(clean)).toBeLessThanOrEqual(Math.min(count(joined), count(apart)));
      }
    }),
    150,
  );
});

test('a value has one number in both readings', async () => {
  watchWarnings();
  expect(await inNode(['::1 198.51.100.200', '100 198.51.100.200\n'], { numbered: true })).toBe(
    '[IP-1] [IP-2]100 [IP-2]\n',
  );
});

test('a stage that decodes may be passing lines on', async () => {
  watchWarnings();
  const stream = ipsift.createRedactStream();
  const stage = new PassThrough({ encoding: 'utf8' });
  stage.pipe(stream);
  Readable.from(['198.51.100.200', '100']).pipe(stage);
  expect(textOf(await stream.toArray())).toBe('[IP]100');
});

test.each([
  () => ipsift.createScanStream(),
  () => ipsift.createGrepStream('public'),
  () => ipsift.createRewriteStream(() => 'x'),
  () => ipsift.createAnnotateStream(),
])('any stream warns as soon as the readings differ: %s', (create) => {
  const warnings = watchWarnings();
  const stream = create().resume();
  for (const piece of ['a ', 'to 198.51.100.200']) stream.write(piece);
  expect(warnings).toEqual([]);
  for (const piece of ['100 ::1', '2']) stream.write(piece);
  expect(warnings).toHaveLength(1);
});

const STAGES = {
  'a Transform': () => new Transform({ transform: (chunk, _, done) => done(null, chunk) }),
  'a PassThrough': () => new PassThrough({ highWaterMark: 1 }),
  'a generator': () =>
    async function* (lines) {
      for await (const line of lines) yield Buffer.from(line);
    },
};
const cut = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) => bytes.subarray(at * size, (at + 1) * size));

describe.each(Object.entries(STAGES))('behind %s that makes bytes of lines', (name, stage) => {
  const counts = name === 'a generator' ? [3000] : [1, 3000];

  test.each(counts)('%i pairs of lines are hidden from a slow reader, with one warning', async (count) => {
    const warnings = watchWarnings();
    const slow = new Transform({
      highWaterMark: 1,
      transform: (chunk, _, done) => nextTurn().then(() => done(null, chunk)),
    });
    const text = 'from 10.0.0.100\n2026-12-25 ok \n'.repeat(count);
    const output = await through([text], split2(), stage(), ipsift.createRedactStream({ highWaterMark: 1 }), slow);
    expect(textOf(output)).toBe('from [IP]2026-12-25 ok '.repeat(count));
    expect(warnings).toEqual([expect.stringContaining('lines: true')]);
  });

  test('a scan warns', async () => {
    const warnings = watchWarnings();
    await through(['192.0.2.1\n23\n'.repeat(counts[0])], split2(), stage(), ipsift.createScanStream());
    expect(warnings).toHaveLength(1);
  });
});

test.each(['utf16le', 'utf16be'])('lines in %s are hidden too', async (encoding) => {
  const warnings = watchWarnings();
  const lines = ['from 10.0.0.100', '2026 ok'].map((line) => utf16(line, encoding));
  expect(Buffer.concat(await through(lines, new PassThrough(), ipsift.createRedactStream()))).toEqual(
    utf16('from [IP]2026 ok', encoding),
  );
  expect(warnings).toHaveLength(1);
});

test.each([0, 3000])(
  'bytes with no line end from another source are pieces, wherever they are cut: %i',
  async (count) => {
    const warnings = watchWarnings();
    const text = `${'x '.repeat(count)}Chrome/131.0.0.0 10.0.0.1002026`;
    for (let size = 1; size < 30; size++)
      for (const redact of [inNode, onWeb]) expect(await redact(cut(Buffer.from(text), size))).toBe(text);
    expect(warnings).toEqual([]);
  },
);

test.each(['\n', '\r\n', '\r'])(
  'a text whose first line ends in %j is read in one way, wherever it is cut',
  async (end) => {
    const warnings = watchWarnings();
    const text = `${'x '.repeat(600)}10.0.0.1002026 ::1${end}10.0.0.1002026`;
    for (let size = 1; size < 60; size++)
      expect(await inNode(cut(Buffer.from(text), size))).toBe(text.replace('::1', '[IP]'));
    expect(warnings).toEqual([]);
  },
);

test('so is one with no line end, from a file or in blocks', async () => {
  const warnings = watchWarnings();
  const blocks = [Buffer.from('10.0.0.100'.padStart(4096)), Buffer.from('2026'.padEnd(4096))];
  expect(await inNode(blocks)).toBe(textOf(blocks));
  const file = createReadStream(join(folderWith({ log: '10.0.0.1002026' }), 'log'), { highWaterMark: 10 });
  expect(textOf(await file.pipe(ipsift.createRedactStream()).toArray())).toBe('10.0.0.1002026');
  expect(warnings).toEqual([]);
});

test('annotation trusts the lines of a stage for objects, until they turn out to be pieces', async () => {
  const warnings = watchWarnings();
  const stages = () => [new PassThrough({ objectMode: true }), ipsift.createAnnotateStream()];
  expect(textOf(await through(['192.0.2.1\n23\n'], split2(), ...stages())).split('\n')).toHaveLength(3);
  expect(warnings).toEqual([]);
  await through(['192.0.2.1', '23', ' x\n'], ...stages());
  expect(warnings).toHaveLength(1);
});
