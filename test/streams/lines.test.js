import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import split2 from 'split2';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import * as ipsift from '../../dist/lib/index.js';
import * as web from '../../dist/lib/web.js';
import { sampleLog } from '../support/data.js';
import { collect, through, utf16 } from '../support/streams.js';

const { createAnnotateStream, createGrepStream, createRedactStream, createRewriteStream, createScanStream, scan } =
  ipsift;
const TEXT = `${sampleLog}from 192.0.2.1\n23 packets\n\né 😀 2001:db8::1\nabc\n${'long '.repeat(14_000)}192.0.2.9\n`;
const LINES = TEXT.split('\n').slice(0, -1);
const BYTES = Buffer.from(TEXT);
const pieces = () =>
  Array.from({ length: BYTES.length / 7 + 1 }, (_, index) => BYTES.subarray(7 * index, 7 * index + 7));
const textOf = (chunks) => String(Buffer.concat(chunks));
const placesOf = (matches) => matches.map(({ line, text }) => `${line}:${text}`);
const withLine = ({ line }) => `<${line}>`;

async function decodedSocket() {
  const server = createServer(async (socket) => {
    for (const piece of pieces().slice(0, 200)) await setImmediate(socket.setNoDelay().write(piece));
    socket.end(BYTES.subarray(1400));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close());
  return connect(server.address().port, '127.0.0.1').setEncoding('utf8');
}

const bytes = () => Readable.from(pieces(), { objectMode: false });
const SOURCES = {
  split2: [() => bytes().pipe(split2()), {}],
  'split2, with line feeds put back': [() => bytes().pipe(split2((line) => `${line}\n`)), {}],
  readline: [() => Readable.from(createInterface({ input: bytes() })), { lines: true }],
  'an array': [() => Readable.from(LINES), { lines: true }],
  'an array of bytes': [() => Readable.from(LINES.map((line) => Buffer.from(line))), { lines: true }],
  'a decoded socket': [decodedSocket, {}],
  'strings cut anywhere': [
    () => Readable.from(TEXT.match(/.{1,700}/gs).flatMap((piece, index) => (index < 3 ? piece.split('') : piece))),
    { lines: false },
  ],
  bytes: [bytes, {}],
};

describe.each(Object.entries(SOURCES))('behind %s', (_, [source, options]) => {
  const run = async (stream) => (await source()).pipe(stream).toArray();

  test('each stream gives what the whole text gives', async () => {
    expect(placesOf(await run(createScanStream(options)))).toEqual(placesOf(scan(TEXT)));
    expect(placesOf(await run(createScanStream({ ...options, unique: true })))).toEqual(
      placesOf(scan(TEXT, { unique: true })),
    );
    expect(textOf(await run(createRedactStream({ ...options, numbered: true })))).toBe(
      ipsift.createRedactor({ numbered: true })(TEXT),
    );
    expect(textOf(await run(createRewriteStream(withLine, options)))).toBe(ipsift.rewrite(TEXT, withLine));
    expect(textOf(await run(createGrepStream('192.0.2.0/24', options)))).toBe(
      LINES.filter((line) => scan(line, { in: '192.0.2.0/24' }).length > 0)
        .map((line) => `${line}\n`)
        .join(''),
    );
    expect(textOf(await run(createAnnotateStream(options)))).toBe(
      textOf(await through([BYTES], createAnnotateStream())),
    );
  });
});

test('the web streams take lines too', async () => {
  const run = (stream) => collect(ReadableStream.from(LINES).pipeThrough(stream));
  expect(placesOf(await run(web.createScanStream({ lines: true })))).toEqual(placesOf(scan(TEXT)));
  expect(textOf(await run(web.createRedactStream({ lines: true })))).toBe(ipsift.createRedactor()(TEXT));
});

test('a message is one line whatever it holds, and is answered at once', () => {
  const stream = createScanStream({ lines: true });
  for (const [index, message] of ['a\nb ::1', '😀\n192.0.2.1'].entries()) {
    stream.write(message);
    const { start, end, text, line } = stream.read();
    expect([message.slice(start, end), line]).toEqual([text, index + 1]);
  }
});

test('a line of UTF-16 gets its own kind of line feed', async () => {
  expect(Buffer.concat(await through([utf16('from ::1')], createRedactStream({ lines: true })))).toEqual(
    utf16('from [IP]\n'),
  );
});

test('lines wait for a slow reader, and stay in order', async () => {
  const stream = createScanStream({ lines: true, highWaterMark: 4 });
  const answers = Array.from({ length: 40 }, (_, index) => stream.write(`192.0.2.${index}`));
  expect([answers.at(-1), stream.readableLength]).toEqual([false, 4]);
  expect((await stream.end().toArray()).map(({ line, text }) => text === `192.0.2.${line - 1}`)).toEqual(
    Array(40).fill(true),
  );
});

test('one warning tells of lines that are glued, unless the option was given', async () => {
  const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warning.mockRestore());
  await through(Array(300).fill('word '), createRedactStream({ lines: false }));
  await through(Array(300).fill('line\n'), createRedactStream());
  expect(warning).not.toHaveBeenCalled();
  await through(Array(300).fill('line'), createRedactStream());
  expect(warning.mock.calls).toEqual([[expect.stringContaining('lines: true')]]);
});

test('what is no text is refused by name, however it comes', async () => {
  const packed = gzipSync(TEXT);
  await expect(through([packed], createRedactStream())).rejects.toThrow('gzip');
  await expect(
    through(
      [...packed].map((byte) => Buffer.of(byte)),
      createRedactStream(),
    ),
  ).rejects.toThrow('gzip');
  await expect(through([packed], split2(), createRedactStream())).rejects.toThrow('gzip');
  await expect(through([packed], createRedactStream({ lines: true }))).rejects.toThrow('gzip');
  await expect(collect(ReadableStream.from([packed]).pipeThrough(web.createRedactStream()))).rejects.toThrow('gzip');
  expect(() => ipsift.createRedactor()(packed)).toThrow('gzip');
  await expect(through([utf16('\ufeffa\nfrom 192.0.2.1\n')], split2(), createRedactStream())).rejects.toThrow(
    'line 2 is UTF-16',
  );
});

test('decoded strings are refused where UTF-16 is announced', () =>
  expect(through(['from ::1'], createScanStream({ encoding: 'utf16le' }))).rejects.toThrow('decoded already'));

test('behind split2, a message that ends in a line feed counts too', async () =>
  expect(await through(['a\n|::1|'], split2('|'), createScanStream())).toMatchObject([{ line: 2 }]));

test('a string in another encoding is decoded, and a signal ends the stream', async () => {
  const hex = Buffer.from('from ::1').toString('hex');
  expect(textOf(await createRedactStream({ lines: true }).end(hex, 'hex').toArray())).toBe('from [IP]\n');
  const controller = new AbortController();
  const reading = createScanStream({ signal: controller.signal }).toArray();
  controller.abort();
  await expect(reading).rejects.toThrow('aborted');
});
