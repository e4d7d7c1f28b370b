import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import * as ipsift from '../../dist/lib/index.js';
import * as web from '../../dist/lib/web.js';
import { CODES } from '../../src/core/errors.ts';
import { projectPath } from '../support/data.js';
import { collect, through, utf16, watchWarnings } from '../support/streams.js';

const { AddressSet, createAnnotateStream, createGrepStream, createRedactor, createRedactStream, scan } = ipsift;
const textOf = (chunks) => String(Buffer.concat(chunks));
const PACKED = gzipSync('from 192.0.2.9\n'.repeat(9), { level: 0 });

describe('onError', () => {
  async function run(items, create, options) {
    const failures = [];
    const output = await through(
      items,
      create({ ...options, onError: ({ code }, item) => failures.push([code, item]) }),
    );
    return { output, failures };
  }
  const grep = (options) => createGrepStream('192.0.2.0/24', options);

  test('a line or a message that fails is left out', async () => {
    const { output, failures } = await run(['::1', PACKED, '::2 b'], createRedactStream, { lines: true });
    expect([textOf(output), failures]).toEqual(['[IP]\n[IP] b\n', [[CODES.notText, PACKED]]]);
  });

  test('so is an object, also one that has no JSON', async () => {
    const deep = Array.from({ length: 600 }).reduce((inner) => ({ ip: '192.0.2.1', inner }), {});
    expect(await run([deep, { ip: '::1' }], createRedactStream)).toEqual({
      output: [{ ip: '[IP]' }],
      failures: [[CODES.badInput, deep]],
    });
    expect((await run([deep, { ip: '::1' }], grep)).output).toEqual([]);
    const cycle = {};
    cycle.self = cycle;
    const { output, failures } = await run([cycle, { a: 1 }], createAnnotateStream);
    expect([textOf(output), failures]).toEqual(['{"a":1}\n', [[CODES.badInput, cycle]]]);
  });

  test.each([1, 7, 500, 1e6])('of bytes in chunks of %i, only the line that is too long is left out', async (size) => {
    const good = ['a 192.0.2.1\r\n', 'b ::1\n', 'c 192.0.2.3\n'];
    const long = `192.0.2.2 ${'x'.repeat(2000)} 192.0.2.2`;
    const bytes = Buffer.from(`${good[0]}${long}\r\n${good[1]}${good[2]}${long}`);
    const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
      bytes.subarray(at * size, (at + 1) * size),
    );
    for (const create of [grep, createAnnotateStream]) {
      const { output, failures } = await run(chunks, create, { maxLine: 100 });
      expect(textOf(output)).toBe(textOf(await through([Buffer.from(good.join(''))], create())));
      expect(failures.map(([code, start]) => [code, long.startsWith(start)])).toEqual(
        Array(2).fill([CODES.lineTooLong, true]),
      );
    }
  });

  test('after a piece that fails, the text goes on with the next line', async () => {
    const replace = ({ text, line, start }) => (text === '::2' ? text.missing() : `<${line}:${start}>`);
    const create = (options) => ipsift.createRewriteStream(replace, options);
    const { output, failures } = await run(['a ::1\n', 'b ::2\nc 192.0', '.2.1', ' d\ne ::3\n'], create, {
      lines: false,
    });
    expect([textOf(output), failures.length]).toEqual(['a <1:2>\nc <3:14> d\ne <4:28>\n', 1]);
  });

  describe.each([
    ['utf8', '\n'],
    ['utf8', '\r\n'],
    ['utf16le', '\r\n'],
    ['utf16be', '\n'],
  ])('in %s with %j', (encoding, end) => {
    const encode = (text) => (encoding === 'utf8' ? Buffer.from(text) : utf16(text, encoding));
    const linesOf = (...lines) => encode(`\ufeff${lines.join(end)}`);
    const bad = ['b 10.0.0.2 10.0.0.3 b', 'x 10.0.0.2', `${'y '.repeat(900)}10.0.0.4 y`];
    const bytes = linesOf('a 10.0.0.1', bad[0], 'c 10.0.0.1', bad[1], bad[2], '', 'd 10.0.0.1');

    test.each([1, 7, 1e6])('a match that fails costs only its line, in chunks of %i', async (size) => {
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
        bytes.subarray(at * size, (at + 1) * size),
      );
      const { output, failures } = await run(chunks, createRedactStream, { numbered: true, maxDistinct: 1 });
      expect(output.every(Buffer.isBuffer)).toBe(true);
      expect(Buffer.concat(output)).toEqual(linesOf('a [IP-1]', 'c [IP-1]', '', 'd [IP-1]'));
      expect(failures.map(([code]) => code)).toEqual(Array(3).fill(CODES.tooManyDistinct));
      expect(failures[0][1]).toEqual(encode(bad[0]));
      const scanned = await run(chunks, ipsift.createScanStream, { unique: true, maxDistinct: 1 });
      expect([scanned.output.length, scanned.failures.length]).toEqual([1, 3]);
    });
  });

  test('a line too long to hold is ended where it fails, and one cut off by another encoding is left out', async () => {
    const long = 'x '.repeat(600_000);
    const options = { numbered: true, maxDistinct: 1 };
    const { output } = await run([Buffer.from(`::1\n${long}::2 y\nb ::1\n`)], createRedactStream, options);
    expect(textOf(output).replace(/[x ]{1000,}/, '…')).toBe('[IP-1]\n…\nb [IP-1]\n');
    const mixed = Buffer.concat([Buffer.from('a ::1\nhalf '), utf16('from 192.0.2.9 and on\n')]);
    expect(textOf((await run([mixed, 'b ::1\n'], createRedactStream)).output)).toBe('a [IP]\nb [IP]\n');
  });

  test('no part of what is no text comes out', async () => {
    const wide = utf16('from 192.0.2.9 and on\n');
    const items = [PACKED.subarray(0, 30), PACKED.subarray(30), 'a ::1\n', wide, wide, 'b ::1\n'];
    const { output, failures } = await run(items, createRedactStream);
    expect(textOf(output)).toBe('a [IP]\nb [IP]\n');
    expect(failures.map(([code]) => code)).toEqual(Array(4).fill(CODES.notText));
  });

  test('the web streams take it too', async () => {
    const failures = [];
    const stream = web.createRedactStream({ onError: ({ code }, item) => failures.push([code, item]) });
    expect(textOf(await collect(ReadableStream.from(['::1\n', 5, '::2\n']).pipeThrough(stream)))).toBe('[IP]\n[IP]\n');
    expect(failures).toEqual([[CODES.badArgument, 5]]);
  });

  test('one that throws ends the stream', () => {
    const onError = () => {
      throw new Error('enough');
    };
    return expect(through(['x'.repeat(9)], createAnnotateStream({ maxLine: 1, onError }))).rejects.toThrow('enough');
  });
});

