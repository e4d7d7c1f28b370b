// The search of one field, against the plain way, which a second name that matches nothing brings about.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Scanner } from '../../dist/lib/index.js';
import { check } from '../support/arbitraries.js';

/** Enough text for the fastest kernel to start, and for the layout to be known. */
const WARM_UP_LINES = 300;

function outcome(chunks, options) {
  const scanner = new Scanner(options);
  try {
    return [...chunks.flatMap((chunk) => [...scanner.push(Buffer.from(chunk))]), ...scanner.end()].map((match) =>
      JSON.stringify(match),
    );
  } catch (error) {
    return error.message;
  }
}

function expectSame(head, chunks, field, options = {}) {
  const found = outcome([head, ...chunks], { ...options, fields: field });
  expect(found).toEqual(outcome([head, ...chunks], { ...options, fields: [field, 'nothing'] }));
  return found;
}

const value = fc.oneof(
  fc.ipV4(),
  fc.ipV6(),
  fc.constantFrom(
    ...['', '-', '1.2.3.4', '2001:db8::1', '2600:CAD2:0:0::1', '::1', 'fe80::1%eth0', '[2001:db8::1]:443', '010.0.0.1'],
    ...['10.0.0.1:80', '10.0.0.0/8', ' 7.3.0.1 ', 'v 1.2.3.4', '1.2.3.4.5', 'a 10.0.0.1 b 10.0.0.2', 'dead::beef', 'é'],
  ),
);
const options = fc.constantFrom({}, { doubtful: true }, { family: 6 }, { notIn: '10.0.0.0/8' }, { unique: true });
const lineEnd = fc.constantFrom('\n', '\n', '\r\n', '\r');

/** Chunks of whole lines, of which some have had a piece put in or taken out. */
function chunksOf(line, pieces) {
  const damaged = fc
    .tuple(line, fc.nat(), fc.constantFrom('', ...pieces), fc.nat(2))
    .map(
      ([text, at, piece, cut]) =>
        text.slice(0, at % (text.length + 1)) + piece + text.slice((at % (text.length + 1)) + cut),
    );
  const lines = fc.array(fc.tuple(fc.oneof(line, damaged), lineEnd), { minLength: 1, maxLength: 8 });
  return fc.array(
    lines.map((all) => all.flat().join('')),
    { minLength: 1, maxLength: 4 },
  );
}

const JSON_HEAD = '{"source":{"ip":"192.0.2.1"}}\n'.repeat(WARM_UP_LINES);

test('one field of JSON has the matches that the plain way finds', () => {
  const key = fc.oneof(
    { weight: 4, arbitrary: fc.constantFrom('source', 'ip', 'source.ip', 'x') },
    fc.constantFrom('', 'Source', 'IP', 'ip.x', 'ips', 'source.', 'so\\u0075rce', 'i\\p', 'a\\"b', '10.0.0.9'),
  );
  const { object } = fc.letrec((tie) => ({
    item: fc.oneof(
      { maxDepth: 3 },
      value.map((text) => `"${text}"`),
      tie('object'),
      fc.array(tie('item'), { maxLength: 3 }).map((items) => `[${items}]`),
      fc.constantFrom('null', '12', '10.0.0.3', '"a\\\\"', '"source.ip=10.0.0.4"'),
    ),
    object: fc
      .tuple(fc.array(fc.tuple(key, tie('item')), { maxLength: 4 }), fc.constantFrom('', '', ' '))
      .map(([members, gap]) => `{${members.map(([name, item]) => `"${name}":${gap}${item}`).join(`,${gap}`)}}`),
  }));
  const pieces = ['"', '\\', '{', '}', '[', ']', ',', ':', ' ', '::1', '10.0.0.5', ' source.ip=10.0.0.6 ', '[v1.x]'];
  check(
    fc.property(
      chunksOf(object, pieces),
      fc.constantFrom('source.ip', 'ip', 'source'),
      options,
      (chunks, field, more) => {
        expectSame(JSON_HEAD, chunks, field, more);
      },
    ),
    600,
  );
});

test('one column has the matches that the plain way finds', () => {
  const cell = fc.oneof(
    value,
    value,
    value.map((text) => `"${text}"`),
    fc.constantFrom('"a, 10.0.0.7"', '"a\n""b"""'),
  );
  const row = fc.array(cell, { minLength: 2, maxLength: 4 }).map(String);
  const pieces = ['"', ',', ' ', '\n', '#', '[v1.a,10.0.0.8,b]', '\nnote,dst,src\n', '\n#Fields: src,note\n'];
  const head = `src,dst,note\n${'192.0.2.1,192.0.2.2,192.0.2.3\n'.repeat(WARM_UP_LINES)}`;
  check(
    fc.property(
      chunksOf(row, pieces),
      fc.constantFrom('src', 'dst', 'note'),
      fc.constantFrom(',', '\t', ';'),
      options,
      (chunks, field, mark, more) => {
        const [first, ...rest] = [head, ...chunks].map((text) => text.replaceAll(',', mark));
        expectSame(first, rest, field, more);
      },
    ),
    600,
  );
});

test('a line without the field is still refused if it is too deep, or in another encoding', () => {
  expect(expectSame(JSON_HEAD, [`${'{"a":'.repeat(300)}"203.0.113.9"\n`], 'source.ip')).toMatch(/nested more than/);
  const wide = `${Buffer.from('from 203.0.113.9 on\n'.repeat(9), 'utf16le').toString('latin1')}\n`;
  expect(expectSame(JSON_HEAD, [wide], 'source.ip')).toMatch(/UTF-16/i);
});

test('a key that is the name only in lower case is found', () => {
  expect(expectSame(JSON_HEAD, ['{"lin\u212a":"203.0.113.9"}\n'], 'link')).toHaveLength(1);
});
