import { expect, test } from 'vitest';
import { scan } from '../../dist/lib/index.js';
import { CUES_AGAINST } from '../../src/core/cues/against.ts';
import { SHAPES } from '../../src/core/cues/cue.ts';
import { CUES_FOR } from '../../src/core/cues/for.ts';
import { evidenceIn } from '../../src/operations/explain/evidence.ts';
import { cuesFor, verdictOn } from '../oracle/reference-evidence.js';
import { referenceScan } from '../oracle/reference-scanner.js';

test.each([...Object.values(SHAPES), ...CUES_AGAINST, ...CUES_FOR])(
  '"$name" holds in its example',
  ({ name, example }) => {
    const line = example.replace(/[«»]/g, '');
    expect(evidenceIn(line).get(example.indexOf('«')).join()).toContain(name);
    expect(scan(line, { doubtful: true })).toEqual(referenceScan(line));
  },
);

const verdictOf = (doubt) => (doubt === undefined ? 'address' : doubt === 'unlikely' ? 'weak doubt' : 'strong doubt');

test.each([...CUES_AGAINST, ...CUES_FOR])('"$name" decides the verdict on its example', (cue) => {
  const line = cue.example.replace(/[«»]/g, '');
  const match = scan(line, { doubtful: true }).find(({ start }) => start === cue.example.indexOf('«'));
  const others = cuesFor(match, line).filter((other) => other !== cue);
  const verdictAt = (weight) => verdictOf(verdictOn(match, line, [...others, { ...cue, weight }]));

  expect(verdictOf(match.doubt)).toBe(verdictAt(cue.weight));
  expect(verdictAt(0), 'the verdict without the cue').not.toBe(verdictAt(cue.weight));
  // So a heavier cue that is weakened to 1 or -1 fails the line above.
  if (Math.abs(cue.weight) > 1)
    expect(verdictAt(Math.sign(cue.weight)), 'the verdict at the least weight').toBe(verdictAt(0));
});

test.each([
  ['libfrob.so.1.12.28.0', 'version'],
  ['as section 4.2.1.2 says', 'numbering'],
  ['Frobnicator 3.2.2.42', 'unlikely'],
  ['"version": "203.0.113.7"', 'unlikely'],
  ['invalid user subversion 203.0.113.7', undefined],
  ['invalid user version 5.9.12.7 port 4242', undefined],
  ['struck out: ~~5.9.12.7~~', undefined],
])('%s has the doubt %s', (line, doubt) => {
  expect(scan(line, { doubtful: true }).map((match) => match.doubt)).toEqual([doubt]);
});

test.each(['[see 10.2.1.6](#10216)', '[see 5.39.2.8](other.md#x)', '[see 10.2.1.6 Review](#x)'])(
  'a number anywhere in the text of a link within a document is left out: %s',
  (line) => {
    expect(scan(line)).toEqual([]);
    expect(scan(line, { doubtful: true })).toHaveLength(1);
  },
);

const doubtsIn = (line) => scan(line, { doubtful: true }).map((match) => match.doubt);

const RECORDS = {
  JSON: (fields) => JSON.stringify(fields),
  'spaced JSON': (fields) => JSON.stringify(fields).replaceAll('":', '" : ').replaceAll('","', '", "'),
  'JSON in a string': (fields) => JSON.stringify(JSON.stringify(fields)),
  'a list of objects': (fields) => JSON.stringify(Object.entries(fields).map(([key, value]) => ({ [key]: value }))),
  "Python's dict": (fields) => JSON.stringify(fields).replaceAll('"', "'"),
  ...Object.fromEntries(
    [' ', '\t', ', ', ';', '&', '|'].map((separator) => [
      `pairs with "${separator}"`,
      (fields) =>
        Object.entries(fields)
          .map((pair) => pair.join('='))
          .join(separator),
    ]),
  ),
};

test.each(Object.entries(RECORDS))('a neighbouring field gives no evidence in %s', (_, record) => {
  for (const [value, doubt, neighbours] of [
    ['5.9.10.11', undefined, [{ version: '1.2.3' }, { note: 'upgrade done' }, { build: '17' }]],
    ['4.7.2.0', 'unlikely', [{ proto: 'tcp' }, { port: '443' }, { mac: '00:00:5e:00:53:2a' }]],
  ]) {
    for (const neighbour of neighbours) {
      for (const line of [record({ ...neighbour, data: value }), record({ data: value, ...neighbour })]) {
        expect(doubtsIn(line), line).toEqual([doubt]);
        expect(scan(line, { doubtful: true })).toEqual(referenceScan(line));
      }
    }
  }
});

test.each([
  ['"version":"7.3.0.1"', ['version']],
  ['"src":"3.1.4.2"', [undefined]],
  ['{"version":"131.0.0.0","ip":"203.0.113.1"}', ['version', undefined]],
  ['{"a":"x","note":"the version of frob: 5.9.10.11"}', ['unlikely']],
  ['{"name":"AgentVersion","value":"2.2.32.2"}', ['version']],
  ['upgrade,1.2.3,5.9.10.11,ok', [undefined]],
  ['upgrade,1.2.3,5.9.10.11', [undefined]],
  ['upgrade to 1.2.3,5.9.10.11 now', ['unlikely']],
  ['203.0.113.7,4.7.2.0,ok', [undefined, undefined]],
  ['nc -w 3 5.9.10.11 80', [undefined]],
  ['ssh 5.9.10.11 build/run.sh', [undefined]],
  ['HTC Desire 1.39.161.1 Build/FRG83D', ['unlikely']],
  ['whois 5.9.10.13', [undefined]],
  ['Listen and drop on 0 v6wildcard :: UDP 123', [undefined]],
  ['::', [undefined]],
  ['   ::', ['code']],
  ['<prefix>1.0.6.0</prefix>', [undefined]],
  ['loaded firmware version 17.204.5.2 op_mode mvm', ['unlikely']],
  ['Upgrading nginx from 1.24.0.1 to 1.25.3.1', ['unlikely', 'unlikely']],
  ['moved from 1.24.0.1 to 1.25.3.1', [undefined, undefined]],
  ['Application: LibreOffice/24.2.7.2$Linux_X86_64', ['version']],
])('%s has the doubts %j', (line, doubts) => {
  expect(doubtsIn(line)).toEqual(doubts);
});

test('a verdict that is recalled is the one that the rules give', () => {
  const leads = [
    'Chrome/',
    'frob~~',
    '"ip":"',
    '"zip":"',
    '"version":"',
    '"conversion":"',
    'version\\": \\"',
    'src=',
    '\n',
  ];
  const values = ['131.0.0.0', '10.2.0.4', '5.9.10.11', '4.7.2.0', '203.0.113.7'];
  const tails = ['"', '\\"', '\\n', ' ', '/8', ':8', ':80', '#8', '#80', 'x', '-1', ' - - [', ':65535.1', ':65535. '];
  const lines = values.flatMap((value) =>
    leads.flatMap((lead) =>
      tails.flatMap((tail) => ['', 'sub', 'tcp'].map((word) => `the same start ${word}${lead}${value}${tail}`)),
    ),
  );
  for (const line of [...lines, ...lines.toReversed()])
    expect(scan(line, { doubtful: true }), line).toEqual(referenceScan(line));
});