test.each([
  [() => scan('', { notin: '' }), TypeError, CODES.unknownOption],
  [() => scan('', { family: 5 }), RangeError, CODES.badOption],
  [() => scan('', { since: 'then' }), RangeError, CODES.badOption],
  [() => createRedactStream({ onError: 1 }), TypeError, CODES.badOption],
  [() => ipsift.annotateValue({}, { tags: 'private' }), TypeError, CODES.badOption, 'lists by name'],
  [() => through([() => {}], createAnnotateStream({ lines: true })), TypeError, CODES.badArgument],
  [() => scan(5), TypeError, CODES.badArgument],
  [() => ipsift.listFiles('.', { glob: 5 }), TypeError, CODES.badOption],
  [() => ipsift.createRestorer(), RangeError, CODES.badOption],
  [() => new AddressSet(5), TypeError, CODES.badArgument],
  [() => ipsift.parseUrl(''), ipsift.AddressSyntaxError, CODES.badAddress],
  [() => new AddressSet('AS1'), ipsift.AddressListError, CODES.badList, '(mmdb)'],
  [() => ipsift.annotateValue({}, { mmdb: Buffer.of(1) }), Error, CODES.badDatabase],
  [() => ipsift.createRestorer({ map: projectPath('package.json') }), Error, CODES.badMap],
  [() => createRedactor()(PACKED), RangeError, CODES.notText],
  [
    () => through([Buffer.from('abc\n')], createAnnotateStream({ maxLine: 1 })),
    RangeError,
    CODES.lineTooLong,
    '(maxLine)',
  ],
  [() => scan('::1 ::2', { unique: true, maxDistinct: 1 }), RangeError, CODES.tooManyDistinct, 'raise maxDistinct'],
  [() => scan('::1 ::2', { sort: true, maxDistinct: 1 }), RangeError, CODES.tooManyDistinct, 'use unique'],
  [() => web.createRedactor({ numbered: true, map: 'x' }), RangeError, CODES.unsupported],
])('%s has a code, and names no flag', async (call, Class, code, words = '') => {
  const error = await (async () => call())().catch((error) => error);
  expect(error).toBeInstanceOf(Class);
  expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
  expect(error.message).not.toMatch(/ \(?--?[a-z]/);
});

test('the manual lists every code', () => {
  const manual = readFileSync(projectPath('docs/library.md'), 'utf8');
  expect(Object.values(CODES).filter((code) => !manual.includes(`\`${code.replace('ERR_IPSIFT_', '')}\``))).toEqual([]);
});

/** Warnings come once in a process, so these run in their own. */
function inOwnProcess(code, prelude = '') {
  const entry = JSON.stringify(pathToFileURL(projectPath('dist/lib/index.js')));
  const program = `${prelude}; const ipsift = await import(${entry}); ${code}`;
  return spawnSync(process.execPath, ['--input-type=module', '-e', program], { encoding: 'utf8' });
}

test('each function warns once of an option that it ignores', () => {
  const calls = {
    scan: "'',",
    scanValue: '{},',
    aggregate: "'',",
    rewrite: "'', String,",
    redactValue: '{},',
    annotateValue: '{},',
    createRedactor: '',
    createScanStream: '',
    createRedactStream: '',
    createAnnotateStream: '',
    createRewriteStream: 'String,',
    pinoHooks: '',
    pinoDestination: '{ write() {} },',
    listFiles: '[],',
    loadAddressSet: '[],',
    parse: "'::1',",
    tryParse: "'::1',",
    parseEmail: "'a@example.com',",
  };
  const code = Object.entries(calls).map(
    ([name, args]) => `await ipsift.${name}(${args} { invert: true, sort: undefined });`,
  );
  const { status, stderr } = inOwnProcess(code.join('').repeat(2));
  expect([status, stderr.match(/\w+ ignores .*/g)]).toEqual([
    0,
    Object.keys(calls).map((name) => `${name} ignores the option invert`),
  ]);
});

test('an option that is heeded gets no warning', async () => {
  const warnings = watchWarnings();
  const shared = { in: ['private'], notIn: '10.0.0.1', also: '::1', mmdb: [], doubtful: true, family: 4, decode: true };
  createGrepStream('private', { ...shared, invert: true, networks: true, lines: true, highWaterMark: 1 });
  createAnnotateStream({ ...shared, tags: { a: '::1' }, objects: true, maxLine: 9, schema: 'ocsf' });
  createRedactStream({ ...shared, mask: [8, 16], maskChar: 'x', onError() {} });
  ipsift.aggregate('', { ...shared, hosts: true });
  await ipsift.loadAddressSet([], { strict: true, mmdb: [] });
  await collect(ipsift.scanFiles([], { ...shared, twoPass: true, sort: true, batch: true }));
  expect(warnings).toEqual([]);
});

test('under Deno, a variable that may not be read is left alone', () => {
  const deno = (state) => `globalThis.Deno = { permissions: { querySync: () => ({ state: '${state}' }) } };
    process.env = new Proxy(process.env, { get: (all, name) => name === 'IPSIFT_BACKEND' ? process.exit(7) : all[name] })`;
  const code = "console.log(ipsift.scan('::1 '.repeat(2000)).length.toString())";
  expect(inOwnProcess(code, deno('prompt'))).toMatchObject({ status: 0, stdout: '2000\n' });
  expect(inOwnProcess(code, deno('granted')).status).toBe(7);
});

test('tags that are not by name get one warning', () => {
  const warnings = watchWarnings();
  for (const tags of [['::1'], ['::1'], new Map([['a', '::1']])]) ipsift.annotateValue('::1', { tags });
  expect(warnings).toEqual([expect.stringContaining('named 0, 1'), expect.stringContaining('names no list')]);
});

test('annotation skips an undefined item among lines', async () => {
  const output = await through(['a', undefined, 'b'], createAnnotateStream({ lines: true }));
  expect(textOf(output)).toBe('{"message":"a"}\n{"message":"b"}\n');
});
