import { expect, test } from 'vitest';
import { createRedactor, createRestorer, scan } from '../../dist/lib/index.js';
import { utf16 } from '../support/streams.js';

const decode = { decode: true };
const bsd = { legacy: 'bsd' };
const mac = { kind: ['mac'] };
const urls = { kind: ['url'], decode: true };

test.each([
  ['ip=<2001\\072db8\\07240\\072\\072111> auth', decode, '2001:db8:40::111'],
  ['"<2001\\\\072db8\\\\072\\\\0721>"', decode, '2001:db8::1'],
  ['at <192\\0560\\0562\\0569>', decode, '192.0.2.9'],
  ['at <192<.>0<DOT>2<dot>9>', decode, '192.0.2.9'],
  ['at <2001<:>db8<:><:>1>', decode, '2001:db8::1'],
  ['at <ann<at>example<.>com>', { kind: ['email'], decode: true }, 'ann@example.com'],
  ['来自<192。0。2。1>。', decode, '192.0.2.1'],
  ['<192．0｡2.1>', decode, '192.0.2.1'],
  ['<192.0.2。1>', decode, '192.0.2.1'],
  ['来自<192.0.2.1>。3次', decode, '192.0.2.1'],
  ['http://<192。0。2。1>/x', bsd, '192.0.2.1'],
  ['http://<0xc0．0。513>。/x', { ...bsd, ...decode }, '192.0.2.1'],
  ['“http://<192.０.2.1>”', bsd, '192.0.2.1'],
  ['{"stringValue":"<AC-DE-48-23-45-67-01-9F>"}', mac, 'ac:de:48:23:45:67:01:9f'],
  ['host.mac=<AC:DE:48:23:45:67:01:9F>', mac, 'ac:de:48:23:45:67:01:9f'],
  ['node <02:00:5e:ff:fe:00:53:01> joined', mac, '02:00:5e:ff:fe:00:53:01'],
  ['get <h[tt]p://www.example.org/b>', urls, 'http://www.example.org/b'],
  ['get <h[tt]p://www.example.org/b>', { kind: ['url'] }, 'http://www.example.org/b'],
  ['(<[h]t(t)ps[:]//example[.]org>)', urls, 'https://example.org'],
  ['<h[xx]ps://example.org>', urls, 'https://example.org'],
  ['[info]<http://example.org>', urls, 'http://example.org'],
])('%s is found and hidden in each encoding', (marked, options, canonical) => {
  const [, before, written, after] = /^([^<]*)<(.*)>([^>]*)$/.exec(marked);
  const text = before + written + after;
  const redact = createRedactor({ ...options, text: '#' });
  for (const encode of [String, Buffer.from, (plain) => utf16(`\ufeff${plain}`)]) {
    expect(scan(encode(text), options).map((match) => [match.text, match.canonical])).toEqual([[written, canonical]]);
    expect(redact(encode(text))).toEqual(encode(`${before}#${after}`));
  }
});

test.each([
  ['版本1.2.3。4个 1.5。2.5 1。2。3。4。5。6 192<.0<.2<.9 12\\07230\\07245', decode],
  ['http://1。example.org/', bsd],
  ['serial 1a:2b:3c:4d:5e:6f:70:81 24-12-21-10-30-00-12-34 AC-DE-48-23-45-67-01-9F-00', mac],
  ['mac 2001:ac:de:48:23:45:67:01', mac],
])('%s holds nothing', (text, options) => expect(scan(text, options)).toEqual([]));

test('the end of an element is no defanged slash', () => {
  expect(createRedactor(urls)('<>http://example.org</>')).toBe('<>[URL]</>');
});

test('version 1 knows none of these disguises, so they get the placeholder', () => {
  const key = Uint8Array.from({ length: 32 }, (_, index) => index);
  const text = '192<.>0<.>2<.>9 192。0。2。1 2001\\072db8\\072\\0721 7é';
  expect(createRestorer({ key, ...decode })(text)).toBe(text);
  expect(createRedactor({ key, ...decode })(text)).toBe('[IP] [IP] [IP] 7é');
  expect(createRedactor({ key, ...bsd })('http://192。0。2。1/x')).toBe('http://[IP]/x');
});
