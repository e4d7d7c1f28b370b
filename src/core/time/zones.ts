// The zones that only Intl knows about. Its first use takes time, so nothing asks it before a name needs it.

import { quote } from '../address/address.js';
import { DAY, RuledZone, type Zone } from './calendar.js';

const MAX_REMEMBERED_NAMES = 1024;
const NOWHERE: Zone = { timeOf: () => Number.NaN };
const regions = new Map<string, Zone>();

const nameAt = (format: Intl.DateTimeFormat, time: number): string =>
  format.formatToParts(1000 * time).find(({ type }) => type === 'timeZoneName')?.value ?? '';

function makeRegion(timeZone: string): Zone {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    return NOWHERE;
  }
  const offsetAt = (time: number): number => {
    const [, sign, hours = 0, minutes = 0] = /([+-])(\d+):(\d+)/.exec(nameAt(format, time)) ?? [];
    return (sign === '-' ? -60 : 60) * (60 * Number(hours) + Number(minutes));
  };
  return new RuledZone((day, second) => {
    const clock = day * DAY + second;
    const [before, after] = [offsetAt(clock - DAY), offsetAt(clock + DAY)];
    const isAfter = before !== after && offsetAt(clock - before) !== before && offsetAt(clock - after) === after;
    return clock - (isAfter ? after : before);
  });
}

/** As `Europe/Berlin`. One that does not exist has no times. */
export function regionNamed(name: string): Zone {
  let zone = regions.get(name);
  if (zone === undefined) {
    if (regions.size === MAX_REMEMBERED_NAMES) regions.clear();
    zone = makeRegion(name);
    regions.set(name, zone);
  }
  return zone;
}

/** A name that several zones share, such as IST. It has times only if the system's zone goes by it. */
export class SharedName implements Zone {
  private readonly format = new Intl.DateTimeFormat('en-US', { timeZoneName: 'long' });
  private readonly offsets = new Map<number, number>();

  constructor(private readonly name: string) {}

  timeOf(day: number, second: number): number {
    if (Number.isNaN(day)) return day;
    let offset = this.offsets.get(day);
    if (offset === undefined) {
      // The name may be that of the other season.
      const time = [0, 91, 182, 273].map((back) => (day - back) * DAY).find((time) => this.isNameAt(time));
      offset = time === undefined ? Number.NaN : -60 * new Date(1000 * time).getTimezoneOffset();
      this.offsets.set(day, offset);
    }
    return day * DAY + second - offset;
  }

  /** The initials of `India Standard Time`. Taiwan writes CST as well. */
  private isNameAt(time: number): boolean {
    const inFull = nameAt(this.format, time).replace(/^Taipei|^Taiwan/, 'China');
    return inFull.replace(/[^A-Z]/g, '') === this.name;
  }
}

/** Whether the system's zone is what this value of `TZ` asks for. Of POSIX's rules, Node knows only those like `JST-9`. */
function isInEffect(tz: string): boolean {
  const name = tz.replace(/^:/, '').replace(/^(.*\/zoneinfo\/)?(posix\/|right\/)?/, '');
  if (/^(|(Etc\/)?(UTC|GMT)|\/etc\/localtime)$/.test(name)) return true;
  const hoursBehind = /^[a-z]{3,}([+-]?\d\d?)$/i.exec(name)?.[1];
  const year = new Date().getFullYear();
  return [0, 6].every((month) => {
    const clock = Date.UTC(year, month, 15) / 1000;
    const meant = hoursBehind ? clock + 3600 * Number(hoursBehind) : regionNamed(name).timeOf(clock / DAY, 0);
    return new Date(year, month, 15).getTime() / 1000 === meant;
  });
}

export function zoneWarning(tz: string | undefined): string | undefined {
  if (tz === undefined || isInEffect(tz)) return undefined;
  return `TZ is ${quote(tz)}, which Node does not understand, so times without a zone may be wrong; use a name such as Europe/Berlin`;
}
