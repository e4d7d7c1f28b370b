// A zip is known by its end (APPNOTE 4.3.16). A self-extracting one, and the last part of a split one, have no other sign.

import { latin1Text } from '#platform';
import { byteSet } from '../../kernel/ascii.js';
import { BinaryWatch } from './binary.js';

export const SPLIT_ZIP = 'split zip';
const SELF_EXTRACTING_ZIP = 'self-extracting zip';

/** The last of the signature's four bytes. Text has none, so it is the one to search for. */
const MARK = 6;
const SIGNATURE = 0x06054b50;
const RECORD_LENGTH = 22;
const LEAST_ENTRY_LENGTH = 46;
const IN_ZIP64_RECORD = 0xffffffff;
const MAX_COMMENT = 0xffff;
const SAMPLE_LENGTH = 4096;
/** What tapes, block devices and transfers add. */
const PADDING = byteSet('\0\x1a\r\n ');

/** Holds the record with its longest comment, and as much padding again. */
export const ZIP_TAIL_LENGTH = 2 * (RECORD_LENGTH + MAX_COMMENT);

export const isPadding = (bytes: Uint8Array): boolean => bytes.every((byte) => PADDING[byte] === 1);
/** As zip, WinZip and 7-Zip number them. The braces are those of a member's name. */
export const isNamedAsZipPart = (name: string): boolean => /\.(zx?\d{2,}|zip\.\d{3,})\}*$/i.test(name);
/** A script, or a program for Windows, Linux or macOS. */
const isProgram = (head: Uint8Array): boolean =>
  /^(#!|MZ|\x7fELF|[\xce\xcf]\xfa\xed\xfe|\xca\xfe\xba\xbe)/.test(latin1Text(head, 0, Math.min(4, head.length)));

/** Random bytes have about 220 values in 512, and text in any script has far fewer. */
function looksCompressed(head: Uint8Array): boolean {
  const seen = new Uint8Array(256);
  let values = 0;
  for (let at = Math.min(head.length, 512); at-- > 0; seen[head[at]] = 1) values += 1 - seen[head[at]];
  return values >= 190;
}

export const mayEndAsZip = (head: Uint8Array): boolean => isProgram(head) || looksCompressed(head);

export interface ZipEnd {
  /** Where the record starts. */
  readonly start: number;
  /** Where its comment ends. */
  readonly end: number;
  readonly directorySize: number;
  readonly isSplit: boolean;
  /** Whether the directory lies where the record says, counted from the start of the data. */
  readonly isInPlace: boolean;
}

function recordAt(bytes: Uint8Array, at: number, start: number): ZipEnd | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset + at, RECORD_LENGTH);
  if (view.getUint32(0, true) !== SIGNATURE) return undefined;
  const [disk, directoryDisk, entriesHere, entries, comment] = [4, 6, 8, 10, 20].map((to) => view.getUint16(to, true));
  const [size, offset] = [12, 16].map((to) => view.getUint32(to, true));
  const isZip64 = size === IN_ZIP64_RECORD || offset === IN_ZIP64_RECORD;
  if (directoryDisk > disk || entriesHere > entries) return undefined;
  if (entries !== 0xffff && size < entries * LEAST_ENTRY_LENGTH) return undefined;
  return {
    start,
    end: start + RECORD_LENGTH + comment,
    directorySize: size,
    isSplit: (disk > 0 && disk !== 0xffff) || (!isZip64 && offset + size > start),
    isInPlace: isZip64 || offset + size === start,
  };
}

/** Follows data that has no known format, to tell whether it is a zip all the same. Buffers are searched fastest. */
export class ZipWatch {
  private readonly name: string;
  private length = 0;
  private last: ZipEnd | undefined;
  private hasMoreThanPadding = false;
  private isMiddlePart = false;
  /** A program's signature, or the rest of a script, may follow its zip. */
  private mayBeSigned = false;
  /** The last bytes, where a record may have begun in them. */
  private carried: Uint8Array | undefined;

  constructor(name = '') {
    this.name = name;
  }

  /** Takes the next bytes, or later ones that start at `position`. */
  take(chunk: Uint8Array, position: number = this.length): this {
    if (position === 0) this.takeHead(chunk);
    const carried = position === this.length ? this.carried : undefined;
    let bytes = chunk;
    if (carried) {
      bytes = new Uint8Array(carried.length + chunk.length);
      bytes.set(carried);
      bytes.set(chunk, carried.length);
    }
    this.length = position + chunk.length;
    const origin = this.length - bytes.length;
    const lastStart = bytes.length - RECORD_LENGTH;
    for (let at = bytes.indexOf(MARK, 3); at >= 0 && at - 3 <= lastStart; at = bytes.indexOf(MARK, at + 1)) {
      const record = bytes[at - 1] === MARK - 1 ? recordAt(bytes, at - 3, origin + at - 3) : undefined;
      if (record) [this.last, this.hasMoreThanPadding] = [record, false];
    }
    if (this.last) this.hasMoreThanPadding ||= !isPadding(bytes.subarray(Math.max(0, this.last.end - origin)));
    const rest = bytes.subarray(Math.max(0, lastStart + 1));
    const mayGoOn = rest.includes(MARK) || rest.subarray(-3).includes(SIGNATURE & 0xff);
    this.carried = mayGoOn ? Uint8Array.from(rest) : undefined;
    return this;
  }

  /** The record that ends the data so far, padding aside. */
  get end(): ZipEnd | undefined {
    return this.last && this.last.end <= this.length && !this.hasMoreThanPadding ? this.last : undefined;
  }

  /** The kind of zip, if the data ends here. */
  get format(): string | undefined {
    if (this.isMiddlePart || this.end?.isSplit) return SPLIT_ZIP;
    const { last } = this;
    const isSigned = this.mayBeSigned && last?.directorySize && !last.isSplit && this.length - last.end <= MAX_COMMENT;
    return this.end || isSigned ? SELF_EXTRACTING_ZIP : undefined;
  }

  /** Whether the rest of the data can make no difference. */
  get isSure(): boolean {
    return this.isMiddlePart;
  }

  /** A part between the first and the last is bare compressed data, so only its name tells. */
  private takeHead(head: Uint8Array): void {
    this.mayBeSigned = isProgram(head);
    if (!isNamedAsZipPart(this.name)) return;
    const watch = new BinaryWatch();
    watch.take(head.subarray(0, SAMPLE_LENGTH));
    this.isMiddlePart = watch.isBinary;
  }
}
