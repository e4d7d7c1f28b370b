import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { aggregate, redactValue, Scanner, scan, scanValue } from '../../dist/lib/index.js';
import { check } from '../support/arbitraries.js';
import { utf16 } from '../support/streams.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.useRealTimers();
});

const EVER = { since: '1900-01-01' };
const second = (time) => ({ since: new Date(time), until: new Date(new Date(time).getTime() + 1000) });
const found = (input, options) => scan(input, options).map(({ canonical }) => canonical);

describe("a line's time", () => {
  test.each([
    '2026-03-09T10:00:00Z',
    '2026-03-09t10:00:00.999999z',
    '2026-03-09T11:30:00+01:30',
    '2026-03-09 05:00:00,250 -0500',
    '2026-03-09 12:00:00+02',
    '2026-03-09 10:00:00 UTC',
    '2026-03-09 02:00:00 PST',
    '2026-03-09,19:00:00,',
    '2026/03/09 19:00',
    '2026/3/9 7:00:00 PM',
    '2026-03-09 19:00:00 -1234',
    '2026-03-09 19:00:00-10.0',
    '[09/Mar/2026:11:00:00 +0100]',
    '09-MAR-2026 19:00:00.123',
    'Mon, 09 Mar 2026 10:00:00 GMT',
    '[Mon Mar 09 19:00:00.123456 2026]',
    'Mon Mar  9 10:00:00 UTC 2026',
    'Mar 09 2026 19:00:00:',
    '<34>Mar  9 19:00:00 2025 sshd',
    'Mar  9 19:00:00 utc sshd',
    'Mar  9 19:00:00 EST-gw sshd',
    '2026-03-09T12:00:00\\u002B02:00',
    '2026-03-09T12:00:00.5\\\\u002b0200',
    '2026-03-09 12:00:00 GMT+2',
    '2026-03-09 06:30:00 UTC-3:30',
    '2026-03-09 13:00:00 MSK',
    '2026-03-09 20:00:00 AEST',
    '2026-03-09 11:00:00 Europe/Berlin',
    '2026-03-09T06:00:00[America/New_York]',
    '2026-03-09T11:00:00 [Europe\\/Berlin]',
    '2026-03-09T10:00:00[UTC]',
    '2026-03-09 19:00:00 INFO',
    '2026-03-09 19:00:00 HTTP/1.1',
    'port 192.0.2:2020 Mar  9 19:00:00',
    'date=2026-03-09 time=19:00:00',
    'date=2026-03-09 time=12:00:00 devname="a" tz="+0200"',
    'date=2026-03-09 time=12:00:00 eventtime=1773050400',
    '09\\/Mar\\/2026:11:00:00 +0100',
    '2026\\/03\\/09 19:00:00',
    '1773050400.250',
    '\ufeff[1773050400123]',
    '{"id":1700000000,"response_time":1700000000,"@timestamp": "1773050400123456789"}',
    '{"log":"{\\"ts\\":1773050400}"}',
    'msg=audit(1773050400.123:45):',
    '2026-02-30T10:00:00Z 2026-03-09T10:00:00Z 2027-01-01T00:00:00Z',
  ])('is read from %s', (stamp) => {
    vi.stubEnv('TZ', 'Asia/Tokyo');
    vi.setSystemTime('2026-06-01');
    expect(found(`${stamp} from 192.0.2.1`, second('2026-03-09T10:00:00Z'))).toEqual(['192.0.2.1']);
  });

  test.each([
    '03/09/2026 10:00:00',
    '2026-03-09',
    '2026-13-09 10:00:00',
    '2026-03-09 24:00:00',
    '12026-03-09 10:00:00',
    '2026-03-09 10:00:00 IST 2026-03-09T10:00:00Z',
    '2026-03-09 10:00:00 Europe/Berln',
    'Omar 9 10:00:00',
    'id 1773050400',
    'uptime=1773050400',
    '17730504001',
    '1773050400abcdef',
  ])('is not guessed from %s', (text) => {
    expect(found(`${text} from 192.0.2.1`)).toEqual(['192.0.2.1']);
    expect(found(`${text} from 192.0.2.1`, EVER)).toEqual([]);
  });

  test.each(['UTC', 'Europe/Berlin', 'America/Sao_Paulo', 'Australia/Lord_Howe', 'Asia/Kathmandu', 'Pacific/Apia'])(
    'is what Date makes of it in %s',
    (zone) => {
      vi.stubEnv('TZ', zone);
      const expectAsDate = (milliseconds) => {
        const local = new Date(milliseconds).toISOString().slice(0, 19);
        if (scan(`${local} 192.0.2.1`, second(local)).length !== 1) expect.fail(`${local} is misread`);
      };
      check(
        fc.property(fc.integer({ min: 0, max: 4e9 }), (seconds) => expectAsDate(1000 * seconds)),
        300,
      );
      // Every day of a year, and the whole of the days around each change of the clocks.
      for (let day = Date.UTC(2011, 0, 2); day < Date.UTC(2012, 0, 2); day += 864e5) {
        const changes = new Date(day - 864e5).getTimezoneOffset() !== new Date(day + 2 * 864e5).getTimezoneOffset();
        for (let time = day; time < day + 864e5; time += changes ? 601e3 : 864e5) expectAsDate(time);
      }
    },
  );

  test.each([
    ['Asia/Kolkata', '2026-07-01 10:00:00 IST', '2026-07-01T04:30:00Z'],
    ['Europe/London', 'Wed Jul  1 10:00:00 BST 2026', '2026-07-01T09:00:00Z'],
    ['America/Chicago', '2026-11-01 01:30:00 CST', '2026-11-01T07:30:00Z'],
    ['UTC', '2026-10-25 02:30:00 Europe/Berlin', '2026-10-25T00:30:00Z'],
    ['UTC', '2026-10-25 03:00:00 Europe/Berlin', '2026-10-25T02:00:00Z'],
    ['UTC', '2020 Jul  1 10:00:00', '2020-07-01T10:00:00Z'],
  ])('in %s, of %s is %s', (zone, stamp, time) => {
    vi.stubEnv('TZ', zone);
    expect(found(`${stamp} 192.0.2.1`, second(time))).toHaveLength(1);
  });

  test('of 29 February in syslog is in the latest leap year', () => {
    vi.setSystemTime('2026-06-01');
    expect(found('Feb 29 10:00:00 gate 192.0.2.1', second('2024-02-29T10:00:00'))).toHaveLength(1);
  });
});

