// A folder with every kind of input, and what is expected of each text in it.

import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { unzipSync, zipSync } from 'fflate';
import { Header } from 'tar/header';
import { utf16 } from '../support/streams.js';

const BLOCK = 512;
const KIB = 1024;
export const KEY = 'c3a91f07d25be8461a7c90f3e5d8b2647f01ac39be5d2786940fe1b7a3c85d62';
export const VERSION = '130.0.0.0';
const QUIET_LINE = `${'nothing to see here '.repeat(12)}\n`;
const QUIET_RUN = new RegExp(`(?:${QUIET_LINE})+`, 'g');
const quiet = (size) => QUIET_LINE.repeat(Math.ceil(size / QUIET_LINE.length));

/** Each value stands once as an address, and once, far from there, in a spelling that only a second reading hides. */
const VALUE_COUNT = 26;
let valuesUsed = 0;
function entry(lineEnd = '\n') {
  const own = valuesUsed++;
  const other = (own + VALUE_COUNT / 2) % VALUE_COUNT;
  return [`from 198.51.100.${70 + own} port 22`, `on host_198_51_100_${70 + other} now`, ''].join(lineEnd);
}
export const ADDRESS = /198\.51\.100\.\d+|2001:db8::\d/g;
export const SPELLING = /198_51_100_\d+/g;

const asText = (path, text, encode = Buffer.from) => ({ path, text, encode });
/** In the order of reading. A member's path is as the command shows it. */
export const TEXTS = [
  asText('a-small.log', `${entry()}Chrome/${VERSION}\nto 2001:db8::1 é\n`),
  asText('b-large.log', `${Array.from({ length: 18 }, () => entry() + quiet(KIB * KIB)).join('')}Chrome/${VERSION}\n`),
  asText('c-packed.log.gz', quiet(2048 * KIB) + entry()),
  asText('d-wide.log', `${entry('\r\n')}é 2001:db8::2\r\n`, (text) => utf16(`\ufeff${text}`)),
  asText('e/empty.log', ''),
  asText('e/medium.log', quiet(300 * KIB) + entry()),
  asText('e/unended.log', `${entry()}last 2001:db8::3`),
  asText('f.tar.gz{inner.zip}{deep.log.gz}', `${entry()}Chrome/${VERSION}\n`),
  asText('f.tar.gz{plain.log}', entry()),
  asText('g.zip{logs/member.log}', entry()),
];
export const BINARY = Buffer.concat([
  Buffer.from('\x7fELF\x02\x01\x01\0'),
  Buffer.alloc(4 * KIB, '\x01\x02\0\x03\x05'),
  Buffer.from(' 203.0.113.9 \x01\n'),
]);

function tarOf(members) {
  const blocks = Object.entries(members).flatMap(([path, bytes]) => {
    const header = Buffer.alloc(BLOCK);
    new Header({ path, type: 'File', mode: 0o644, size: bytes.length, mtime: new Date(0) }).encode(header);
    return [header, bytes, Buffer.alloc(-bytes.length & (BLOCK - 1))];
  });
  return Buffer.concat([...blocks, Buffer.alloc(2 * BLOCK)]);
}

function untar(bytes) {
  const members = {};
  for (let at = 0; bytes[at] > 0; ) {
    const { path, type, size } = new Header(bytes, at);
    if (type === 'File') members[path] = bytes.subarray(at + BLOCK, at + BLOCK + size);
    at += BLOCK * (1 + Math.ceil(size / BLOCK));
  }
  return members;
}

/** Compresses and archives contents as their paths say. */
export function pack(contents) {
  const files = {};
  for (const [name, bytes] of Object.entries(contents)) {
    const [, path, member, rest] = name.match(/^([^{]+)(?:\{(.*?)\}(.*))?$/);
    files[path] = member ? { ...files[path], [member + rest]: bytes } : bytes;
  }
  for (const path of Object.keys(files)) {
    if (path.endsWith('.zip')) files[path] = zipSync(pack(files[path]));
    if (path.includes('.tar')) files[path] = tarOf(pack(files[path]));
    if (path.endsWith('.gz')) files[path] = gzipSync(files[path]);
  }
  return files;
}

/** The reverse of `pack`. It throws where a file is not in the format that its name says. */
export function unpack(files, show = (path) => path) {
  const contents = {};
  for (const [path, packed] of Object.entries(files)) {
    if (path.endsWith('/')) continue;
    const bytes = path.endsWith('.gz') ? gunzipSync(packed) : Buffer.from(packed);
    const members = path.endsWith('.zip') ? unzipSync(bytes) : path.includes('.tar') ? untar(bytes) : undefined;
    if (members)
      Object.assign(
        contents,
        unpack(members, (member) => `${show(path)}{${member}}`),
      );
    else contents[show(path)] = bytes;
  }
  return contents;
}

export const filesIn = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .filter((path) => statSync(join(folder, path)).isFile())
      .map((path) => [path.replaceAll('\\', '/'), readFileSync(join(folder, path))]),
  );

/** The bytes of each text after `edit`, by path. */
export const contentsOf = (texts, edit = (text) => text) =>
  Object.fromEntries(texts.map(({ path, text, encode }) => [path, encode(edit(text))]));

/** A text with each run of quiet lines counted, so that a difference is short enough to read. */
export const abridged = (bytes) =>
  bytes.toString('latin1').replace(QUIET_RUN, (run) => `(${run.length / QUIET_LINE.length} quiet lines)\n`);
