// Archives that may start with text, so that no magic number alone tells them.

import { latin1Text } from '#platform';
import { LOWER_U, SPACE } from '../kernel/ascii.js';

/** The header is all digits, or in the old binary form has a zero early on. */
export const isCpio = (head: Uint8Array): boolean =>
  /^(07070[12][\da-f]{104}|070707[0-7]{70}|(\xc7q|q\xc7)[\s\S]{0,22}\0\0)/i.test(latin1Text(head, 0, 110));

const TAR_HEADER_LENGTH = 512;
const TAR_CHECKSUM = 148;
const TAR_CHECKSUM_LENGTH = 8;

/** A v7 archive and a GNU volume label have no magic number, so the header's checksum tells. */
export function isTarHeader(head: Uint8Array): boolean {
  if (head.length < TAR_HEADER_LENGTH || !head.subarray(TAR_CHECKSUM, TAR_HEADER_LENGTH).includes(0)) return false;
  // The field counts as blanks in its own sum.
  let sum = SPACE * TAR_CHECKSUM_LENGTH;
  for (let at = 0; at < TAR_HEADER_LENGTH; at++)
    if (at < TAR_CHECKSUM || at >= TAR_CHECKSUM + TAR_CHECKSUM_LENGTH) sum += head[at];
  return Number.parseInt(latin1Text(head, TAR_CHECKSUM, TAR_CHECKSUM + TAR_CHECKSUM_LENGTH), 8) === sum;
}

export const hasTarMagic = (head: Uint8Array): boolean =>
  head[257] === LOWER_U && /^ustar(\0| {2}\0)/.test(latin1Text(head, 257, 265));
