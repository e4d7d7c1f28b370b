import type { PrefixLengths } from '../../core/address/prefix.js';

/** What to tell the user of a mask that keeps every bit of a family. `family` is the only one that is looked for. */
export function maskWarning([ipv4, ipv6]: PrefixLengths, family?: 4 | 6): string | undefined {
  const whole = [ipv4 === 32 && family !== 6 && 'IPv4', ipv6 === 128 && family !== 4 && 'IPv6'].filter(Boolean);
  return whole.length === 0 ? undefined : `keeps every bit of ${whole.join(' and ')} addresses, so they are not hidden`;
}
