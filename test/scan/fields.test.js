// The field of each match, against `JSON.parse` and csv-parse.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createRedactor, createRedactStream, createRestorer, Scanner, scan } from '../../dist/lib/index.js';
import { check, cut, cutPoints } from '../support/arbitraries.js';
import { folderWith, ipsift, lines } from '../support/command.js';
import { utf16 } from '../support/streams.js';

const ADDRESS = /203\.0\.113\.\d+/g;
const placed = (matches) => matches.map(({ field, canonical }) => [field, canonical]);
const fieldsOf = (text, fields = '*') => placed(scan(text, { fields }));

function inChunks(bytes, points, fields) {
  const scanner = new Scanner({ fields });
  return placed([...cut(bytes, points).flatMap((chunk) => [...scanner.push(chunk)]), ...scanner.end()]);
}

function redactedInChunks(text, points, fields) {
  const stream = createRedactStream({ fields, highWaterMark: 1 << 24 });
  for (const chunk of cut(Buffer.from(text), points)) stream.write(chunk);
  return stream
    .end()
    .toArray()
    .then((chunks) => chunks.join(''));
}

const word = fc.constantFrom(
  ' ',
  '"',
  '\\',
  '{',
  '}',
  '[',
  ']',
  ',',
  ': ',
  ';',
  '|',
  '\n',
  '\t',
  'é',
  'a=b',
  'x'.repeat(40),
);
const address = fc.integer({ min: 40, max: 99 }).map((host) => ` 203.0.113.${host} `);
const text = fc.array(fc.oneof(word, address), { maxLength: 5 }).map((parts) => parts.join(''));

describe('JSON', () => {
  const key = fc.constantFrom('a', 'b', 'Src.IP', 'q"x', 'größe', '送信元', 'k'.repeat(40));
  const { object } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 4 }, text, fc.constantFrom(null, true, -1.5e30), tie('array'), tie('object')),
    array: fc.array(tie('value'), { maxLength: 3 }),
    object: fc.dictionary(key, tie('value'), { maxKeys: 4 }),
  }));
  function expected(value, field) {
    if (typeof value === 'string') return (value.match(ADDRESS) ?? []).map((found) => [field, found]);
    if (Array.isArray(value)) return value.flatMap((item) => expected(item, field));
    return Object.entries(value ?? {}).flatMap(([name, item]) => expected(item, field ? `${field}.${name}` : name));
  }
  const WRITERS = [
    (record) => JSON.stringify(record),
    (record) => `<13>Mar  9 10:00:00 web app[7]: ${JSON.stringify(record)}`,
    (record) => `2026-03-09T10:00:00Z stdout F ${JSON.stringify(record)}`,
    (record) => JSON.stringify(record, null, 2),
  ];

  test('has the paths that JSON.parse gives, in any chunks and encoding', () => {
    const records = fc.array(
      object.filter((record) => Object.keys(record).length > 0),
      { maxLength: 4 },
    );
    check(
      fc.property(
        records,
        fc.constantFrom(...WRITERS),
        fc.constantFrom('\n', '\r\n'),
        cutPoints,
        (all, write, end, points) => {
          const log = all.map((record) => `${write(record)}\n`.replaceAll('\n', end)).join('');
          const wanted = all.flatMap((record) => expected(JSON.parse(JSON.stringify(record))));
          expect(fieldsOf(log)).toEqual(wanted);
          for (const bytes of [Buffer.from(`\ufeff${log}`), utf16(`\ufeff${log}`)])
            expect(inChunks(bytes, points, '*')).toEqual(wanted);
        },
      ),
      300,
    );
  });

  test('is followed through a line of megabytes, and through thousands of keys', () => {
    const items = Array.from({ length: 30_000 }, (_, n) => ({ [`k${n}`]: '203.0.113.9', note: 'x\\"'.repeat(n % 40) }));
    const found = fieldsOf(JSON.stringify({ items }));
    expect(found.map(([field]) => field)).toEqual(items.map((_, n) => `items.k${n}`));
  });

  test('that is nested too deep is refused', () => {
    expect(() => scan(`${'{"a":'.repeat(300)}"203.0.113.9"`, { fields: 'a' })).toThrow(/nested more than 256 deep/);
  });
});

