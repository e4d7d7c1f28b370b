// A tar archive holds its files as they are, so it is scanned as bytes. But a member that is
// compressed or UTF-16 would then silently give nothing, so the headers are watched for those.

import { sniffEncoding } from '../../bytes/encoding.js';
import { formatOf } from './formats.js';

const BLOCK = 512;
const field = (header: Buffer, start: number, length: number): string =>
  header.toString('utf8', start, start + length).split('\0')[0];

const CHECKSUM = 148;
const CHECKSUM_LENGTH = 8;

/** A v7 archive and a GNU volume label have no magic number, so the header's checksum tells. */
export function isTar(head: Uint8Array): boolean {
  if (head[257] === 0x75 && /^ustar(\0| {2}\0)/.test(String.fromCharCode(...head.subarray(257, 265)))) return true;
  if (head.length < BLOCK || head[BLOCK - 1] !== 0) return false;
  const stored = head.subarray(CHECKSUM, CHECKSUM + CHECKSUM_LENGTH);
  const sum = (bytes: Uint8Array): number => bytes.reduce((total, byte) => total + byte, 0);
  // The field counts as blanks in its own sum.
  const expected = sum(head.subarray(0, BLOCK)) - sum(stored) + 0x20 * CHECKSUM_LENGTH;
  return Number.parseInt(String.fromCharCode(...stored), 8) === expected;
}

export class TarWatch {
  private readonly block = Buffer.alloc(BLOCK);
  private filled = 0;
  private toSkip = 0;
  /** The member whose first block comes next. */
  private member: { name: string; size: number } | undefined;
  private hidden: string | undefined;

  push(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length; ) {
      const length = Math.min(chunk.length - at, this.toSkip || BLOCK - this.filled);
      if (this.toSkip > 0) {
        this.toSkip -= length;
      } else {
        this.block.set(chunk.subarray(at, at + length), this.filled);
        this.filled = (this.filled + length) % BLOCK;
        if (this.filled === 0) this.readBlock();
      }
      at += length;
    }
  }

  end(): void {
    if (this.hidden) throw new Error(`cannot read ${this.hidden} in the tar archive; unpack the archive first`);
  }

  private readBlock(): void {
    const { block, member } = this;
    if (member === undefined) {
      const size = isTar(block) ? Number.parseInt(field(block, 124, 12), 8) : 0;
      if (size > 0) this.member = { name: field(block, 0, 100), size };
      return;
    }
    const head = block.subarray(0, member.size);
    const form = formatOf(head)?.name ?? sniffEncoding(head, true);
    if (form !== 'utf8') this.hidden ??= `${member.name} (${form})`;
    this.toSkip = (Math.ceil(member.size / BLOCK) - 1) * BLOCK;
    this.member = undefined;
  }
}
