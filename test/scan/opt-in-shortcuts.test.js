import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { kernelFor } from '../../src/core/scan/backend/select.ts';
import { PlainRows } from '../../src/core/scan/opt-in/plain-rows.ts';
import { planScan } from '../../src/core/scan/options.ts';
import { WindowScanner } from '../../src/core/scan/window-scanner.ts';
import { HEX_CLUE, KNOWN_HEX_CLUE, KNOWN_SEPARATOR_CLUE, SEPARATOR_CLUE, TOKEN_CLUE } from '../../src/kernel/clues.ts';
import { ABSENT, END, LINE, ROW_SIZE, ZONE_END, ZONE_START } from '../../src/kernel/rows.ts';
import { Gatherer } from '../../src/operations/rewrite/gatherer.ts';
import { redaction } from '../../src/operations/rewrite/redaction.ts';
import { createRedactor } from '../../src/operations/rewrite/rewrite.ts';
import { check, logText } from '../support/arbitraries.js';

// Only a lane marks a row as canonical, so the kernel must not change on the way.
const kernel = kernelFor(Number.POSITIVE_INFINITY);

afterEach(() => vi.restoreAllMocks());

const DISGUISED = String.raw`192.0.2.1 1.2.3.4 010.0.2.1 fe80::1%eth0 [2001:db8::1]:80 [v1.a] 192[.]0.2.1 192.0.2.1\.5\.6
  2001%3adb8%3a%3a1 %2F80 [:]80 %5B ip-10-0-0-7 mac-40-5-6-7 2001-db8--a1-40-50-60-70 =20 =203.0.113.9 10-0-0-7.8.9.10 2001-db8--1.a.example.com .in-addr.arpa {203,0,113,9} PORT
  198,51,100,77,4,1 =3D =2E 192=2E0.2.1 http://0xc0.0.2.1 ipCidrRouteIf.10.0.0.7.1.1.1.1.1.10.0.0.8 0100007F:0016 。 example.com`;
const SPELLED = String.raw`C633644D 4d6433c6 %20C633644D 198051100077 198_51_100_77 77-100-51-198 198x51x100x77 ip=3325256781
  198.51.100.* 198.51.100 x.51.100.77 198\.51\.100 net-198-51-100 100.51.198.in-addr.arpa 2001:db8:51a 2001_db8_51a__9 v5.9.14.3
  ::ffff:198.51.10 20010db8051a00000000000000000009 b80d012000001a050000000009000000 090000000000000000001a05b80d0120
  00000000000000000000ffffc633644d a.1.5.0.8.b.d.0.1.0.0.2.ip6.arpa 2026-03-01 198.51.100.77`;
const SURE = 'from 198.51.100.77 and 2001:db8:51a::9, from 5.9.14.3 port 22\n';

function textsOf(words) {
  const word = fc.constantFrom(...words.split(/\s+/), '198, 51, 100, 77', '192 . 0 . 2 . 8', '=\n');
  const part = fc.tuple(fc.oneof({ arbitrary: word, weight: 5 }, logText), fc.constantFrom('', '', ...'  \n.:-'));
  return fc.array(part, { maxLength: 12 }).map((parts) => parts.flat().join(''));
}

/** The slots that a row does not use hold what was there before, so they are cleared. */
function rowsOf(plan, text, encoding = 'utf8') {
  const found = [];
  const take = ({ rows, rowsEnd }) => {
    for (let at = 0; at < rowsEnd; at += ROW_SIZE) {
      const row = Array.from(rows.subarray(at, at + LINE));
      if (row[ZONE_START] === ABSENT) row[ZONE_END] = ABSENT;
      found.push(row);
    }
  };
  new WindowScanner(plan, take, { encoding }).end(Buffer.from(text, encoding));
  return found;
}

test('rows that stay in their table are those that the opt-in rules would leave alone', () => {
  const plans = [
    { ...planScan({ decode: true }), showsAllDoubts: true },
    planScan({ decode: true, legacy: 'bsd' }),
    planScan({ legacy: 'decimal' }),
    redaction({ decode: true }, false).plan,
  ];
  const everywhere = Object.assign(new Int32Array(ROW_SIZE), { [END]: 2 ** 30 });
  check(
    fc.property(
      textsOf(DISGUISED),
      fc.constantFrom(...plans),
      fc.constantFrom('utf8', 'utf16le'),
      (text, plan, encoding) => {
        const fast = rowsOf(plan, text, encoding);
        vi.spyOn(PlainRows.prototype, 'takeUnusual').mockImplementation(function takeAll() {
          return this.takeOverlapping([everywhere], []);
        });
        vi.spyOn(PlainRows.prototype, 'isSurelyTaken').mockReturnValue(false);
        vi.spyOn(kernel, 'addDashedHosts').mockImplementation((_count, rowsEnd) => rowsEnd);
        const plain = rowsOf(plan, text, encoding);
        vi.restoreAllMocks();
        expect(fast).toEqual(plain);
      },
    ),
    1500,
  );
});

test('a window that is put together in the draft is the one that is written straight out', () => {
  const text = Array.from(
    { length: 3000 },
    (_, line) => `${'x'.repeat(line === 70 ? 70_000 : line % 300)} 198.51.100.${line % 256}\n`,
  ).join('');
  for (const replacement of ['', '[IP]', 'y'.repeat(5000), 'z'.repeat(70_000)]) {
    const part = replacement.length > 4 ? text.slice(0, 3000) : text;
    expect(createRedactor({ text: replacement })(part)).toBe(part.replace(/198\.51\.100\.\d+/g, replacement));
  }
});

test('the narrower clues of the two readings lose no token and no spelling', () => {
  const WIDER = { [TOKEN_CLUE]: SEPARATOR_CLUE, [KNOWN_SEPARATOR_CLUE]: SEPARATOR_CLUE, [KNOWN_HEX_CLUE]: HEX_CLUE };
  const { plan } = redaction({}, true);
  const readTwice = (text) => {
    const gatherer = new Gatherer(plan);
    gatherer.open().end(Buffer.from(SURE + text));
    const known = gatherer.drain();
    return [known.tokens, rowsOf({ ...plan, known, showsAllDoubts: true }, text)];
  };
  check(
    fc.property(textsOf(SPELLED), (text) => {
      const fast = readTwice(text);
      const { findClues } = kernel;
      vi.spyOn(kernel, 'findClues').mockImplementation((from, to, clue, ...rest) =>
        findClues(from, to, WIDER[clue] ?? clue, ...rest),
      );
      const plain = readTwice(text);
      vi.restoreAllMocks();
      expect(fast).toEqual(plain);
    }),
    1000,
  );
});
