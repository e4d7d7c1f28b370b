import { describe, expect, test } from 'vitest';
import { scan } from '../../dist/lib/index.js';
import { hasShared, readJsonLines, sharedPath } from '../support/data.js';

describe.skipIf(!hasShared)('on real lines', () => {
  const unmapped = (text) => text.replace(/^::ffff:(?=\d+\.)/, '');

  test('labelled addresses are found', () => {
    const found = readJsonLines(sharedPath('labelled.jsonl')).flatMap(({ line, labelled }) => {
      const addresses = scan(line).map((match) => unmapped(match.canonical));
      return labelled.filter((label) => addresses.includes(unmapped(scan(label)[0].canonical)));
    });
    expect(found.length).toBeGreaterThanOrEqual(8261);
  });

  test('look-alikes are left out', () => {
    const leftOut = readJsonLines(sharedPath('look-alikes.jsonl')).filter(({ line, value }) =>
      scan(line).every((match) => match.text !== value),
    );
    expect(leftOut.length).toBeGreaterThanOrEqual(61);
  });

  test('judged addresses are found, and judged look-alikes left out', () => {
    const judged = readJsonLines(sharedPath('judged.jsonl'));
    const isFound = ({ line, text, start }) =>
      scan(Buffer.from(line)).some((match) => match.text === text && match.start === start);
    expect(judged.filter((item) => item.is_address && isFound(item)).length).toBeGreaterThanOrEqual(727);
    expect(judged.filter((item) => !item.is_address && !isFound(item)).length).toBeGreaterThanOrEqual(377);
  });
});
