import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as ipsift from '../../dist/lib/index.js';
import * as web from '../../dist/lib/web.js';
import { check, logText } from '../support/arbitraries.js';
import { projectPath } from '../support/data.js';
import { asUser } from '../support/docs.js';
import { collect, through } from '../support/streams.js';

const { AddressSet, createRedactor, createRedactStream, Scanner, scan, scanFiles } = ipsift;
const SAMPLE = projectPath('corpus/sample.log');

test.each([
  (options) => scan('', options),
  (options) => createRedactor(options),
  (options) => ipsift.createGrepStream('private', options),
  (options) => ipsift.createAnnotateStream(options),
  (options) => ipsift.pinoHooks(options),
  (options) => ipsift.aggregate('', options),
  (options) => ipsift.parse('::1', options),
  (options) => web.createScanStream(options),
])('an unknown option throws, and names the nearest: %s', (call) => {
  expect(() => call({ notin: 'private' })).toThrow('"notin": the nearest is notIn');
  expect(() => call({ kinds: 'ip' })).toThrow('the nearest is kind');
  expect(() => call('private')).toThrow('must be an object');
});

test.each([{ in: '' }, { in: [] }, { in: new AddressSet() }, { kind: [] }])(
  '%j would turn redaction off',
  (options) => {
    expect(() => createRedactor(options)).toThrow('would hide nothing');
    expect(() => createRedactStream(options)).toThrow('would hide nothing');
  },
);

test('a short text gives what a scanner gives', () => {
  const options = fc.record({ doubtful: fc.boolean(), decode: fc.boolean(), networks: fc.boolean() });
  check(
    fc.property(logText, options, (text, options) => {
      const scanner = new Scanner(options);
      const expected = [...scanner.push(text).toArray(), ...scanner.end()];
      expect(scan(Buffer.from(text), options)).toEqual(expected);
      expect(scan(text, options).map((match) => match.text)).toEqual(expected.map((match) => match.text));
    }),
    300,
  );
});

test('a character that is cut between two strings survives', async () => {
  const halves = ['\ud83d', '\ude00 ::1\n'];
  expect(String(Buffer.concat(await through(halves, createRedactStream())))).toBe('😀 [IP]\n');
  const scanner = new Scanner();
  expect(halves.flatMap((half) => scanner.push(half).toArray())).toMatchObject([{ start: 5 }]);
});

test('a set is small, and works in the other entry', () => {
  expect(new AddressSet('10.0.0.0/24 192.0.2.1').ranges().ipv4Index.byteLength).toBeLessThan(1024);
  expect(scan('10.0.0.1 9.9.9.9', { in: new web.AddressSet('private') })).toMatchObject([{ text: '10.0.0.1' }]);
  expect(['lines.map(scan) ::1'].map(scan)).toMatchObject([[{ text: '::1' }]]);
});

test('scanFiles takes URLs, gives batches and heeds a signal; its errors have a code', async () => {
  const matches = await collect(scanFiles(SAMPLE));
  expect((await collect(scanFiles(pathToFileURL(SAMPLE), { batch: true }))).flat()).toEqual(matches);
  expect(await collect(scanFiles(SAMPLE, { signal: AbortSignal.abort() }))).toEqual([]);
  for (const reading of [
    () => collect(scanFiles('missing')),
    () => ipsift.listFiles('missing'),
    () => ipsift.createInputStream('missing').toArray(),
  ])
    await expect(reading()).rejects.toMatchObject({ name: 'InputError', code: 'ENOENT' });
});

test('the items of streams have types', () => {
  const { cwd } = asUser({
    'use.mts': `import type { Transform } from 'node:stream';
      import { createRedactStream, createScanStream, scanFiles } from 'ipsift';
      import * as web from 'ipsift/web';
      export const plain: Transform[] = [createScanStream(), createRedactStream({ highWaterMark: 1 })];
      // @ts-expect-error
      for await (const match of process.stdin.pipe(createScanStream())) match.canonicl;
      // @ts-expect-error
      createScanStream().on('data', (match) => match.canonicl);
      for await (const [match] of createScanStream({ batch: true })) match.canonical;
      for await (const [match] of scanFiles('.', { batch: true })) match.file;
      const body = new Response('').body!;
      body.pipeThrough(web.createRedactStream()).pipeThrough(new TextDecoderStream());
      body.pipeThrough(web.createRedactStream()).pipeThrough(new CompressionStream('gzip'));`,
  });
  const options = `--noEmit --strict --module nodenext --types node --typeRoots ${projectPath('node_modules/@types')}`;
  const args = [projectPath('node_modules/typescript/bin/tsc'), ...options.split(' '), 'use.mts'];
  expect(spawnSync(process.execPath, args, { cwd, encoding: 'utf8' })).toMatchObject({ status: 0, stdout: '' });
});
