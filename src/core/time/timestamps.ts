// Finds the first timestamp of a line: docs/reference.md. Each form is known by its first run of digits.

import {
  BACKSLASH,
  byteSet,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  CR,
  DOT,
  HYPHEN,
  isDigit,
  isLetter,
  LF,
  OPEN_BRACKET,
  QUOTE,
  SLASH,
  SPACE,
  ZERO,
} from '../../kernel/ascii.js';
import { DAY, dayNumber, RuledZone, type Zone } from './calendar.js';
import { halfOfDayOf, isTimeKey, monthOf, sharedNameOf, weekdayOf, zoneOffsetOf } from './words.js';
import { regionNamed, SharedName } from './zones.js';

const NONE = Number.NaN;
const PLUS = 0x2b;
const CAPITAL_Z = 0x5a;
const IN_REGION = byteSet('/\\_+-0123456789');
const REGION = /^(Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Canada|Etc|Europe|Indian|Pacific|US)\//;
const MAX_REGION_LENGTH = 40;
/** How far after `time=` its `tz=` is looked for. */
const MAX_ZONE_DISTANCE = 512;
const BEFORE_CLOCK = byteSet('Tt \t,_:-');
const DATE_MARKS = byteSet('/- ');
/** The last three are the bytes of a byte order mark. */
const BEFORE_FIRST_VALUE = byteSet(' \t["\'\0').fill(1, 0xef, 0xf0).fill(1, 0xbb, 0xbc).fill(1, 0xbf, 0xc0);
const AROUND_VALUE = byteSet(' "\'\\');
const AFTER_KEY = byteSet(':=(');
const EPOCH_DIGITS = 10;
/** 29 February comes at least this often. */
const MAX_YEARS_BACK = 9;

const isYear = (year: number): boolean => year >= 1900 && year < 2200;

/** It reads `bytes`, in which a line end stands on both sides of each line. */
export class TimestampReader {
  /** Where the latest timestamp starts its digits, and where it ends. */
  start = 0;
  end = 0;
  private readonly localZone = new RuledZone();
  private readonly sharedNames = new Map<string, Zone>();
  /** The zone of the latest clock time, unless it has an offset. */
  private zone: Zone = this.localZone;
  /** Whether the line has a timestamp whose zone cannot be told. A later one must not stand in for it. */
  private isZoneUnknown = false;
  /** Of the latest clock time: its second of the day, and how far its zone is ahead of UTC if it names one. */
  private second = 0;
  private offset: number | undefined;
  private latest = 0;
  private latestYear = 0;

  constructor(private readonly bytes: Uint8Array) {}

  /** A timestamp without a year gets the last one that does not put it after `latest`. */
  setLatest(latest: number): void {
    if (latest === this.latest && this.latestYear !== 0) return;
    this.latest = latest;
    this.latestYear = new Date(1000 * (latest + DAY)).getUTCFullYear();
  }

  /** The first time in the line whose digits start before `limit`, in whole seconds since 1970; or NaN. */
  firstTime(lineStart: number, limit: number): number {
    const { bytes } = this;
    this.isZoneUnknown = false;
    for (let at = lineStart; at < limit; at++) {
      const byte = bytes[at];
      if (byte === LF || byte === CR) break;
      if (!isDigit(byte)) continue;
      const end = this.digitsEnd(at);
      const digits = end - at;
      let time = NONE;
      if (digits === 4) time = this.yearFirst(at);
      else if (digits <= 2) time = this.withMonthName(at, end);
      else if (digits >= EPOCH_DIGITS) time = this.sinceEpoch(lineStart, at, end);
      if (!Number.isNaN(time)) {
        this.start = at;
        return time;
      }
      if (this.isZoneUnknown) break;
      at = end - 1;
    }
    return NONE;
  }

  /** `2026-03-09T10:00:00Z`, and `2026/03/09 10:00:00`. */
  private yearFirst(start: number): number {
    const { bytes } = this;
    const month = this.markAt(start + 4) + 1;
    const mark = bytes[month - 1];
    if (DATE_MARKS[mark] !== 1) return NONE;
    if (isLetter(bytes[month])) return this.yearAndMonthName(start, month);
    const monthEnd = this.digitsEnd(month);
    const day = this.markAt(monthEnd) + 1;
    if (mark === SPACE || bytes[day - 1] !== mark) return NONE;
    const dayEnd = this.digitsEnd(day);
    if (monthEnd - month > 2 || dayEnd - day > 2) return NONE;
    if (!this.readClockAfter(dayEnd) && !this.readClockField(dayEnd)) return NONE;
    return this.timeOn(this.number(start, start + 4), this.number(month, monthEnd), this.number(day, dayEnd));
  }

