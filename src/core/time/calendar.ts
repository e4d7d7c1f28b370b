// Dates and seconds since 1970. Months count from 1.

export const DAY = 24 * 60 * 60;
const MAX_REMEMBERED_DAYS = 4096;
const DAYS_BEFORE_MONTH = [0, 0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const LEAP_DAYS_BEFORE_1970 = 477;

/** The days since 1970, or NaN if there is no such date. */
export function dayNumber(year: number, month: number, day: number): number {
  if (month < 1 || month > 12 || day < 1) return Number.NaN;
  const leapDay = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 1 : 0;
  if (day > DAYS_BEFORE_MONTH[month + 1] - DAYS_BEFORE_MONTH[month] + (month === 2 ? leapDay : 0)) return Number.NaN;
  const past = year - 1;
  const leapDays = (past >> 2) - ((past / 100) | 0) + ((past / 400) | 0) - LEAP_DAYS_BEFORE_1970;
  return 365 * (year - 1970) + leapDays + DAYS_BEFORE_MONTH[month] + (month > 2 ? leapDay : 0) + day - 1;
}

/** As `2026-03-09T10:00:00Z`. */
export const formatTime = (seconds: number): string => `${new Date(1000 * seconds).toISOString().slice(0, -5)}Z`;

/** A time that a change of the clocks skips or repeats is read with the offset before the change. */
const askSystem = (day: number, second: number): number => new Date(1970, 0, 1 + day, 0, 0, second).getTime() / 1000;

export interface Zone {
  /** The seconds since 1970 at which its clocks show this, or NaN. */
  timeOf(day: number, second: number): number;
}

/** A zone whose clocks may change, by default the system's. It asks twice for a day, or for each minute of a day on which the clocks change. */
export class RuledZone implements Zone {
  /** When each day starts, or NaN if the clocks change in it. */
  private readonly starts = new Map<number, number>();
  private lastMinute = Number.NaN;
  private lastMinuteStart = 0;

  constructor(private readonly ask: Zone['timeOf'] = askSystem) {}

  timeOf(day: number, second: number): number {
    const inMinute = second % 60;
    const minute = day * DAY + second - inMinute;
    if (minute !== this.lastMinute) {
      if (Number.isNaN(day)) return day;
      const start = this.startOf(day);
      this.lastMinute = minute;
      this.lastMinuteStart = Number.isNaN(start) ? this.ask(day, second - inMinute) : start + second - inMinute;
    }
    return this.lastMinuteStart + inMinute;
  }

  private startOf(day: number): number {
    let start = this.starts.get(day);
    if (start === undefined) {
      start = this.ask(day, 0);
      if (this.ask(day, DAY - 1) - start !== DAY - 1) start = Number.NaN;
      if (this.starts.size === MAX_REMEMBERED_DAYS) this.starts.clear();
      this.starts.set(day, start);
    }
    return start;
  }
}
