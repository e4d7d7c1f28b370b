import { expect, test } from 'vitest';
import { scan } from '../../dist/lib/index.js';

test.each([
  ['h**p', 'http'],
  ['h__p', 'http'],
  ['H##PS', 'https'],
  ['ht*ps', 'https'],
  ['f*p', 'ftp'],
  ['**http', 'http'],
  ['my_http', 'http'],
])('the scheme of %s is %s', (written, scheme) => {
  const urls = scan(`see ${written}://e.example.com now`, { decode: true, kind: 'url' });
  expect(urls.map((url) => url.canonical.replace(/\/$/, ''))).toEqual([`${scheme}://e.example.com`]);
});