  /** NX-OS's `2026 Mar  9 10:00:00`. */
  private yearAndMonthName(start: number, name: number): number {
    const { bytes } = this;
    const before = bytes[start - 1];
    // The end of a name, a port or a fraction is no year.
    if (isLetter(before) || ((before === COLON || before === DOT) && isDigit(bytes[start - 2]))) return NONE;
    if (this.lettersEnd(name) !== name + 3 || bytes[name + 3] !== bytes[name - 1]) return NONE;
    const month = monthOf(bytes, name, name + 3);
    const day = name + (bytes[name + 4] === SPACE ? 5 : 4);
    const dayEnd = this.digitsEnd(day);
    if (month === undefined || dayEnd - day > 2 || !this.readClockAfter(dayEnd)) return NONE;
    return this.timeOn(this.number(start, start + 4), month, this.number(day, dayEnd));
  }

  /** FortiGate's ` time=10:00:00` after a date, with any `tz="+0100"`. */
  private readClockField(dateEnd: number): boolean {
    const { bytes } = this;
    const key = this.pastQuote(dateEnd);
    if (!this.has(key, ' time=') || !this.readClock(this.pastQuote(key + ' time='.length))) return false;
    if (this.offset !== undefined) return true;
    let hasEpoch = false;
    for (let at = this.end; at < key + MAX_ZONE_DISTANCE && bytes[at] !== LF && bytes[at] !== CR; at++) {
      if (bytes[at] !== SPACE) continue;
      hasEpoch ||= this.has(at, ' eventtime=');
      const zoneKey = this.has(at, ' tz=') ? ' tz=' : ' timezone=';
      if (!this.has(at, zoneKey)) continue;
      this.readZone(this.pastQuote(at + zoneKey.length));
      return true;
    }
    // Seconds since 1970 are exact, where the local zone is a guess.
    return !hasEpoch;
  }

  private withMonthName(start: number, end: number): number {
    const { bytes } = this;
    const name = this.markAt(end) + 1;
    const mark = bytes[name - 1];
    if (DATE_MARKS[mark] === 1 && isLetter(bytes[name]) && bytes[this.markAt(name + 3)] === mark) {
      // Apache's `09/Mar/2026:10:00:00 +0100`.
      const month = monthOf(bytes, name, name + 3);
      const year = this.markAt(name + 3) + 1;
      if (month === undefined || this.digitsEnd(year) !== year + 4 || !this.readClockAfter(year + 4)) return NONE;
      return this.timeOn(this.number(year, year + 4), month, this.number(start, end));
    }
    return bytes[start - 1] === SPACE && (mark === SPACE || mark === COMMA) ? this.monthFirst(start, end) : NONE;
  }

  /** Syslog's `Mar  9 10:00:00`, Cisco's `Mar 09 2026 10:00:00`, and Apache's `Mon Mar 09 10:00:00.123456 2026`. */
  private monthFirst(start: number, end: number): number {
    const { bytes } = this;
    const name = start - (bytes[start - 2] === SPACE ? 5 : 4);
    if (isLetter(bytes[name - 1]) || this.lettersEnd(name) !== name + 3) return NONE;
    const month = monthOf(bytes, name, name + 3);
    if (month === undefined) return NONE;
    const day = this.number(start, end);
    const next = end + (bytes[end] === COMMA ? 2 : 1);
    if (bytes[next - 1] !== SPACE) return NONE;
    if (this.digitsEnd(next) === next + 4)
      return this.readClockAfter(next + 4) ? this.timeOn(this.number(next, next + 4), month, day) : NONE;
    if (!this.readClockAfter(next - 1)) return NONE;
    // Without a weekday, what follows is syslog's host, whatever it looks like.
    if (bytes[name - 1] === SPACE && this.lettersEnd(name - 4) === name - 1 && weekdayOf(bytes, name - 4, name - 1)) {
      const zoneEnd =
        bytes[this.end] === SPACE && isLetter(bytes[this.end + 1]) ? this.lettersEnd(this.end + 1) : this.end;
      const year =
        bytes[zoneEnd] === SPACE && this.digitsEnd(zoneEnd + 1) === zoneEnd + 5
          ? this.number(zoneEnd + 1, zoneEnd + 5)
          : 0;
      if (isYear(year)) {
        this.end = zoneEnd + 5;
        return this.timeOn(year, month, day);
      }
    }
    return this.inLatestYear(month, day);
  }

  private inLatestYear(month: number, day: number): number {
    const { latest, latestYear } = this;
    for (let year = latestYear; year >= latestYear - MAX_YEARS_BACK; year--) {
      if (!(dayNumber(year, month, day) * DAY <= latest + DAY)) continue;
      const time = this.timeOn(year, month, day);
      if (time <= latest || this.isZoneUnknown) return time;
    }
    return NONE;
  }

