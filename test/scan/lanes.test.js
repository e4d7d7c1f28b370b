// The vector lanes against the automata, which are the authority.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scalarKernel } from '../../src/core/scan/backend/scalar.ts';
import { chooseKernel } from '../../src/core/scan/backend/select.ts';
import { CHUNK_START } from '../../src/kernel/layout.ts';
import { printed, rows, text, wideText } from '../../src/kernel/memory.ts';
import * as slots from '../../src/kernel/rows.ts';
import { check } from '../support/arbitraries.js';

const simdKernel = chooseKernel('simd');
const bytes = Buffer.from(text.buffer, 0, text.length);
const { CANONICAL, EVERY, MARKS, PREFIX, ROW_SIZE } = slots;

function resultOf(kernel, end) {
  const rowsEnd = kernel.findAddresses(CHUNK_START, end, CHUNK_START, end, EVERY, EVERY);
  const result = { rows: [], output: '', inLane: 0 };
  for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
    result.output += Buffer.from(printed.subarray(0, kernel.printAddresses(row, row + ROW_SIZE, 0))).toString('latin1');
    result.inLane += (rows[row + MARKS] & CANONICAL) / CANONICAL;
    rows[row + MARKS] &= ~CANONICAL;
    result.rows.push(rows.subarray(row, row + PREFIX + 2).join());
  }
  return result;
}

/** Returns how many addresses the lanes found canonical. */
function compare(line) {
  bytes.fill('\n', CHUNK_START - 16, CHUNK_START + line.length + 128).write(line, CHUNK_START, 'latin1');
  const [{ inLane, ...simd }, { inLane: _, ...scalar }] = [simdKernel, scalarKernel].map((kernel) =>
    resultOf(kernel, CHUNK_START + line.length),
  );
  if (JSON.stringify(simd) !== JSON.stringify(scalar)) expect(simd, line).toEqual(scalar);
  return inLane;
}

const STRAYS = [...'0159afgAFG.:/ %#_-]\0\xb0'];
/** The text, and each that differs from it in one character that is dropped, changed or added. */
const nearMisses = (address) => [
  address,
  ...[...`${address} `].flatMap((_, at) => {
    const [before, rest] = [address.slice(0, at), address.slice(at)];
    return [
      before + rest.slice(1),
      ...STRAYS.flatMap((stray) => [before + stray + rest, before + stray + rest.slice(1)]),
    ];
  }),
];

test('IPv4: all 81 patterns and their near misses, at every alignment', () => {
  for (let pattern = 0; pattern < 81; pattern++) {
    const address = [1, 3, 9, 27].map((place) => ['7', '10', '255'][Math.floor(pattern / place) % 3]).join('.');
    for (let padding = 0; padding < 97; padding++) expect(compare(`${' '.repeat(padding)}${address}`)).toBe(1);
    compare(nearMisses(address).join(' x\n'));
  }
});

test('IPv6: every count of groups and place of "::", and their near misses, at every alignment', () => {
  const group = fc.constantFrom('0', '0', '1', 'a', '0a', 'db8', 'ffff', 'Beef', '2001', '0000', '10');
  const first = fc.constantFrom('2001', '2a02', 'fe80', 'fdab', 'FD00', 'cafe');
  let inLane = 0;
  const property = fc.property(
    first,
    fc.array(group, { maxLength: 8 }),
    fc.nat(12),
    fc.nat(96),
    (start, rest, elision, padding) => {
      const groups = [start, ...rest];
      const address =
        elision < groups.length
          ? `${groups.slice(0, elision + 1).join(':')}::${groups.slice(elision + 1).join(':')}`
          : [...groups, ...'1234567'].slice(0, 8).join(':');
      inLane += compare(' '.repeat(padding) + nearMisses(address).join(' x\n'));
    },
  );
  check(property, 100);
  expect(inLane).toBeGreaterThan(2000);
});

test('a candidate is found on both sides of the edge of a slice', () => {
  for (const padding of Array.from({ length: 60 }, (_, more) => 18_400 + more))
    for (const address of ['192.0.2.1', '2001:db8:1:2:3:4:5:6', '//[v1.x]']) compare(' '.repeat(padding) + address);
});

test('every address of a dense block gets its own reading, also after candidates that are passed over', () => {
  const line = '1.2.3.4,5.6.7.8,::ffff:9.8.7.6,1.1.1.1,....,2.2.2.2,1.2.3.4.5.6.7.8,3.3.3.3 ';
  expect(compare(line.repeat(500))).toBe(5 * 500);
});

test('the readings of a slice full of candidates stay clear of the UTF-16 text behind them', () => {
  wideText.fill(1, 0, 4096);
  expect(compare(`${'.'.repeat(40_000)} 192.0.2.1`)).toBe(1);
  expect(new Set(wideText.subarray(0, 4096))).toEqual(new Set([1]));
});
