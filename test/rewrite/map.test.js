import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createRedactor, createRestorer } from '../../dist/lib/index.js';
import { eventually, folderWith, IPSIFT, ipsift, lines, shell, startIpsift } from '../support/command.js';
import { projectPath } from '../support/data.js';
import { utf16 } from '../support/streams.js';

const HEADER = '{"format":"ipsift map","version":1}\n';
const entry = (replacement, value) => `${JSON.stringify({ replacement, value })}\n`;
const TWO = HEADER + entry('[IP-1]', '192.0.2.1') + entry('[IP-2]', '2001:db8::7');
const mapWith = (content) => join(folderWith(content === undefined ? {} : { m: content }), 'm');
const numbered = (map) => createRedactor({ numbered: true, map });
const addresses = (first, count) =>
  Array.from({ length: count }, (_, n) => `${first}.100.${n >> 8}.${n & 255}\n`).join('');

test.each(['numbered', 'stand-in'])('what version 1 stored as %s is restored', (mode) => {
  const stored = (name) => projectPath(`corpus/stored/${name}`);
  const { stdout } = ipsift(['restore', '--map', stored('map-1.jsonl'), stored(`${mode}-1.log`)]);
  expect(stdout).toBe(readFileSync(stored('replaced-1.log'), 'utf8'));
  const map = mapWith(readFileSync(stored('map-1.jsonl')));
  const again = ipsift(['redact', `--${mode}`, '--kind', 'ip,mac,email', '--map', map, stored('replaced-1.log')]);
  expect(again.stdout).toBe(readFileSync(stored(`${mode}-1.log`), 'utf8'));
});

test('an answer is turned back however it writes a token, and an unknown one stays', () => {
  const restore = createRestorer({ map: mapWith(TWO + entry('198.18.0.1', '192.0.2.9')) });
  const answer =
    '**[IP-1]**, \\[ip-1\\], [IP\u20111], [IP-2]:80, [IP-3], 198.18.0.1/32, %20198.18.0.1, 198.18.0.12, 1198.18.0.1';
  const restored =
    '**192.0.2.1**, 192.0.2.1, 192.0.2.1, 2001:db8:0:0:0:0:0:7:80, [IP-3], 192.0.2.9/32, %20192.0.2.9, 198.18.0.12, 1198.18.0.1';
  expect(restore(answer)).toBe(restored);
  expect(restore(Buffer.from(answer)).toString()).toBe(restored);
  expect(restore('only [IP-1] http://[IP-2]/')).toBe('only 192.0.2.1 http://[2001:db8::7]/');
});

test('a run with unclear edges comes back as it was', () => {
  const [map, text] = [mapWith(), 'at 2001:db8::1:443:2001:db8::2:80 now'];
  const hidden = numbered(map)(text);
  expect([hidden, createRestorer({ map })(hidden)]).toEqual(['at [IP-1] now', text]);
});

test.each([
  ['CRLF', TWO.replaceAll('\n', '\r\n')],
  ['a byte order mark', `\ufeff${TWO}`],
  ['UTF-16', Buffer.from(`\ufeff${TWO}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${TWO}`, 'utf16le').swap16()],
  ['no last line end', TWO.trimEnd()],
  ['half a last line', `${TWO}{"repl`],
  ['zeros at its end', `${TWO}\0\0\0\0`],
])('a map with %s goes on, and becomes private', (_, content) => {
  const map = mapWith(content);
  expect(numbered(map)('2001:db8::7 192.0.2.3')).toBe('[IP-2] [IP-3]');
  expect(createRestorer({ map })('[IP-1] [IP-2] [IP-3]')).toBe('192.0.2.1 2001:db8::7 192.0.2.3');
  expect(statSync(map).mode & 0o777).toBe(0o600);
});

test('the number on a line that was cut is neither restored nor given again', () => {
  const map = mapWith(`${TWO}{"replacement":"[IP-3]","value":"192.0.2.1`);
  expect(numbered(map)('192.0.2.4')).toBe('[IP-4]');
  expect(createRestorer({ map })('[IP-3] [IP-4]')).toBe('[IP-3] 192.0.2.4');
});