  /** Seconds from 2001 to 2065, or their thousandths, millionths or billionths. */
  private sinceEpoch(lineStart: number, start: number, end: number): number {
    const { bytes } = this;
    const finerDigits = end - start - EPOCH_DIGITS;
    const lead = bytes[start] - ZERO;
    if (finerDigits % 3 !== 0 || finerDigits > 9 || lead < 1 || lead > 2 || isLetter(bytes[end])) return NONE;
    let before = start - 1;
    while (before >= lineStart && BEFORE_FIRST_VALUE[bytes[before]] === 1) before--;
    if (before >= lineStart && !this.followsTimeKey(start)) return NONE;
    this.end = this.fractionEnd(end);
    return this.number(start, start + EPOCH_DIGITS);
  }

  private followsTimeKey(start: number): boolean {
    const { bytes } = this;
    let at = start - 1;
    while (AROUND_VALUE[bytes[at]] === 1) at--;
    if (AFTER_KEY[bytes[at--]] !== 1) return false;
    while (AROUND_VALUE[bytes[at]] === 1) at--;
    return isTimeKey(bytes, at + 1);
  }

  /** Reads a separator, `10:00` or `10:00:00.250`, and any zone. */
  private readClockAfter(dateEnd: number): boolean {
    const { bytes } = this;
    return BEFORE_CLOCK[bytes[dateEnd]] === 1 && this.readClock(dateEnd + (bytes[dateEnd + 1] === SPACE ? 2 : 1));
  }

  private readClock(start: number): boolean {
    const { bytes } = this;
    const colon = this.digitsEnd(start);
    if (colon === start || colon > start + 2 || bytes[colon] !== COLON) return false;
    let hour = this.number(start, colon);
    const minute = this.twoDigits(colon + 1);
    let at = colon + 3;
    const hasSeconds = bytes[at] === COLON && isDigit(bytes[at + 1]);
    const second = hasSeconds ? this.twoDigits(at + 1) : 0;
    if (hour > 23 || minute > 59 || second > 60) return false;
    if (hasSeconds) at += 3;
    if (isDigit(bytes[at])) return false;
    if (hasSeconds) at = this.fractionEnd(at);
    const half =
      bytes[at] === SPACE && hour <= 12 && this.isWord(at + 1, at + 3) ? halfOfDayOf(bytes, at + 1, at + 3) : undefined;
    if (half !== undefined) {
      hour = (hour % 12) + half;
      at += 3;
    }
    // A leap second stays in its minute.
    this.second = 3600 * hour + 60 * minute + Math.min(second, 59);
    this.readZone(at);
    return true;
  }

  private readZone(clockEnd: number): void {
    const { bytes } = this;
    // The commonest zone needs no look-up.
    if (bytes[clockEnd] === CAPITAL_Z && bytes[clockEnd + 1] <= QUOTE) {
      this.end = clockEnd + 1;
      this.offset = 0;
      return;
    }
    this.end = clockEnd;
    this.offset = undefined;
    this.zone = this.localZone;
    const at = bytes[clockEnd] === SPACE ? clockEnd + 1 : clockEnd;
    if (isLetter(bytes[at])) this.readZoneName(at, at > clockEnd);
    else if (bytes[at] !== OPEN_BRACKET) this.readOffset(at, false);
    else if (this.has(at, '[UTC]')) this.readZoneName(at + 1, false);
    else if (this.readRegion(at + 1, this.lettersEnd(at + 1)) && bytes[this.end] === CLOSE_BRACKET) this.end++;
  }

  private readZoneName(start: number, standsApart: boolean): void {
    const { bytes } = this;
    const end = this.lettersEnd(start);
    if (end - start > 1 && this.readRegion(start, end)) return;
    // Apart from the clock, a name in lower case or with more to it is rather a host's.
    if (standsApart && (bytes[start] > CAPITAL_Z || !this.isWord(start, end))) return;
    this.offset = zoneOffsetOf(bytes, start, end);
    if (this.offset !== undefined) {
      this.end = end;
      if (this.offset === 0) this.readOffset(end, end - start > 1);
      return;
    }
    const name = sharedNameOf(bytes, start, end);
    if (name === undefined) return;
    this.zone = this.sharedNames.get(name) ?? new SharedName(name);
    this.sharedNames.set(name, this.zone);
    this.end = end;
  }

