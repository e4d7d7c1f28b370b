// RFC 6874's percent-encoding of zones.

import { utf8Bytes, utf8Text } from '#platform';
import { isUnreserved } from '../../kernel/ascii.js';

/** Decodes a `ZoneID` as UTF-8. */
export function decodeZone(zoneId: string): string {
  const octets = zoneId.replace(/%(..)/g, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return utf8Text(Uint8Array.from(octets, (octet) => octet.charCodeAt(0)));
}

export function encodeZone(zone: string): string {
  let zoneId = '';
  for (const byte of utf8Bytes(zone)) {
    zoneId += isUnreserved(byte) ? String.fromCharCode(byte) : `%${byte.toString(16).toUpperCase().padStart(2, '0')}`;
  }
  return zoneId;
}