describe('a table', () => {
  const COLUMNS = ['note', 'Src IP', 'größe'];
  const rows = fc.array(
    fc.array(
      fc.oneof(
        text,
        address.map((one) => one.trim()),
      ),
      { minLength: 3, maxLength: 3 },
    ),
    { maxLength: 6 },
  );
  const written = (all, mark) =>
    all
      .map(
        (row) =>
          `${row.map((cell) => (/["\n,;|\t]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(mark)}\r\n`,
      )
      .join('');

  test('has the cells that csv-parse gives, under any title, in any chunks and encoding', () => {
    const title = fc.constantFrom('', 'Export, March\r\n\r\n', 'Seen this week\r\n');
    check(
      fc.property(rows, fc.constantFrom(',', ';', '\t', '|'), title, cutPoints, (all, delimiter, above, points) => {
        const table = written([COLUMNS, ...all], delimiter);
        const wanted = parse(table, { delimiter, columns: true }).flatMap((row) =>
          Object.entries(row).flatMap(([name, cell]) => (cell.match(ADDRESS) ?? []).map((found) => [name, found])),
        );
        for (const bytes of [Buffer.from(above + table), utf16(`\ufeff${above}${table}`)])
          expect(inChunks(bytes, points, ['*', 'src ip'])).toEqual(wanted);
      }),
      300,
    );
  });

  test('has only the chosen column redacted', async () => {
    await check(
      fc.asyncProperty(rows, cutPoints, async (all, points) => {
        const hidden = all.map(([note, source, size]) => [note, source.replace(ADDRESS, '[IP]'), size]);
        expect(await redactedInChunks(written([COLUMNS, ...all], ','), points, 'src ip')).toBe(
          written([COLUMNS, ...hidden], ','),
        );
      }),
      100,
    );
  });

  test('gets new columns from each #Fields line', () => {
    const log = '#Fields: a b\n192.0.2.1 192.0.2.2\n#Remark: 192.0.2.3\n#Fields: b a\n192.0.2.4 192.0.2.5\n';
    expect(fieldsOf(log, 'b')).toEqual([
      ['b', '192.0.2.2'],
      ['b', '192.0.2.4'],
    ]);
  });

  test('is read the same on threads, compressed and by ranges', () => {
    const row = (n) => `"a ""${n}"",\n9.9.9.9,9.9.9.9\n${'x,\n'.repeat(n % 900)}",203.0.113.${n % 256},192.0.2.1\n`;
    const table = `note,src,dst\n${Array.from({ length: 10_000 }, (_, n) => row(n)).join('')}`;
    const cwd = folderWith({ a: table, b: gzipSync(table, { level: 1 }) });
    const run = (...args) => lines(ipsift(['--field', 'src', ...args], { cwd }).stdout);
    const wanted = Array.from({ length: 10_000 }, (_, n) => `203.0.113.${n % 256}`);
    for (const found of [run('-j3', 'a'), run('b'), [...run('--range', ':5M', 'a'), ...run('--range', '5M:', 'a')]])
      expect(found).toEqual(wanted);
    ipsift(['redact', '-j3', '--field', 'src', '-o', 'c', 'a'], { cwd });
    expect(readFileSync(join(cwd, 'c'), 'utf8') === table.replace(ADDRESS, '[IP]')).toBe(true);
  });
});

test.each([
  ["a=192.0.2.1,b=192.0.2.2 url=/x?a=192.0.2.3 c='a=192.0.2.4' 192.0.2.5", ['a', 'b', 'url', 'c']],
  ['CEF:0|V|P|1|9|x|3|src=192.0.2.1 msg=from 192.0.2.2 a\\=192.0.2.3 dst=192.0.2.4', ['src', 'msg', 'msg', 'dst']],
  ['msg="a \\" b=192.0.2.1" data={"ip":["192.0.2.2"]} z=192.0.2.3', ['msg', 'data.ip', 'z']],
  ['{"hits":{"192.0.2.1":{"n":"192.0.2.2"}}}', ['hits', 'hits.192.0.2.1.n']],
])('the fields of %s', (line, fields) => expect(fieldsOf(line).map(([field]) => field)).toEqual(fields));

