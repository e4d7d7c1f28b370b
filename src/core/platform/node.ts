// standard.ts for Node: the same results by native code, and `Buffer`s wherever bytes are made.

import type * as standard from './standard.js';

type Standard = typeof standard;

export { isAscii, isUtf8 } from 'node:buffer';
export { domainToASCII as domainToAscii } from 'node:url';
export { openJournal } from './node-journal.js';

export const asBuffer = (bytes: Uint8Array): Buffer =>
  bytes instanceof Buffer ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** What `toString` and `write` call. These take any `Uint8Array`, which saves the hot paths a `Buffer` for each call. */
const { latin1Slice, latin1Write, utf8Slice, utf8Write } = Buffer.prototype;

export const allocate: Standard['allocate'] = (length) => Buffer.allocUnsafeSlow(length);
export const copyOf: Standard['copyOf'] = (bytes) => Buffer.from(bytes);
export const utf8Bytes: Standard['utf8Bytes'] = (text) => Buffer.from(text);
export const base64Bytes: Standard['base64Bytes'] = (text) => Buffer.from(text, 'base64');

export const latin1Text: Standard['latin1Text'] = (bytes, start, end) =>
  start < end ? latin1Slice.call(bytes, start, Math.min(end, bytes.length)) : '';
export const utf8Text: Standard['utf8Text'] = (bytes, start = 0, end = bytes.length) =>
  start < end ? utf8Slice.call(bytes, start, Math.min(end, bytes.length)) : '';
export const utf16Text: Standard['utf16Text'] = (bytes) => asBuffer(bytes).toString('utf16le');
export const base64Text: Standard['base64Text'] = (bytes) => asBuffer(bytes).toString('base64');

export const writeAscii: Standard['writeAscii'] = (target, text, at) => latin1Write.call(target, text, at, text.length);
export const writeUtf8: Standard['writeUtf8'] = (target, text, at) => utf8Write.call(target, text, at);
export const writeUtf16: Standard['writeUtf16'] = (target, text, at) => asBuffer(target).write(text, at, 'utf16le');

export const isAsciiText: Standard['isAsciiText'] = (text) => Buffer.byteLength(text) === text.length;

interface DenoHost {
  Deno?: { permissions: { querySync(permission: { name: 'env'; variable: string }): { state: string } } };
}

/** Deno would prompt or throw for a variable that it was not allowed to read, so there that one counts as unset. */
export function environmentVariable(variable: string): string | undefined {
  const state = (globalThis as DenoHost).Deno?.permissions.querySync({ name: 'env', variable }).state ?? 'granted';
  return state === 'granted' ? process.env[variable] : undefined;
}

export const forcedBackend: Standard['forcedBackend'] = () => environmentVariable('IPSIFT_BACKEND');

export const blockCipher: Standard['blockCipher'] = (key) => {
  const { createCipheriv } = process.getBuiltinModule('node:crypto');
  const cipher = createCipheriv('aes-128-ecb', key, null).setAutoPadding(false);
  return (blocks) => cipher.update(blocks);
};

export const keyedHash: Standard['keyedHash'] = (key) => {
  const { createHmac, createSecretKey } = process.getBuiltinModule('node:crypto');
  const secret = createSecretKey(key);
  return (text) => createHmac('sha256', secret).update(text).digest();
};

export const mmdbReader: Standard['mmdbReader'] = (bytes, options) => {
  // A bundler sees the first call, and an ES module can make only the second.
  const { Reader } =
    typeof require === 'function'
      ? require('mmdb-lib')
      : process.getBuiltinModule('node:module').createRequire(import.meta.url)('mmdb-lib');
  return new Reader(asBuffer(bytes), options);
};

export const inflates: Standard['inflates'] = (start) => {
  const { inflateSync, constants } = process.getBuiltinModule('node:zlib');
  try {
    return inflateSync(start, { finishFlush: constants.Z_SYNC_FLUSH }).length > 0;
  } catch {
    return false;
  }
};

export const warn: Standard['warn'] = (message) => process.emitWarning(message);

/** The same bytes, in the form whose `indexOf` is fastest. */
export const searchable = (bytes: Uint8Array): Uint8Array => asBuffer(bytes);