describe('since and until', () => {
  const stamp = ' 2026-03-09T10:00:00Z ';
  const log = [
    `192.0.2.1 ${'é'.repeat(8180)}${stamp}192.0.2.2`,
    `192.0.2.3 ${'é'.repeat(8181)}${stamp}192.0.2.4`,
    `${stamp}192.0.2.5 ${'x '.repeat(60_000)} 192.0.2.6`,
    `2020-01-01T00:00:00Z ${'x '.repeat(60_000)}${stamp}192.0.2.7`,
    `192.0.2.8${stamp}`,
  ].join('\r\n');

  test.each([
    [undefined, [1, 2, 5, 6, 8]],
    [-1, [2, 6, 8]],
  ])('do not depend on chunks or the encoding, with nth %s', (nth, expected) => {
    for (const bytes of [Buffer.from(log), utf16(log), utf16(log, 'utf16be')])
      for (const size of [101, 30_011, bytes.length]) {
        const scanner = new Scanner({ since: '2026-01-01', nth });
        const matches = [];
        for (let at = 0; at < bytes.length; at += size) matches.push(...scanner.push(bytes.subarray(at, at + size)));
        matches.push(...scanner.end());
        expect(matches.map(({ text }) => text)).toEqual(expected.map((last) => `192.0.2.${last}`));
      }
  });

  test('apply before unique', () => {
    const text = '1700000000 192.0.2.1\n1773050400 192.0.2.1\n1773050401 192.0.2.1';
    expect(scan(text, { since: '2026-01-01', unique: true }).map(({ line }) => line)).toEqual([2]);
  });

  test.each([
    ['90m', '2026-03-09T10:30:00Z'],
    ['1d12h', '2026-03-08T00:00:00Z'],
    ['2026-03-09', '2026-03-08T15:00:00Z'],
    ['14:30', '2026-03-09T05:30:00Z'],
    ['Mar 9 10:00', '2026-03-09T01:00:00Z'],
  ])('take %s for %s', (bound, time) => {
    vi.stubEnv('TZ', 'Asia/Tokyo');
    vi.setSystemTime('2026-03-09T12:00:00Z');
    const text = `${Date.parse(time) / 1000 - 1} 192.0.2.1\n${time} 192.0.2.2`;
    expect([found(text, { until: bound }), found(text, { since: bound })]).toEqual([['192.0.2.1'], ['192.0.2.2']]);
  });

  test.each(['', '90', 'yesterday', '03/09/2026', '2026-02-30', '2026-03-09 10:00 IST', new Date(Number.NaN)])(
    'refuse "%s"',
    (since) => expect(() => scan('', { since })).toThrow('since needs a date, a time or an age'),
  );

  test('refuse the wrong order, objects and a table of ranges', () => {
    expect(() => scan('', { since: '1h', until: '2h' })).toThrow('is before since');
    expect(() => scanValue({ ip: '192.0.2.1' }, EVER)).toThrow('cannot be combined with objects');
    const table =
      'start,end,seen\n192.0.2.0,192.0.2.127,2026-03-09T10:00Z\n192.0.2.128,192.0.2.255,2026-03-09T10:00Z\n';
    expect(() => aggregate(table, EVER)).toThrow('cannot be limited by time');
  });

  test('keep nothing from redaction', () => {
    expect(redactValue('from 192.0.2.1\n'.repeat(1000), EVER)).not.toContain('192.0.2.1');
  });
});
