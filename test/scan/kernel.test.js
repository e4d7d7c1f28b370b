import fc from 'fast-check';
import { expect, test } from 'vitest';
import { INLET, KERNEL_DATA_SIZE } from '../../src/kernel/layout.ts';
import { anchors, text as textBytes, wideText } from '../../src/kernel/memory.ts';
import { scalarKernel } from '../../src/scan/backend/scalar.ts';
import { startSimdKernel } from '../../src/scan/backend/simd.ts';
import { check, logText } from '../support/arbitraries.js';

const text = Buffer.from(textBytes.buffer, 0, textBytes.length);
const simdKernel = startSimdKernel();

test('the kernel’s own data ends well before the text', () => {
  expect(text.findLastIndex((byte) => byte !== 0)).toBeLessThan(KERNEL_DATA_SIZE - 2048);
});

test('both kernels give the same anchors, clues and line counts', () => {
  check(
    fc.property(fc.array(logText, { maxLength: 8 }), fc.nat(64), (texts, skipped) => {
      const end = INLET + text.write(texts.join(''), INLET, 'latin1');
      const from = Math.min(INLET + skipped, end);
      const [simd, scalar] = [simdKernel, scalarKernel].map((kernel) => [
        anchors.slice(0, kernel.findAnchors(from, end)),
        [0, 1, 2, 3, 4, 5].map((clue) => anchors.slice(0, kernel.findClues(from, end, clue))),
        kernel.countLineEnds(from, end),
      ]);
      expect(simd).toEqual(scalar);
    }),
    1500,
  );
});

test('both kernels narrow UTF-16 alike', () => {
  check(
    fc.property(fc.array(fc.oneof(fc.nat(255), fc.constant(0))), fc.boolean(), (bytes, bigEndian) => {
      wideText.set(bytes, 2 * INLET);
      const end = INLET + (bytes.length >> 1);
      const [simd, scalar] = [simdKernel, scalarKernel].map((kernel) => {
        kernel.narrow(INLET, end, bigEndian);
        return text.toString('hex', INLET, end);
      });
      expect(simd).toBe(scalar);
    }),
    300,
  );
});

test('times and MAC addresses are no anchors', () => {
  const end = INLET + text.write('2020:12:00:28 22:15:29:606 00:00:5e:00:53:2a org.a.b.c'.padEnd(100), INLET);
  expect(simdKernel.findAnchors(INLET, end)).toBe(0);
});
