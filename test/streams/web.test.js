import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as node from '../../dist/lib/index.js';
import * as web from '../../dist/lib/web.js';
import { check, logText } from '../support/arbitraries.js';

const OPTIONS = { kind: ['ip', 'domain', 'email', 'url'], decode: true, doubtful: true };
const oddities = fc.constantFrom(
  ' é ',
  '\ufeff',
  '\ud800',
  ' ann@bücher.example ',
  ' http://例え.jp/ü ',
  '\x80\x9f',
  '😀',
);
const texts = fc.array(fc.oneof(logText, oddities), { maxLength: 6 }).map((parts) => parts.join(''));

async function through(stream, chunks) {
  const items = [];
  for await (const item of ReadableStream.from(chunks).pipeThrough(stream)) items.push(item);
  return items;
}

test('ipsift/web gives what ipsift gives, in every encoding', () => {
  check(
    fc.property(texts, (text) => {
      const wide = Buffer.from(`\ufeff${text}`, 'utf16le');
      for (const input of [text, Buffer.from(text), Buffer.from(text, 'latin1'), wide, Buffer.from(wide).swap16()]) {
        const [ours, theirs] = [web, node].map(({ scan, createRedactor }) => {
          const redacted = createRedactor({ ...OPTIONS, text: '«é»' })(input);
          return [scan(input, OPTIONS), typeof input === 'string' ? redacted : [...redacted]];
        });
        expect(ours).toEqual(theirs);
      }
    }),
    150,
  );
});

test('the streams take bytes and strings, cut anywhere', async () => {
  const text = '😀 from 192.0.2.1 and [2001:db8::1]:22\n';
  for (const chunks of [text.split(''), [...Buffer.from(text)].map((byte) => Uint8Array.of(byte))]) {
    expect(await through(web.createScanStream(), chunks)).toEqual(node.scan(Buffer.from(text)));
    expect(String(Buffer.concat(await through(web.createRedactStream(), chunks)))).toBe('😀 from [IP] and [[IP]]:22\n');
  }
  expect(await through(web.createScanStream({ batch: true }), [text])).toEqual([node.scan(Buffer.from(text))]);
});

test('only the entry for Node makes Buffers and pseudonyms', () => {
  const bytes = new TextEncoder().encode('from 192.0.2.1');
  expect([node, web].map(({ rewrite }) => Buffer.isBuffer(rewrite(bytes, () => 'x')))).toEqual([true, false]);
  expect(() => web.createRedactor({ key: '0'.repeat(63) + 1 })).toThrow(/key needs the AES of Node/);
});
