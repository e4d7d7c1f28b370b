import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Scanner, scan } from '../../dist/lib/index.js';
import { chooseKernel } from '../../src/core/scan/backend/select.ts';
import * as source from '../../src/index.ts';
import { referenceScan } from '../oracle/reference-scanner.js';
import { check, cut, cutPoints, logText } from '../support/arbitraries.js';
import { cases } from '../support/data.js';

const ALL = { doubtful: true };
const labelled = ({ line, outerStart, outerEnd, ...fields }) => fields;
const moved = (match, by) => ({ ...match, start: match.start + by, end: match.end + by });

/** Without an encoding, the first 4 KiB of a long line would be held back and scanned at once. */
function scanChunks(chunks, Class = Scanner) {
  const scanner = new Class({ ...ALL, encoding: 'utf8' });
  return [...chunks.flatMap((chunk) => scanner.push(chunk).toArray()), ...scanner.end()];
}

describe.each(['simd', 'scalar'])('on the %s back end', (backend) => {
  beforeAll(() => expect(chooseKernel(backend).backend).toBe(backend));
  // Later files share the module.
  afterAll(() => void chooseKernel(process.env.IPSIFT_BACKEND));

  test.each(cases)('$rule: $input', ({ input, expect: expected }) => {
    const bytes = Buffer.from(input);
    const whole = source.scan(bytes, ALL);
    expect(whole.map(labelled)).toEqual(expected);
    for (let at = 0; at <= bytes.length; at++) {
      expect(scanChunks([bytes.subarray(0, at), bytes.subarray(at)], source.Scanner)).toEqual(whole);
    }
    for (let padding = 1; padding <= 64; padding++) {
      const matches = source.scan(Buffer.from('\n'.repeat(padding) + input), ALL);
      expect(matches.map((match) => labelled(moved(match, -padding)))).toEqual(expected);
    }
  });

  test('agrees with the reference scanner', () => {
    let matches = 0;
    check(
      fc.property(logText, (text) => {
        const expected = referenceScan(text);
        matches += expected.length;
        expect(source.scan(Buffer.from(text, 'latin1'), { ...ALL, encoding: 'utf8' })).toEqual(expected);
        expect(source.scan(text, ALL)).toEqual(expected);
      }),
      3000,
    );
    expect(matches).toBeGreaterThan(1000);
  });
});

describe('chunks', () => {
  test('do not change the result', () => {
    check(
      fc.property(fc.array(logText, { maxLength: 30 }), cutPoints, (texts, points) => {
        const bytes = Buffer.from(texts.join('').replace(/[\r\n]/g, ''));
        expect(scanChunks(cut(bytes, points))).toEqual(scan(bytes, { ...ALL, encoding: 'utf8' }));
      }),
      300,
    );
  });

  test('of one byte do not change the result in a long line, with the longest contexts', () => {
    const longest = [
      `[ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.255%25${'%41'.repeat(64)}]:65535`,
      `version${' '.repeat(64)}3.2.1.4`,
      `1.2.3.4.${'a'.repeat(63)}.b`,
      `//[v1.${'x'.repeat(50)}=1.2.3.4]`,
    ];
    const bytes = Buffer.from([...longest, ...cases.map(({ input }) => input)].join(' ').replace(/[\r\n]/g, ' '));
    const whole = scan(bytes, ALL);
    expect(whole.slice(0, 4).map((match) => match.port ?? match.doubt ?? match.kind)).toEqual([
      65535,
      'version',
      'hostname',
      'ipvfuture',
    ]);
    expect(scanChunks(Array.from(bytes, (byte) => Uint8Array.of(byte)))).toEqual(whole);
  });

  test('keep all the context that a rule reads, wherever a window ends', () => {
    const zoned = `[fe80::1%25${'%41'.repeat(64)}]:65535`;
    for (let padding = 0; padding < 400; padding++) {
      const bytes = Buffer.from(`${'x'.repeat(padding)} version${' '.repeat(60)}3.2.1.4 ${zoned}${' '.repeat(500)}`);
      const chunks = Array.from({ length: bytes.length / 9 + 1 }, (_, index) =>
        bytes.subarray(9 * index, 9 * index + 9),
      );
      expect(scanChunks(chunks)).toMatchObject([{ doubt: 'version' }, { port: 65535 }]);
    }
  });

  test('larger than the window are scanned whole', () => {
    const text = 'é 2001:db8::1 192.0.2.1:80\r\n'.repeat(30_000);
    const matches = scan(text);
    expect(matches).toHaveLength(60_000);
    expect(
      matches.every(
        (match, index) => text.slice(match.start, match.end) === match.text && match.line === (index >> 1) + 1,
      ),
    ).toBe(true);
    expect(scanChunks([Buffer.from(text)])).toEqual(scan(Buffer.from(text)));
  });

  test.each([
    ['1.', 0],
    [':', 0],
    ['a:', 0],
    ['1', 0],
    [':: ', 300_000],
    ['1.1.1.1 ', 300_000],
  ])('of "%s" repeated give %i matches', (unit, count) => {
    expect(new Scanner(ALL).push(`${unit.repeat(300_000)}\n`).length).toBe(count);
  });
});

describe('Scanner', () => {
  test('gives a line’s matches when the line ends', () => {
    const scanner = new Scanner();
    expect(scanner.push('from 192.0.2.1').length).toBe(0);
    expect(scanner.push('7\n').at(-1).text).toBe('192.0.2.17');
  });

  test('keeps its batch and carry while other scanners run, and keeps no chunk', () => {
    const scanners = Array.from({ length: 2000 }, () => new Scanner());
    const batches = scanners.map((scanner, index) => {
      const chunk = Buffer.from(`FE80::${index}%e${index}\n::${index}`);
      const batch = scanner.push(chunk);
      chunk.fill(0);
      return batch;
    });
    for (const [index, scanner] of scanners.entries()) {
      expect(batches[index].at(0)).toMatchObject({ text: `FE80::${index}`, zone: `e${index}` });
      expect(scanner.end().at(0).text).toBe(`::${index}`);
    }
  });

  test('refuses a chunk after the end', () => {
    const scanner = new Scanner();
    scanner.end();
    expect(() => scanner.push('x')).toThrow('has ended');
  });
});

describe('options', () => {
  const text = '192.0.2.1 [FE80::01%25e] v1.2.3.4 x010.0.0.1';
  const canonical = (options) => scan(text, options).map((match) => match.canonical);

  test('choose family, doubts and style', () => {
    expect(canonical()).toEqual(['192.0.2.1', 'fe80::1']);
    expect(canonical({ family: 4, doubtful: ['word'] })).toEqual(['192.0.2.1', '10.0.0.1']);
    expect(canonical({ family: 6, style: 'uri' })).toEqual(['[fe80::1%25e]']);
    expect(canonical({ family: 6, style: 'source' })).toEqual(['FE80::01']);
  });

  test('are checked', () => {
    expect(() => scan('', { family: 5 })).toThrow('unknown family "5"');
    expect(() => scan(null)).toThrow('not null');
  });
});
