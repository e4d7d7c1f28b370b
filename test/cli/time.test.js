import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually, folderWith, ipsift, lacks, lines, shell, startIpsift } from '../support/command.js';

const PERIOD = ['--since', '2026-03-09T10:01Z', '--until', '2026-03-09T10:04Z'];
const LOG = [
  '2026-03-09T10:00:59Z 192.0.2.1',
  '2026-03-09T10:01:00Z 192.0.2.2',
  'no time 192.0.2.3 192.0.2.3',
  '2026-03-09T10:02:00Z 192.0.2.4',
  '2026-03-09T10:03:00Z nobody',
  'nothing',
  '2026-03-09T10:04:00Z 192.0.2.5',
  'no time 192.0.2.6',
  '192.0.3.*',
];
const input = `${LOG.join('\n')}\n`;

test.each([
  [['find'], ['192.0.2.2', '192.0.2.4']],
  [['aggregate'], ['192.0.2.2/32', '192.0.2.4/32']],
  [
    ['grep', '192.0.2.0/24'],
    [LOG[1], LOG[3]],
  ],
  [['grep', '-v', '192.0.2.2'], [LOG[3]]],
  [
    ['grep', '-i', '192.0.2.2'],
    [LOG[3], LOG[4]],
  ],
  [
    ['grep', '-C9', '192.0.2.4'],
    [LOG[1], LOG[3], LOG[4]],
  ],
])('%j keeps to the period, and warns once', (args, expected) => {
  const { stdout, stderr } = ipsift([...args, ...PERIOD], { input });
  expect(lines(stdout)).toEqual(expected);
  expect(stderr).toBe('ipsift: 2 lines have an address but no time that can be read, and are left out\n');
});

test('grep counts no line without a time past the last that it needs', () => {
  expect(ipsift(['grep', '-m1', '192.0.2.4', ...PERIOD], { input }).stderr).toContain(' 1 line has');
  expect(ipsift(['grep', '-l', '192.0.2.2', ...PERIOD], { input }).stderr).toBe('');
});

test('threads and ranges change neither the result nor the number in the warning', () => {
  const long = `2026-03-09T10:02:00Z ${'x '.repeat(1_500_000)}192.0.2.9\n192.0.2.8 ${'x '.repeat(1_500_000)}192.0.2.8\n`;
  const cwd = folderWith({ 'a.log': input.repeat(20_000) + long + input.repeat(20_000) });
  for (const args of [['find'], ['grep', '-o', '192.0.2.0/24']]) {
    const { stdout, stderr } = ipsift([...args, '--threads', '3', ...PERIOD, 'a.log'], { cwd });
    expect(lines(stdout)).toHaveLength(80_001);
    expect(stderr).toContain(' 80001 lines');
  }
  const start = input.length * 20_000 + 2_000_000;
  expect(ipsift(['--range', `${start}:${start + 2_000_000}`, ...PERIOD, 'a.log'], { cwd }).stdout).toBe('192.0.2.9\n');
});

test.skipIf(lacks('tar', 'gzip'))("syslog's year comes from the file, or from the member of an archive", () => {
  const cwd = folderWith({ 'a.log': 'Dec 31 23:59:00 gate 192.0.2.1\nJan  1 00:01:00 gate 192.0.2.2\n' });
  utimesSync(join(cwd, 'a.log'), new Date('2021-01-02'), new Date('2021-01-02'));
  shell('tar cf a.tar a.log; gzip -k a.log', { cwd });
  const args = ['--since', '2020-12-31T21:59Z', '--until', '2020-12-31T22:02Z', 'a.log', 'a.log.gz', 'a.tar'];
  expect(ipsift(args, { cwd, env: { TZ: 'Etc/GMT-2' } }).stdout).toBe('192.0.2.1\n192.0.2.2\n'.repeat(3));
});

test("a syslog line may be 14 hours ahead of its file's time", () => {
  const cwd = folderWith({ 'a.log': 'Jul  1 14:00:00 gate 192.0.2.1\nJul  1 14:00:01 gate 192.0.2.2\n' });
  utimesSync(join(cwd, 'a.log'), new Date('2021-07-01'), new Date('2021-07-01'));
  expect(ipsift(['--since', '2021-01-01', 'a.log'], { cwd, env: { TZ: 'UTC' } }).stdout).toBe('192.0.2.1\n');
});

const RECORD = '{"time":"2026-03-09T10:02:00Z","src":"192.0.2.1"}';

test.each([
  [`[${RECORD},${RECORD}]`, 1],
  [`{"Records": [ ${RECORD}, ${RECORD} ]}`, 1],
  [`[${RECORD}]`, 0],
  [`{"tags":[{"a":"]"},{"b":2}],"event":${RECORD},"c":3}`, 0],
])('several records in %s get %i warning', (line, warnings) => {
  const { stderr } = ipsift(['count', '--by', 'day'], { input: `${line}\n${line}\n` });
  expect(stderr.split("jq -c '.[]'")).toHaveLength(warnings + 1);
});

test.each([
  ['Europe/Berln', true],
  ['CET-1CEST,M3.5.0,M10.5.0/3', true],
  ['IST-5:30', true],
  [':Europe/Berlin', false],
  ['JST-9', false],
  ['UTC0', false],
])('TZ=%s is warned of: %s', (TZ, warns) => {
  expect(ipsift(PERIOD, { input: RECORD, env: { TZ } }).stderr.includes('TZ is')).toBe(warns);
});

test('a followed file is warned of at once', async () => {
  const cwd = folderWith({ 'a.log': input });
  const run = startIpsift(['-F', '--from-start', ...PERIOD, 'a.log'], { cwd });
  await eventually(() => expect(run.err).toContain('so far, 2 lines'));
});

test('--style integer prints values, and rewrite refuses it', () => {
  const options = { input: '0.0.0.0 255.255.255.255 [2001:db8::1%eth0]:80 ::ffff:192.0.2.1\n' };
  const values = ['0', '4294967295', '42540766411282592856903984951653826561', '281473902969345'];
  expect(lines(ipsift(['--style', 'integer'], options).stdout)).toEqual(values);
  const records = lines(ipsift(['--style', 'integer', '--json'], options).stdout);
  expect(records.map((record) => JSON.parse(record).canonical)).toEqual(values);
  expect(ipsift(['aggregate', '--style', 'integer'], { input: '192.0.2.0/24\n' }).stdout).toBe('3221225984/24\n');
  expect(ipsift(['rewrite', '--style', 'integer'], options)).toMatchObject({ status: 2, stdout: '' });
});
