// Zones (RFC 4007 section 11, RFC 6874) and IPvFuture (RFC 3986 section 3.2.2).
// As in automata.ts, a reader returns the index after its text, or a fault.

import {
  byteSet,
  CLOSE_BRACKET,
  DOT,
  HYPHEN,
  hasText,
  hexPair,
  isHex,
  isUnreserved,
  LOWER_CASE_BIT,
  LOWER_V,
  PERCENT,
  SUB_DELIMITERS,
  UNRESERVED_CHARACTERS,
} from '../ascii.js';
import { BAD_FUTURE, BAD_ZONE, fault, ZONE_TOO_LONG } from './faults.js';

const MAX_ZONE_LENGTH = 64;
/** The tag of an SMTP address literal (RFC 5321 section 4.1.3), in any letter case. */
export const IPV6_TAG = 'ipv6:';
const FUTURE_BYTES = byteSet(`${UNRESERVED_CHARACTERS}${SUB_DELIMITERS}:`);

/** The zone after a bare `%`. A final `.` or `-` is punctuation. */
export function readBareZone(bytes: Uint8Array, start: number): number {
  let end = start;
  while (isUnreserved(bytes[end])) {
    if (++end - start > MAX_ZONE_LENGTH) return fault(start, ZONE_TOO_LONG);
  }
  while (end > start && (bytes[end - 1] === DOT || bytes[end - 1] === HYPHEN)) end--;
  return end > start ? end : fault(start, BAD_ZONE);
}

/** RFC 6874's `"25" ZoneID`, which counts only where the closing bracket follows it. */
export function readUriZone(bytes: Uint8Array, start: number): number {
  if (!hasText(bytes, start, '25')) return fault(start, BAD_ZONE);
  let end = start + 2;
  for (let length = 0; length <= MAX_ZONE_LENGTH; length++) {
    if (isUnreserved(bytes[end])) end++;
    else if (bytes[end] === PERCENT && hexPair(bytes, end + 1) >= 0) end += 3;
    else return length > 0 && bytes[end] === CLOSE_BRACKET ? end : fault(end, BAD_ZONE);
  }
  return fault(start, ZONE_TOO_LONG);
}

/** `IPvFuture`, without its brackets. It reads no byte past `limit`. */
export function readIPvFuture(bytes: Uint8Array, start: number, limit: number): number {
  if ((bytes[start] | LOWER_CASE_BIT) !== LOWER_V) return fault(start, BAD_FUTURE);
  let at = start + 1;
  while (at < limit && isHex(bytes[at])) at++;
  if (at === start + 1 || bytes[at] !== DOT) return fault(at, BAD_FUTURE);
  const body = ++at;
  while (at < limit && FUTURE_BYTES[bytes[at]] === 1) at++;
  return at > body ? at : fault(at, BAD_FUTURE);
}
