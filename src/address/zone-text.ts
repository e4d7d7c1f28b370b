// RFC 6874's percent-encoding of zones.

import { isUnreserved } from '../kernel/ascii.js';

/** Decodes a `ZoneID` as UTF-8. */
export function decodeZone(zoneId: string): string {
  const octets = zoneId.replace(/%(..)/g, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return Buffer.from(octets, 'latin1').toString();
}

export function encodeZone(zone: string): string {
  let zoneId = '';
  for (const byte of Buffer.from(zone)) {
    zoneId += isUnreserved(byte) ? String.fromCharCode(byte) : `%${byte.toString(16).toUpperCase().padStart(2, '0')}`;
  }
  return zoneId;
}