test('the most specific name decides, in any letter case', () => {
  const line = '{"dns":{"server":"192.0.2.1","a":"192.0.2.2"},"x":"192.0.2.3"}';
  expect(fieldsOf(line, ['!DNS', 'dns.Server'])).toEqual([['dns.server', '192.0.2.1']]);
  expect(fieldsOf(line, '!dns')).toEqual([['x', '192.0.2.3']]);
});

test('a named field vouches only for a value that fills it', () => {
  const line = '{"version":"1.0.0.2","os":{"version":"version 1.0.0.3"}}';
  expect([fieldsOf(line, '*version'), fieldsOf(line, '*')]).toEqual([[['version', '1.0.0.2']], []]);
});

describe('redaction by field', () => {
  test.each([
    '{"keep":"192.0.2.1","ip":',
    '{"keep":"192.0.2.1" "x":"192.0.2.2"}',
    '{"keep":"192.0.2.1"]',
    '{"keep":"x 192.0.2.1',
    'keep=192.0.2.1 msg="cut',
    'lost 192.0.2.1',
  ])('hides all of %s', async (line) => {
    const log = `{"ip":"x"}\n${line}\n{"keep":"192.0.2.9"}\n${line}`;
    expect(await redactedInChunks(log, [20, 30, 40], 'ip')).toBe(log.replace(/192\.0\.2\.[12]/g, '[IP]'));
  });

  test.each(['192.0.2.1', '192.0.2.1,x,192.0.2.2', '"192.0.2.1"x,y', '"open 192.0.2.1\n192.0.2.2,192.0.2.2'])(
    'hides all of the row %j',
    async (row) => {
      const table = `keep,ip\n192.0.2.9,x\n${row}\n`;
      expect(await redactedInChunks(table, [25, 38], 'ip')).toBe(table.replace(/192\.0\.2\.[12]/g, '[IP]'));
    },
  );

  test('does not take prose with a comma for a header', () => {
    const log = 'Starting, please wait\nfrom 192.0.2.1, twice\n';
    expect(createRedactor({ fields: 'ip' })(log)).toBe(log.replace('192.0.2.1', '[IP]'));
  });

  test('is undone by restore', () => {
    const options = { key: '0123456789abcdef'.padEnd(64, 'a'), fields: 'ip' };
    const log = '{"keep":"192.0.2.1","ip":"192.0.2.2"}\npanic at 192.0.2.3\n';
    expect(createRedactor(options)(log)).not.toMatch(/2\.[23]/);
    expect(createRestorer(options)(createRedactor(options)(log))).toBe(log);
  });
});

test('a field that is met in one file of two gets no warning, and one that is never met does', () => {
  const cwd = folderWith({ a: 'x,src\n1,192.0.2.1\n', b: 'dst,y\n192.0.2.2,1\n' });
  expect(ipsift(['--field', 'src,nope', 'a', 'b'], { cwd })).toMatchObject({
    stdout: '192.0.2.1\n',
    stderr: 'ipsift: no address was found in the field "nope"; there were some in src, dst\n',
  });
});

test.each([
  ['src,2024-01-01,2024-01-02\n192.0.2.1,4,5\n', { stdout: '192.0.2.1\n', stderr: '' }],
  ['Report,Src,Daily\ntime,dst,Src\n1,192.0.2.9,192.0.2.1\n', { stdout: '192.0.2.1\n', stderr: '' }],
  ['src,dst\n192.0.2.1,x\nsrc,dst\n192.0.2.2,x\n', { stdout: '192.0.2.1\n192.0.2.2\n', status: 0 }],
  [
    'src,dst\n192.0.2.1,x\ndst,src\n192.0.2.2,x\n',
    { stderr: expect.stringContaining('other columns at byte offset 20'), status: 2 },
  ],
  ['src,x\n192.0.2.1,"cut\n192.0.2.2,ok\n', { stderr: expect.stringContaining('a quote in a table is not closed') }],
  ['src,x\n192.0.2.1,"cut\n192.0.2.2,"ok"\n', { stderr: expect.stringContaining('a quote in a table is not closed') }],
])('an odd table gives the right column or a word: %j', (input, outcome) => {
  expect(ipsift(['--field', 'src'], { input })).toMatchObject(outcome);
});

