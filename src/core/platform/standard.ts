// What the core asks of its host, in standard JavaScript. `#platform` is this file in `ipsift/web`, and node.ts else.

import type { Reader } from 'mmdb-lib';
import { CODES, withCode } from '../errors.js';

type ReaderOptions = ConstructorParameters<typeof Reader>[1];

const encoder = new TextEncoder();
const lenientDecoder = new TextDecoder('utf-8', { ignoreBOM: true });
const strictDecoder = new TextDecoder('utf-8', { fatal: true });
/** Well below the engines' limits on a call's arguments. */
const UNITS_AT_ONCE = 8192;

const unsupported = (message: string): RangeError => withCode(CODES.unsupported, new RangeError(message));

function fromCodeUnits(units: Uint8Array | Uint16Array): string {
  let text = '';
  for (let at = 0; at < units.length; at += UNITS_AT_ONCE)
    text += Reflect.apply(String.fromCharCode, undefined, units.subarray(at, at + UNITS_AT_ONCE));
  return text;
}

/** Bytes of any content, with a buffer of their own. */
export const allocate = (length: number): Uint8Array => new Uint8Array(length);
export const copyOf = (bytes: Uint8Array): Uint8Array => new Uint8Array(bytes);
export const utf8Bytes = (text: string): Uint8Array => encoder.encode(text);

/** One character for each byte. The "latin1" of `TextDecoder` is Windows-1252, which is not that. */
export const latin1Text = (bytes: Uint8Array, start: number, end: number): string =>
  fromCodeUnits(bytes.subarray(start, end));
export const utf8Text = (bytes: Uint8Array, start?: number, end?: number): string =>
  lenientDecoder.decode(bytes.subarray(start, end));
/** From little-endian code units. Unlike `TextDecoder`, it keeps lone surrogates. */
export const utf16Text = (bytes: Uint8Array): string =>
  fromCodeUnits(new Uint16Array(copyOf(bytes).buffer, 0, bytes.length >> 1));
export const base64Text = (bytes: Uint8Array): string => btoa(fromCodeUnits(bytes));

// Each writer needs room at `at`, and returns the number of bytes written.
export const writeUtf8 = (target: Uint8Array, text: string, at: number): number =>
  encoder.encodeInto(text, target.subarray(at)).written;
export const writeAscii = writeUtf8;

export function writeUtf16(target: Uint8Array, text: string, at: number): number {
  for (let index = 0; index < text.length; index++) {
    target[at + 2 * index] = text.charCodeAt(index);
    target[at + 2 * index + 1] = text.charCodeAt(index) >> 8;
  }
  return 2 * text.length;
}

export function base64Bytes(text: string): Uint8Array {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = characters.charCodeAt(at);
  return bytes;
}

export const isAsciiText = (text: string): boolean => !/[^\0-\x7f]/.test(text);

export function isAscii(bytes: Uint8Array): boolean {
  let allBits = 0;
  for (let at = 0; at < bytes.length; at++) allBits |= bytes[at];
  return allBits < 0x80;
}

export function isUtf8(bytes: Uint8Array): boolean {
  try {
    strictDecoder.decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** By UTS 46; empty where that refuses the name. */
export function domainToAscii(name: string): string {
  try {
    // Any of these would end the host, or be taken out of it.
    return /[\0- /\\?#:@]/.test(name) ? '' : new URL(`http://${name}`).hostname;
  } catch {
    return '';
  }
}

/** The back end that the user asks for, if any. */
export const forcedBackend = (): string | undefined => undefined;

/** Makes a function that encrypts whole blocks with AES-128, each by itself. Web Crypto has no synchronous one. */
export function blockCipher(_key: Uint8Array): (blocks: Uint8Array) => Uint8Array {
  throw unsupported('the option key needs the AES of Node, so ipsift/web cannot make pseudonyms');
}

export function mmdbReader(_bytes: Uint8Array, _options: ReaderOptions): Reader<object> {
  throw unsupported('ipsift/web cannot read MMDB databases');
}

/** Whether bytes with zlib's magic number start a zlib stream. Here nothing can tell at once, so they are taken for one. */
export const inflates = (_start: Uint8Array): boolean => true;

export function warn(message: string): void {
  const host = globalThis as { process?: { emitWarning?(message: string): void } };
  (host.process?.emitWarning ?? console.warn)(message);
}

export const searchable = (bytes: Uint8Array): Uint8Array => bytes;

/** Makes a function that gives the HMAC-SHA-256 of a text. Web Crypto has no synchronous one. */
export function keyedHash(_key: Uint8Array): (text: string) => Uint8Array {
  throw unsupported('the option hash needs the HMAC of Node, so ipsift/web cannot make hash tokens');
}

/** A private file of lines that only grows, and that several processes may share. */
export interface Journal {
  /** Shows the lines that are new since the last call. A last one with no line end counts as read only if `take` says so. */
  read(take: (line: string, number: number, isEnded: boolean) => boolean): void;
  /** Keeps other processes from writing, and makes the file if it is missing. Returns false if one does, unless it `waits`. */
  lock(waits: boolean): boolean;
  /** Puts ASCII lines on the disk, in the place of a last line that was not read. It needs the lock, and a `read` under that. */
  append(lines: readonly string[]): void;
  unlock(): void;
}

export function openJournal(_path: string): Journal {
  throw unsupported('the option map needs files, which ipsift/web cannot read');
}