test.each([
  ['from 192.0.2.1\n', 'line 1: it does not start as a map'],
  [HEADER.replace('1', '2'), 'line 1: it has version 2'],
  [`${TWO}junk`, 'line 4: it is no whole entry'],
  [TWO.replace('"}\n{"replacement":"[IP-2]', ''), 'line 2: '],
  [TWO + entry('[IP-2]', '192.0.2.3'), 'line 4: [IP-2] is listed twice'],
  [TWO + entry('[IP-3]', '192.0.2.300'), 'line 4: its value is no address'],
  [TWO + entry('198.18.0.1', '2a02::7'), 'line 4: its value is no address'],
  [TWO + entry('IP-3', '192.0.2.3'), 'line 4: its replacement is no token'],
  [TWO.replace('"value":"192', '"valve":"192'), 'line 2: it has a field other'],
])('a damaged map is named by its line, and is not written to: %j', (content, message) => {
  const map = mapWith(content);
  for (const command of [['redact', '--numbered'], ['restore']]) {
    const { status, stdout, stderr } = ipsift([...command, '--map', map], { input: '192.0.2.9 [IP-1]\n' });
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toContain(message);
  }
  expect(readFileSync(map, 'utf8')).toBe(content);
  expect(readdirSync(join(map, '..'))).toEqual(['m']);
});

test('restore makes no map', () => {
  const map = mapWith();
  expect(() => createRestorer({ map })).toThrow('no such file');
  expect(existsSync(map)).toBe(false);
});

test('redactors and a restorer share a map as it grows', () => {
  const map = mapWith();
  const [first, second] = [numbered(map), numbered(map)];
  const restore = createRestorer({ map });
  expect([first('192.0.2.1'), second('192.0.2.2 192.0.2.1'), first('192.0.2.2')]).toEqual([
    '[IP-1]',
    '[IP-2] [IP-1]',
    '[IP-2]',
  ]);
  expect(restore('[IP-2]')).toBe('192.0.2.2');
});

test('runs at the same time give each value one number', async () => {
  const map = mapWith();
  const inputs = [81, 82, 83].map((first) => addresses(first, 300) + addresses(90, 300));
  const runs = inputs.map(() => startIpsift(['redact', '--numbered', '--map', map]));
  for (let piece = 0; piece < 60; piece++) {
    for (const [index, { child }] of runs.entries())
      child.stdin.write(
        `${lines(inputs[index])
          .slice(10 * piece, 10 * piece + 10)
          .join('\n')}\n`,
      );
    await eventually(() => expect(runs.every(({ out }) => lines(out).length === 10 * piece + 10)).toBe(true));
  }
  expect(runs.map(({ out }) => createRestorer({ map })(out))).toEqual(inputs);
  expect(lines(readFileSync(map, 'utf8'))).toHaveLength(1 + 4 * 300);
});

test('after a kill, all that came out can be restored, and the next run goes on', async () => {
  const [map, input] = [mapWith(), addresses(81, 60_000)];
  const run = startIpsift(['redact', '--numbered', '--map', map]);
  run.child.stdin.on('error', () => {}).write(input);
  run.child.stdout.once('data', () => run.child.kill('SIGKILL'));
  await run.closed;
  const restored = createRestorer({ map })(`${lines(run.out).join('\n')}\n`);
  expect(restored).toBe(input.slice(0, Math.max(1, restored.length)));
  expect(createRestorer({ map })(numbered(map)(input))).toBe(input);
});