  /** `Europe/Berlin`. */
  private readRegion(start: number, areaEnd: number): boolean {
    const { bytes } = this;
    if (bytes[this.markAt(areaEnd)] !== SLASH || bytes[start] > CAPITAL_Z) return false;
    let name = '';
    let end = start;
    for (; end < start + MAX_REGION_LENGTH && (isLetter(bytes[end]) || IN_REGION[bytes[end]] === 1); end++)
      if (bytes[end] !== BACKSLASH) name += String.fromCharCode(bytes[end]);
      else if (bytes[this.markAt(end)] !== SLASH) break;
    if (!REGION.test(name)) return false;
    this.zone = regionNamed(name);
    this.end = end;
    return true;
  }

  /** `+01:00`, `-0500` or `+01`. After a name such as `GMT`, the hour may have one digit. */
  private readOffset(at: number, followsName: boolean): void {
    const { bytes } = this;
    let sign = bytes[at] === PLUS ? 1 : bytes[at] === HYPHEN ? -1 : 0;
    let start = at + 1;
    if (bytes[at] === BACKSLASH) {
      start = this.backslashesEnd(at);
      sign = this.has(start, 'u002B') || this.has(start, 'u002b') ? 1 : 0;
      if (this.has(start, 'u002D') || this.has(start, 'u002d')) sign = -1;
      start += 'u002B'.length;
    }
    if (sign === 0) return;
    const isShort = followsName && (this.digitsEnd(start) - start) % 2 === 1;
    const hours = isShort ? bytes[start] - ZERO : this.twoDigits(start);
    const hoursEnd = start + (isShort ? 1 : 2);
    const minutesAt = bytes[hoursEnd] === COLON ? hoursEnd + 1 : hoursEnd;
    const hasMinutes = isDigit(bytes[minutesAt]);
    const minutes = hasMinutes ? this.twoDigits(minutesAt) : 0;
    const end = hasMinutes ? minutesAt + 2 : hoursEnd;
    if (hours > 23 || minutes > 59 || isDigit(bytes[end]) || (bytes[end] === DOT && isDigit(bytes[end + 1]))) return;
    // After a blank, other numbers have signs too.
    if (bytes[at - 1] === SPACE && (hours > 14 || minutes % 15 !== 0)) return;
    this.offset = sign * (3600 * hours + 60 * minutes);
    this.end = end;
  }

  /** The latest clock time, on this date. */
  private timeOn(year: number, month: number, day: number): number {
    const days = isYear(year) ? dayNumber(year, month, day) : NONE;
    if (this.offset !== undefined) return days * DAY + this.second - this.offset;
    const time = this.zone.timeOf(days, this.second);
    this.isZoneUnknown = Number.isNaN(time) && !Number.isNaN(days);
    return time;
  }

  /** Where the mark stands that is written here. JSON may escape a slash. */
  private markAt(start: number): number {
    if (this.bytes[start] !== BACKSLASH) return start;
    const at = this.backslashesEnd(start);
    return this.bytes[at] === SLASH ? at : start;
  }

  private pastQuote(start: number): number {
    const at = this.backslashesEnd(start);
    return this.bytes[at] === QUOTE ? at + 1 : start;
  }

  private backslashesEnd(start: number): number {
    let at = start;
    while (this.bytes[at] === BACKSLASH) at++;
    return at;
  }

  private has(start: number, word: string): boolean {
    for (let at = 0; at < word.length; at++) if (this.bytes[start + at] !== word.charCodeAt(at)) return false;
    return true;
  }

  private fractionEnd(at: number): number {
    const { bytes } = this;
    return (bytes[at] === DOT || bytes[at] === COMMA) && isDigit(bytes[at + 1]) ? this.digitsEnd(at + 1) : at;
  }

  /** Whether these are letters that are not the start of a longer name. */
  private isWord(start: number, end: number): boolean {
    const { bytes } = this;
    if (this.lettersEnd(start) !== end || isDigit(bytes[end])) return false;
    return !((bytes[end] === HYPHEN || bytes[end] === DOT) && isLetter(bytes[end + 1]));
  }

  private digitsEnd(start: number): number {
    let at = start;
    while (isDigit(this.bytes[at])) at++;
    return at;
  }

  private lettersEnd(start: number): number {
    let at = start;
    while (isLetter(this.bytes[at])) at++;
    return at;
  }

  private number(start: number, end: number): number {
    let value = 0;
    for (let at = start; at < end; at++) value = 10 * value + this.bytes[at] - ZERO;
    return value;
  }

  /** Their value, or 100 if they are not digits. */
  private twoDigits(at: number): number {
    const { bytes } = this;
    return isDigit(bytes[at]) && isDigit(bytes[at + 1]) ? 10 * (bytes[at] - ZERO) + bytes[at + 1] - ZERO : 100;
  }
}
