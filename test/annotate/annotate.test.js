import { Readable } from 'node:stream';
import fc from 'fast-check';
import split2 from 'split2';
import { describe, expect, test } from 'vitest';
import { createAnnotateStream, scan } from '../../dist/lib/index.js';
import { check, cut, cutPoints, logText } from '../support/arbitraries.js';
import { ipsift } from '../support/command.js';
import { jsonLines, sampleLog } from '../support/data.js';
import { through, utf16 } from '../support/streams.js';

const annotate = async (chunks, options, ...before) =>
  Buffer.concat(await through(chunks, ...before, createAnnotateStream(options))).toString();

describe('an event', () => {
  test.each([
    ['from 0::1 and ::1\t"é"\x01', '{"message":"from 0::1 and ::1\\t\\"é\\"\\u0001","related":{"ip":["::1"]}}'],
    ['', '{"message":""}'],
    ['{"a":"::1",}', '{"message":"{\\"a\\":\\"::1\\",}","related":{"ip":["::1"]}}'],
    ['[1]', '{"message":"[1]"}'],
    ['{ "9": 18446744073709551615, "1":1.0e0 }', '{ "9": 18446744073709551615, "1":1.0e0 }'],
    ['{"__proto__":{"a":"::1"}}', '{"__proto__":{"a":"::1"},"related":{"ip":["::1"]}}'],
    ['{"related":{"ip":["0::1"]},"a":"::2 ::1"}', '{"related":{"ip":["0::1","::2"]},"a":"::2 ::1"}'],
    ['{"related":{"ip":"::1"},"a":"::2"}', '{"related":{"ip":["::1","::2"]},"a":"::2"}'],
    ['{"related":{"ip":null},"a":"::2"}', '{"related":{"ip":["::2"]},"a":"::2"}'],
    ['{"rel\\u0061ted":{ },"a":"::2"}', '{"rel\\u0061ted":{ "ip":["::2"]},"a":"::2"}'],
    ['{"related.ip":[],"a":"::2"}', '{"related.ip":["::2"],"a":"::2"}'],
    ['{"related":7,"a":"::2"}', '{"related":7,"a":"::2","related.ip":["::2"]}'],
    [
      '{"a":"1\\u0030.0.0\\u002e1 \\fe80::1"}',
      '{"a":"1\\u0030.0.0\\u002e1 \\fe80::1","related":{"ip":["10.0.0.1","e80::1"]}}',
    ],
  ])('%s', async (line, expected) => {
    expect(await annotate([Buffer.from(`x\n${line}\r\ny`)])).toBe(`{"message":"x"}\n${expected}\n{"message":"y"}\n`);
    expect(await annotate([line])).toBe(`${expected}\n`);
  });

  test('with invalid text keeps its bytes', async () => {
    for (const [mark, line] of [
      [Buffer.of(), Buffer.from('\xff ::1', 'latin1')],
      [utf16('\ufeff'), utf16('\ud800 ::1')],
    ]) {
      const expected = { message: '\ufffd ::1', message_base64: line.toString('base64'), related: { ip: ['::1'] } };
      expect(JSON.parse(await annotate([mark, line]))).toEqual(expected);
    }
  });

  test('in OCSF names the attribute of each address', async () => {
    const observable = (name, value) => ({ name, type: 'IP Address', type_id: 2, value });
    const event = { src: { ip: '::1' }, hops: [1, { at: '::1 ::2 ::1' }], observables: [observable('src.ip', '0::1')] };
    const [fromObject, fromText] = jsonLines(await annotate([event, 'a ::3'], { schema: 'ocsf' }));
    expect(fromObject.observables).toEqual([
      ...event.observables,
      observable('hops[1].at', '::1'),
      observable('hops[1].at', '::2'),
    ]);
    expect(fromText.observables).toEqual([observable('message', '::3')]);
  });

  test('has details with offsets in its own line', async () => {
    const [, event] = jsonLines(await annotate([Buffer.from('\nto [::1]:22\n')], { details: true }));
    const place = { start: 4, end: 7, outerStart: 3, outerEnd: 11 };
    expect(event.ipsift.matches).toEqual([
      { kind: 'ipv6', text: '::1', canonical: '::1', ...place, bracketed: true, port: 22, class: 'loopback' },
    ]);
  });
});