test('the lock of a run that died is taken over, and that of a live one is waited for', async () => {
  const map = mapWith(TWO);
  writeFileSync(`${map}.lock`, `${shell('echo $$').stdout.trim()} ${hostname()} 1`);
  utimesSync(`${map}.lock`, Date.now() / 1000 - 5, Date.now() / 1000 - 5);
  expect(numbered(map)('192.0.2.3')).toBe('[IP-3]');
  const run = startIpsift(['redact', '--numbered', '--map', map]);
  run.child.stdin.write('192.0.2.1\n');
  await eventually(() => expect(run.out).toBe('[IP-1]\n'));
  writeFileSync(`${map}.lock`, `${process.pid} ${hostname()} 1`);
  run.child.stdin.end('192.0.2.5\n');
  await new Promise((resolve) => setTimeout(resolve, 200));
  writeFileSync(map, entry('[IP-4]', '192.0.2.4'), { flag: 'a' });
  rmSync(`${map}.lock`);
  expect([await run.closed, run.out]).toEqual([0, '[IP-1]\n[IP-5]\n']);
});

test('no number goes out that the disk did not take', () => {
  const cwd = folderWith({ 'a.log': addresses(81, 300) });
  const { status, stdout, stderr } = shell(`trap '' XFSZ; ulimit -f 1; ${IPSIFT} redact --numbered --map m a.log`, {
    cwd,
  });
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toContain('the map m: file too large');
});

test('a map that is replaced while in use stops the redactor for good', () => {
  const map = mapWith(TWO);
  const redact = numbered(map);
  writeFileSync(map, HEADER);
  chmodSync(map, 0o600);
  for (const text of ['192.0.2.3', '192.0.2.1']) expect(() => redact(text)).toThrow('replaced or cut');
});

test('a value that stayed is no stand-in in a later run', () => {
  const options = { standIn: true, in: 'public', map: mapWith() };
  expect(['198.18.0.1', '81.2.69.142'].map((text) => createRedactor(options)(text))).toEqual([
    '198.18.0.1',
    '198.18.0.2',
  ]);
});

test('a map in the folder is not copied, read or rewritten', () => {
  const cwd = folderWith({ 'd/a.log': 'from 192.0.2.1\n', 'd/m': TWO });
  const run = (...args) => ipsift([...args, '--map', 'd/m'], { cwd });
  expect(run('redact', '--numbered', 'd').stdout).toBe('from [IP-1]\n');
  writeFileSync(join(cwd, 'd/old'), utf16(TWO));
  expect(run('redact', '--numbered', '-o', 'copy', 'd').stderr).toContain('d/m: left out: it holds a map');
  expect(readdirSync(join(cwd, 'copy'))).toEqual(['a.log']);
  rmSync(join(cwd, 'd/old'));
  expect(run('redact', '--numbered', '--in-place', 'd').stderr).toContain('d/m: it holds a map');
  expect(run('restore', '--in-place', 'd').status).toBe(0);
  expect(['a.log', 'm'].map((name) => readFileSync(join(cwd, 'd', name), 'utf8'))).toEqual(['from 192.0.2.1\n', TWO]);
});

test.each([
  ['--map c/m -o c d', 'must not lie in the copy'],
  ['--map m --in-place m', 'cannot be an input or the output'],
  ['--map m d >> m', 'cannot be an input or the output'],
  ['--map m --report m d', 'this run reads or writes that file'],
  ['--map d/m -F d', 'would be followed'],
])('redact --numbered %s is refused', (args, message) => {
  const cwd = folderWith({ 'd/a.log': '192.0.2.9\n', m: TWO });
  expect(shell(`${IPSIFT} redact --numbered ${args}`, { cwd }).stderr).toContain(message);
  expect(readFileSync(join(cwd, 'm'), 'utf8')).toBe(TWO);
});

test.each([TWO, utf16(TWO)])('a run that is not told of a map neither rewrites nor copies it', (content) => {
  const cwd = folderWith({ 'd/a.log': 'from 81.2.69.142\n', 'd/m': content });
  const inPlace = ipsift(['redact', '--in-place', 'd'], { cwd });
  expect([inPlace.status, readFileSync(join(cwd, 'd/m'))]).toEqual([2, Buffer.from(content)]);
  expect(inPlace.stderr).toContain('d/m: it holds a map');
  expect(ipsift(['redact', '--in', 'public', '-o', 'copy', 'd'], { cwd }).stderr).toContain(
    'd/m: left out: it holds a map',
  );
  expect(readdirSync(join(cwd, 'copy'))).toEqual(['a.log']);
});
