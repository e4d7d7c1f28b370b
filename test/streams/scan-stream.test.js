import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { createScanStream, scan } from '../../dist/lib/index.js';
import { through } from '../support/streams.js';

const chunks = ['a 192.0.', '2.1 [::', '1]:80\n', '', '2001:db8::7'];

test('gives the matches of scan(), singly or in batches', async () => {
  const expected = scan(chunks.join(''));
  expect(await through(chunks, createScanStream())).toEqual(expected);
  expect(await through(chunks, createScanStream({ batch: true }))).toEqual([expected.slice(0, 2), expected.slice(2)]);
});

test('lets the writer reuse a chunk once it is taken', async () => {
  const stream = createScanStream();
  const chunk = Buffer.from('192.0.2.1');
  await new Promise((resolve) => stream.write(chunk, resolve));
  chunk.fill('9');
  expect(await stream.end().toArray()).toMatchObject([{ text: '192.0.2.1' }]);
});

test('works no further ahead than its reader, even within one large chunk', async () => {
  const stream = createScanStream();
  expect(stream.write('192.0.2.1\n'.repeat(200_000))).toBe(false);
  stream.end('::1');
  await setImmediate();
  expect(stream.readableLength).toBeLessThan(10_000);
  let count = 0;
  for await (const match of stream) if (match.line === ++count && count % 5000 === 0) await setImmediate();
  expect(count).toBe(200_001);
});

test('lets a reader scan inside its handler', async () => {
  const seen = [];
  const stream = createScanStream().on('data', (match) =>
    seen.push(match.text, scan('x ::ffff:9.9.9.9 '.repeat(9)).length),
  );
  await new Promise((resolve) => stream.on('end', resolve).end('::1 ::2\n::3'));
  expect(seen).toEqual(['::1', 9, '::2', 9, '::3', 9]);
});

test('a large chunk goes on past a stretch that gives nothing', async () => {
  const stream = createScanStream().end(Buffer.from(`${'::1\n'.repeat(99)}${'none\n'.repeat(90_000)}::2\n`));
  expect(await stream.toArray()).toHaveLength(100);
});
