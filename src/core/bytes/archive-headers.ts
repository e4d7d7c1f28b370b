// Formats that may start with text, so that no magic number alone tells them.

import { latin1Text } from '#platform';
import { LOWER_U, SPACE } from '../../kernel/ascii.js';

/** The header is all digits, or in the old binary form has a zero early on. */
export const isCpio = (head: Uint8Array): boolean =>
  /^(07070[12][\da-f]{104}|070707[0-7]{70}|(\xc7q|q\xc7)[\s\S]{0,22}\0\0)/i.test(latin1Text(head, 0, 110));

const TAR_HEADER_LENGTH = 512;
export const TAR_CHECKSUM = 148;
const TAR_CHECKSUM_LENGTH = 8;

/** The field counts as blanks in its own sum. */
export function tarChecksum(head: Uint8Array): number {
  let sum = SPACE * TAR_CHECKSUM_LENGTH;
  for (let at = 0; at < TAR_HEADER_LENGTH; at++)
    if (at < TAR_CHECKSUM || at >= TAR_CHECKSUM + TAR_CHECKSUM_LENGTH) sum += head[at];
  return sum;
}

/** A v7 archive and a GNU volume label have no magic number, so the header's checksum tells. */
export function isTarHeader(head: Uint8Array): boolean {
  if (head.length < TAR_HEADER_LENGTH || !head.subarray(TAR_CHECKSUM, TAR_HEADER_LENGTH).includes(0)) return false;
  return Number.parseInt(latin1Text(head, TAR_CHECKSUM, TAR_CHECKSUM + TAR_CHECKSUM_LENGTH), 8) === tarChecksum(head);
}

export const hasTarMagic = (head: Uint8Array): boolean =>
  head[257] === LOWER_U && /^ustar(\0| {2}\0)/.test(latin1Text(head, 257, 265));

const LZMA_HEADER_LENGTH = 13;
const LZMA_MAX_PROPERTIES = 224;
const LZMA_USUAL_PROPERTIES = 0x5d;
const LZMA_LEAST_DICTIONARY = 4096;

/** The header is properties, a dictionary's size, and the data's size or all ones. The range coder starts with a zero. */
export function isLzma(head: Uint8Array): boolean {
  if (head[LZMA_HEADER_LENGTH] !== 0 || head[0] > LZMA_MAX_PROPERTIES) return false;
  const view = new DataView(head.buffer, head.byteOffset, LZMA_HEADER_LENGTH);
  const [dictionary, size] = [view.getUint32(1, true), view.getBigInt64(5, true)];
  if (dictionary < LZMA_LEAST_DICTIONARY || size < -1n || size >= 2n ** 40n) return false;
  // Other binary headers fit so far, but go on with more zeros. The coder's last bytes may be zeros too.
  const data = head.subarray(LZMA_HEADER_LENGTH + 1, Math.min(head.length - 5, LZMA_HEADER_LENGTH + 65));
  if (latin1Text(data, 0, data.length).includes('\0\0\0\0')) return false;
  const isRound = /^11?0+$/.test(dictionary.toString(2));
  const looksRandom = new Set(data).size >= 48;
  return size === -1n || head[0] === LZMA_USUAL_PROPERTIES || isRound || looksRandom;
}