test('a line is an object exactly where JSON.parse says so', () => {
  const tokens = fc.constantFrom(
    ...'{ } [ ] , : " "a": "a" \\ \\u12 \\u1234 \\n 0 1 - . e + true nul null \t é'.split(' '),
    ' ',
    '',
  );
  const mutated = fc
    .tuple(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 3 })), fc.nat(), fc.nat(2), tokens)
    .map(([value, at, length, token]) => {
      const characters = [...JSON.stringify(value)];
      return characters.toSpliced(at % characters.length, length, token).join('');
    });
  const isObject = (line) => {
    try {
      return Object.prototype.toString.call(JSON.parse(line)) === '[object Object]';
    } catch {
      return false;
    }
  };
  const property = fc.asyncProperty(fc.array(mutated, { minLength: 10 }), async (texts) => {
    const expected = texts.map((line) => `${isObject(line) ? line : JSON.stringify({ message: line })}\n`);
    expect(await annotate([Buffer.from(`${texts.join('\n')}\n`)], { in: '192.0.2.1' })).toBe(expected.join(''));
  });
  return check(property, 300);
});

test('each line gets its own addresses, however the input is cut', () =>
  check(
    fc.asyncProperty(logText, cutPoints, async (text, points) => {
      const input = `start\n${text}\n`;
      const expected = input
        .split(/\r\n|\r|\n/)
        .slice(0, -1)
        .map((message) => {
          const ip = [
            ...new Set(
              scan(message)
                .filter(({ kind }) => kind !== 'ipvfuture')
                .map(({ canonical }) => canonical),
            ),
          ];
          return { message, ...(ip.length > 0 && { related: { ip } }) };
        });
      expect(jsonLines(await annotate(cut(Buffer.from(input), points)))).toEqual(expected);
    }),
    400,
  ));

test('split2, text, UTF-16 and the command all give the same', async () => {
  const expected = await annotate([sampleLog]);
  expect(await annotate([`\ufeff${sampleLog}`], {}, split2())).toBe(expected);
  expect(await annotate([String(sampleLog)])).toBe(expected);
  expect(ipsift(['annotate'], { input: utf16(`\ufeff${sampleLog}`) })).toMatchObject({ status: 0, stdout: expected });
});

test.each([
  ['JSON', '{"é":"::1","to":{"ip":"::2"}}\n{"to":{"ip":"::3"},"b":"::4"}\n', 'to.ip', [['::2'], ['::3']]],
  ['a table', 'é,from,to\né,::1,::2\n,,::3\n', 'to', [undefined, ['::2'], ['::3']]],
])('--field chooses the addresses of %s, in any encoding', (_, text, field, expected) => {
  const run = (input, ...args) => ipsift(['annotate', '--field', field, ...args], { input }).stdout;
  expect(jsonLines(run(text)).map(({ related }) => related?.ip)).toEqual(expected);
  for (const args of [[], ['--details', '--schema', 'ocsf']])
    expect(run(utf16(`\ufeff${text}`), ...args)).toBe(run(text, ...args));
});

test('objects keep their big integers', async () => {
  expect(await annotate([{ id: 2n ** 63n, at: '::1' }])).toBe(
    '{"id":9223372036854775808,"at":"::1","related":{"ip":["::1"]}}\n',
  );
});

test.each([['x'.repeat(2000), /byte offset 3 is longer than 1024 bytes/]])(
  'a line past a limit is an error, after the events before it (%#)',
  async (line, message) => {
    const input = `ok\n${line}\n`;
    expect(ipsift(['annotate', '--max-line', '1K'], { input })).toMatchObject({
      status: 2,
      stdout: '{"message":"ok"}\n',
      stderr: expect.stringMatching(message),
    });
    const events = [];
    const reading = async () => {
      for await (const chunk of Readable.from([Buffer.from(input)]).pipe(createAnnotateStream({ maxLine: 1024 })))
        events.push(chunk);
    };
    await expect(reading()).rejects.toThrow(message);
    expect(events.join('')).toBe('{"message":"ok"}\n');
  },
);

test('an OCSF name is cut, so that a long key is not repeated for each address', async () => {
  const event = { ['k'.repeat(100_000)]: { a: ['::1', '::2'] }, b: { c: '::3', d: ['::4'] } };
  const { observables } = JSON.parse(await annotate([Buffer.from(`${JSON.stringify(event)}\n`)], { schema: 'ocsf' }));
  const name = `${'k'.repeat(512)}…`;
  expect(observables.map((item) => item.name)).toEqual([name, name, 'b.c', 'b.d[0]']);
});
