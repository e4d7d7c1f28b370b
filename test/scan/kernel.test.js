import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BinaryWatch } from '../../src/core/bytes/binary.ts';
import { scalarKernel } from '../../src/core/scan/backend/scalar.ts';
import { startSimdKernel } from '../../src/core/scan/backend/simd.ts';
import { FORM_CLUE } from '../../src/kernel/clues.ts';
import { CHUNK_START, KERNEL_DATA_SIZE } from '../../src/kernel/layout.ts';
import { anchors, rows, text as textBytes, wideText } from '../../src/kernel/memory.ts';
import { SCREEN_START, screenWords } from '../../src/kernel/spellings/screen.ts';
import { check, logText } from '../support/arbitraries.js';

const text = Buffer.from(textBytes.buffer, 0, textBytes.length);
const simdKernel = startSimdKernel();

test('the kernel’s own data ends well before the text', () => {
  expect(text.subarray(0, KERNEL_DATA_SIZE).findLastIndex((byte) => byte !== 0)).toBeLessThan(KERNEL_DATA_SIZE - 2048);
});

/** Each kind with and without the addresses that are found already. */
function everyClue(kernel, from, to) {
  const rowsEnd = kernel.findAddresses(from, to, from, to, -1, -1);
  // With a full screen, every value may be known.
  rows.fill(-1, SCREEN_START, SCREEN_START + screenWords(5))[SCREEN_START] = 5;
  // Forms come first, while the classes that they do not note are still those of another text.
  return Array.from({ length: 24 }, (_, index) => {
    kernel.forgetClasses(false);
    return anchors.slice(0, kernel.findClues(from, to, ((index >> 1) + FORM_CLUE) % 12, index & 1 ? rowsEnd : 0, 1));
  });
}

test('both kernels give the same anchors, clues and line counts', () => {
  check(
    fc.property(
      fc.array(fc.oneof(logText, fc.stringMatching(/^[09afAF,_gG@]{0,40}$/)), { maxLength: 8 }),
      fc.nat(64),
      (texts, skipped) => {
        const end = CHUNK_START + text.write(texts.join(''), CHUNK_START, 'latin1');
        const from = Math.min(CHUNK_START + skipped, end);
        const [simd, scalar] = [simdKernel, scalarKernel].map((kernel) => [
          anchors.slice(0, kernel.findAnchors(from, end)),
          everyClue(kernel, from, end),
          kernel.countLineEnds(from, end),
        ]);
        expect(simd).toEqual(scalar);
      },
    ),
    1500,
  );
});

test('the vector passes lose no clue in a text of digits and marks, wherever a block ends', () => {
  const parts = [
    '1',
    '25',
    '203',
    'a',
    'db8',
    'fe80',
    'ip6',
    '3.6.1.2.1',
    '{10,0,0,7}',
    ...'dot at http <dot> (at) [http]: ip= addr 2026 %20 #012 x.ip6. =2E =A0 C633644D 0200 3325256781'.split(' '),
    ', ',
    ...'..--,,__::x <>{}[]()%\\="\n\xe9',
  ];
  const numbers = fc
    .tuple(
      fc.array(fc.constantFrom('0', '25', '203', 'fe80', '2026', '65535', ''), { maxLength: 7 }),
      fc.constantFrom(', ', ' . ', ...'.-,_:x'),
    )
    .map(([groups, joiner]) => groups.join(joiner));
  check(
    fc.property(fc.array(fc.oneof(fc.constantFrom(...parts), numbers), { size: 'medium' }), (texts) => {
      const end = CHUNK_START + text.write(texts.join(''), CHUNK_START, 'latin1');
      const [simd, scalar] = [simdKernel, scalarKernel].map((kernel) => everyClue(kernel, CHUNK_START, end));
      expect(simd).toEqual(scalar);
    }),
    1500,
  );
});

test('the watch for binary data counts the same with either kernel’s help as without', () => {
  const byte = fc.oneof({ arbitrary: fc.constantFrom(9, 10, 13, 27, 32, 0x8a, 0xff), weight: 20 }, fc.nat(32));
  check(
    fc.property(fc.array(byte), fc.constantFrom(1, 3, 3000), (pattern, times) => {
      const bytes = Uint8Array.from(Array(times).fill(pattern).flat());
      const end = CHUNK_START + bytes.length;
      text.fill(times === 1 ? 0 : 10, end, end + 16).set(bytes, CHUNK_START);
      expect(simdKernel.countPlainBreaks(CHUNK_START, end)).toBe(scalarKernel.countPlainBreaks(CHUNK_START, end));
      const [helped, alone] = [new BinaryWatch(), new BinaryWatch()];
      helped.take(textBytes.subarray(CHUNK_START, end));
      alone.take(bytes);
      expect(helped).toEqual(alone);
    }),
    300,
  );
});

test('both kernels narrow UTF-16 alike', () => {
  check(
    fc.property(fc.array(fc.oneof(fc.nat(255), fc.constant(0))), fc.boolean(), (bytes, bigEndian) => {
      wideText.set(bytes, 2 * CHUNK_START);
      const end = CHUNK_START + (bytes.length >> 1);
      const [simd, scalar] = [simdKernel, scalarKernel].map((kernel) => {
        kernel.narrow(CHUNK_START, end, bigEndian);
        return text.toString('hex', CHUNK_START, end);
      });
      expect(simd).toBe(scalar);
    }),
    300,
  );
});

test('times and MAC addresses are no anchors', () => {
  const end =
    CHUNK_START + text.write('2020:12:00:28 22:15:29:606 00:00:5e:00:53:2a org.a.b.c'.padEnd(100), CHUNK_START);
  expect(simdKernel.findAnchors(CHUNK_START, end)).toBe(0);
});