describe('a row that is cut short within quotes costs a search no later row', () => {
  const rowsOf = (count) =>
    Array.from({ length: count }, (_, index) => `ok,10.9.${index >> 8}.${index & 255}\n`).join('');
  const CUT = 'note,src\n"cut\n';

  test.each([
    ['at the end of the input', `${CUT}${rowsOf(3)}`, 3],
    ['before another quote', `${CUT}${rowsOf(2)}"",10.9.0.2\r\n"two\nlines",10.9.0.3\n`, 4],
    ['before many rows with no quote', `${CUT}${rowsOf(30_000)}`, 30_000],
  ])('%s', (_, table, count) => {
    const expected = Array.from({ length: count }, (_, index) => ['src', `10.9.${index >> 8}.${index & 255}`]);
    for (const size of count > 4 ? [1000, 70_000, table.length] : [1, 2, 3, 5, 11, 16, 30, table.length]) {
      const points = Array.from({ length: Math.floor(table.length / size) }, (_, index) => (index + 1) * size);
      expect(inChunks(Buffer.from(table), points, 'src')).toEqual(expected);
    }
  });

  test('and a long cell of text stays one cell', () =>
    expect(fieldsOf(`note,src\n"${'a, 10.0.0.1, b\n'.repeat(5000)}",10.0.0.2\n`, 'src')).toEqual([
      ['src', '10.0.0.2'],
    ]));

  test('on threads too, and the cells of a row stay together', () => {
    const row = (index) =>
      index % 9000 === 7
        ? '10.1.1.1,10.2.2.2,"cut\n'
        : `10.1.1.1,10.2.2.2,${index % 30_000 ? 'x'.repeat(60) : '"a\nb"'}\n`;
    const cwd = folderWith({
      a: `src,dst,note\n${Array.from({ length: 250_000 }, (_, index) => row(index)).join('')}`,
    });
    for (const threads of ['1', '3'])
      for (const keys of [
        ['--field', 'dst'],
        ['--by', '.src,.dst'],
      ])
        expect(ipsift(['count', ...keys, '-j', threads, 'a'], { cwd }).stdout).toMatch(/^\D*250000\s[^\n]*\n$/);
  });
});

describe.each(['\n', '\r\n'])('quotes over several lines of a table with tabs, ended by %j', (lineEnd) => {
  const table = (text) => text.replaceAll('\n', lineEnd);
  const STRAY = 'src\tnote\n192.0.2.1\t"a\tb"\n192.0.2.2\t"cut\n192.0.2.3\tok\n\n192.0.2.4\t5"\n192.0.2.5\tok\n';

  async function expectLeft(text, left) {
    for (let size = 1; size <= text.length; size++) {
      const points = Array.from({ length: Math.floor(text.length / size) }, (_, index) => (index + 1) * size);
      expect((await redactedInChunks(text, points, ['src'])).match(/192\.0\.2\.\d/g) ?? []).toEqual(left);
    }
  }

  test('hide no rows from redaction', async () => {
    await expectLeft(table(STRAY), []);
    await expectLeft(table('note\tsrc\nok\t192.0.2.1\n"cut\t192.0.2.2\nok\t192.0.2.3\n5"\t192.0.2.4\n'), []);
  });

  test('stay one cell where the lines are no rows', () =>
    expectLeft(table('src\tnote\n192.0.2.1\t"from\n192.0.2.2 on"\n192.0.2.3\tok\n'), ['192.0.2.2']));
});

test.each([
  [['--field', 'src'], 2],
  [['count', '--field', 'src'], 2],
  [['redact', '--field', 'src'], 0],
])('%j names the file with an open quote, and ends with status %i', (args, status) => {
  const cwd = folderWith({ cut: 'src,x\n192.0.2.1,"cut\n192.0.2.2,ok\n', whole: 'src,x\n192.0.2.3,"a\nb"\n' });
  expect(ipsift([...args, 'cut', 'whole'], { cwd })).toMatchObject({
    stderr: expect.stringMatching(/^ipsift: cut: a quote in a table is not closed.*\n$/),
    status,
  });
});
