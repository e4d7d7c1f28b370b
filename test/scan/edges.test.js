import { expect, test } from 'vitest';
import { createRedactor, scan } from '../../dist/lib/index.js';
import { refuseDecidingWords } from '../../src/build/cue-words.ts';
import { SMALL } from '../../src/core/cues/cue.ts';
import { referenceScan } from '../oracle/reference-scanner.js';

const FULL = '2001:db8:1:2:3:4:5:6';

/** What is between `«` and `»` is a sure address. */
test.each([
  `«${FULL}»:bad password`,
  `db:«${FULL}» ae0:«2001:db8::5» cafe:«fe80::1» db:«::1»`,
  `17:4096:«2a02:1:2:3:4:5:6:7» 17:«4096:2a02:2:3:4:5:6:7» «a1b2:fd33:2:3:4:5:6:7»:443`,
  `«${FULL}»:443:«${FULL}»:80 «${FULL}»:«2001:db8::7»`,
  `«${FULL}»:443:«192.0.2.8» «2001:db8::7»:40112:6 «0:0:0:0:0:0:0:1»:2181:db`,
  '«30:30:30::7»/128 «10:10:10::1» 10:15:30:: 10:15:30::123',
  'IP-MIB::atIfIndex.2.«10.0.0.1» = 2 ipNetToMediaType.436.«192.0.2.9» x',
  'udpLocalPort.«5.9.100.7».161 = 161 host.«5.39.100.7».80',
  'a\\012«192.0.2.9»\\040«2001:db8::1» "\\f«fe80::7»"',
  '«192.0.2.1».log.gz «192.0.2.2».log.1 192.0.2.3.log.example.com',
  'mysql -h«2001:db8::1» *>i«2001:db8::»/32 ab192.0.2.0/24 x-h192.0.2.1',
  '«2606:4700::c69» «23.0.100.100» 20641 22',
])('%s', (marked) => {
  const line = marked.replace(/[«»]/g, '');
  expect(scan(line).map((match) => match.text)).toEqual(marked.match(/(?<=«).*?(?=»)/g));
  expect(scan(line, { doubtful: true })).toEqual(referenceScan(line));
});

test.each([`fd00:${FULL}:bad`, '2001:db8::1:443:2001:db8::2:80', `${FULL}:ab:cd`, 'db:1234:5678:9abc:def0:1:2:3:abcd'])(
  'redaction covers the unclear run %s',
  (run) => {
    expect(scan(`at ${run} now`, { doubtful: true })).toEqual([]);
    for (const options of [{}, { doubtful: true }, { mask: [24, 48] }, { key: new Uint8Array(32).fill(1, 16) }])
      expect(createRedactor(options)(`at ${run} now`)).toBe('at [IP] now');
  },
);

test('fingerprints and lists of numbers are no such run', () => {
  const line = 'RSA 39:33:99:e9:a0:dc:f2:33:a3:e5:72 ms 1000:2000:3000:4000:5000:6000:7000:8000:9000:9100';
  expect(createRedactor()(line)).toBe(line);
});

test('the build refuses a word that decides alone', () => {
  const cue = { weight: -7, name: 'a key', example: '', shapes: SMALL, before: /gadget[ =]/ };
  expect(() => refuseDecidingWords([cue])).toThrow("'gadget «'");
  expect(() => refuseDecidingWords([{ ...cue, hint: 'before' }])).not.toThrow();
  const sameText = { ...cue, before: undefined, near: /gadget/ };
  expect(() => refuseDecidingWords([{ ...cue, hint: 'before' }, sameText])).toThrow('gadget');
});

test.each([
  ['from 2600::0::192.0.2.1', 'from [IP][IP]'],
  ['from ::2001::7', 'from [IP]'],
  ['from ab::2001::7::8', 'from [IP]'],
])('no part of %s is left to read as another address', (line, redacted) => {
  expect(createRedactor()(line)).toBe(redacted);
});

test.each([
  'blocked section _ today',
  'Accepted password for oid _',
  'worker-_-1 ready',
  'backup-_.tar.gz',
  '_-dev',
  'x\\042_\\042 y\\075_ z#033_',
])('redaction leaves no small address in %s', (frame) => {
  for (const address of ['5.11.180.20', '23.45.67.89'])
    expect(createRedactor()(frame.replaceAll('_', address))).toBe(frame.replaceAll('_', '[IP]'));
});

test.each([
  ...'23.]45.]67.]89|23(.45(.67(.89|23[.]45[.67.]89|23. 45. 67. 89|23[ . ]45[ . ]67[ . ]89|23  .  45  .  67  .  89'
    .split('|')
    .map((text) => [text, '23.45.67.89']),
  ['1. 23 . 45 . 67 . 89', '23.45.67.89'],
  ['atPhysAddress.2.1.23.45.67.89 = x', '23.45.67.89'],
  ['2a01[:4f8[:1[:[:7', '2a01:4f8:1::7'],
  ['2a01:4f8:1[::]7', '2a01:4f8:1::7'],
  ['[::]:22', '::'],
  ['ssh -L8080:2a01:4f8:1:2::7', '2a01:4f8:1:2::7'],
])('decode reads %s', (text, address) => {
  expect(scan(`to ${text} now`, { decode: true }).map((match) => match.canonical)).toEqual([address]);
});
