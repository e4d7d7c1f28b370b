// The option `domain`.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createRedactor, createRedactStream, redactValue } from '../../dist/lib/index.js';
import { folderWith, ipsift } from '../support/command.js';
import { utf16 } from '../support/streams.js';

const domain = 'acme.com, *.Acme.Internal.,corp,bücher.example';
const HIDDEN = String.raw`<acme.com> <db1.ACME.internal>. ann.lee@<acme.com> https://<a-b.c_d.acme.com>:8443/x *.<acme.com>
  <acme.com>.log <db.acme.internal>.2026-03-01.log.gz <acme.com>-access.log ssl_<acme.com>_error access-<acme.com>.log
  <acme.com>.zip <db.acme.com>.443 ann%40<acme.com> "a\n<acme.com>" <www.acme.com>.cdn.example.net --<acme.com> …<acme.com>
  <acme.com>.s3.amazonaws.com <acme.com>.edgekey.net x=3D<acme.com> x=3D<www.acme.com> a%2540<acme.com> %252F<www.acme.com>
  K<acme.com>.+013+1.key <printer.corp> <www.BÜCHER.example> <xn--bcher-kva.example> 访问<acme.com>失败 <_ldap._tcp.acme.internal> _<a.acme.com>_ <acme.com>...<acme.com>`;
const KEPT =
  'notacme.com Kacme.com not-acme.com acme.community acme.com.au www.acme.com.au acme.com.example.net acme.org main.py corp a.corps bächer.example éacme.com';
const plain = HIDDEN.replace(/[<>]/g, '');
const clean = HIDDEN.replace(/<.*?>/g, '[DOMAIN]');

test('own names are hidden whatever they end in, and no others', () => {
  const redact = createRedactor({ domain });
  expect(redact(plain)).toBe(clean);
  expect(redact(KEPT)).toBe(KEPT);
  expect(redact(utf16(plain))).toEqual(utf16(clean));
});

test('they are hidden wherever a chunk ends', async () => {
  const stream = createRedactStream({ domain, highWaterMark: 1 << 20 });
  for (const byte of Buffer.from(plain)) stream.write(Buffer.of(byte));
  expect(Buffer.concat(await stream.end().toArray()).toString()).toBe(clean);
});

test.each([
  [
    { decode: true },
    String.raw`db[.]acme[.]com a%2Eacme%2Ecom acme\.com acme\u002ecom`,
    '[DOMAIN] [DOMAIN] [DOMAIN] [DOMAIN]',
  ],
  [{ numbered: true }, 'a.acme.com A.acme.com b.acme.com ::1', '[DOMAIN-1] [DOMAIN-1] [DOMAIN-2] [IP-1]'],
  [{ mask: [24, 48] }, 'a.acme.com 192.0.2.7', '[DOMAIN] 192.0.2.0'],
  [{ key: Uint8Array.from({ length: 32 }, (_, index) => index) }, 'a.acme.com', '[DOMAIN]'],
  [
    { kind: ['ip', 'domain', 'email'] },
    'a@acme.com a.acme.com a.acme.internal example.org',
    '[EMAIL] [DOMAIN] [DOMAIN] [DOMAIN]',
  ],
  [{ in: 'public', family: 4 }, 'a.acme.com 10.0.0.1', '[DOMAIN] 10.0.0.1'],
])('with %j', (options, text, expected) => expect(createRedactor({ domain, ...options })(text)).toBe(expected));

test('objects, file names and a map have them too', () => {
  expect(redactValue({ host: 'db.acme.com' }, { domain })).toEqual({ host: '[DOMAIN]' });
  const text = '{"db1.acme.internal":"a.acme.com","db2.acme.internal":1}\n';
  const cwd = folderWith({ 'logs/db1.acme.internal.json': text });
  ipsift(['redact', '--domain', domain, '--numbered', '--map', 'map', '-o', 'clean', 'logs'], { cwd });
  expect(readdirSync(join(cwd, 'clean'))).toEqual(['[DOMAIN-1].json']);
  const input = readFileSync(join(cwd, 'clean/[DOMAIN-1].json'), 'utf8');
  expect(input).toBe('{"[DOMAIN-1]":"[DOMAIN-2]","[DOMAIN-3]":1}\n');
  expect(ipsift(['restore', '--map', 'map'], { cwd, input }).stdout).toBe(text);
});

test('a large log of ids and other names stays as it is', () => {
  const id = (index) => Math.imul(index, 0x9e3779b1).toString(36);
  const log = Array.from(
    { length: 50_000 },
    (_, index) => `${id(index)}.${id(index + 1)} x${id(index)}acme.com acme.com${index}\n`,
  ).join('');
  expect(createRedactor({ domain: 'acme.com', kind: [] })(log)).toBe(log);
});

test.each(['', 'a b/c', 'acme..com', 'https://acme.com', '192.0.2.1', []])('%j is refused', (wrong) =>
  expect(() => createRedactor({ domain: wrong })).toThrow(/domain takes names/),
);
