// The options `since` and `until`.

import { quote } from '../address/address.js';
import { badOption } from '../errors.js';
import { DAY, formatTime } from './calendar.js';
import { TimestampReader } from './timestamps.js';

/** In seconds since 1970: from `since` up to, but without, `until`. */
export interface Period {
  readonly since: number;
  readonly until: number;
}

const UNIT_SECONDS: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3600, d: DAY, w: 7 * DAY };

function parseTime(text: string, now: Date): number {
  const seconds = Math.floor(now.getTime() / 1000);
  if (/^(\d{1,9}[smhdw])+$/.test(text))
    return [...text.matchAll(/(\d+)(.)/g)].reduce(
      (time, [, count, unit]) => time - Number(count) * UNIT_SECONDS[unit],
      seconds,
    );
  let whole = text;
  if (/^\d\d?:/.test(text)) whole = `${now.getFullYear()}-${now.getMonth() + 1}-${now.getDate()} ${text}`;
  else if (!text.includes(':')) whole = text.replace(/^(\d{4}[-/]\d\d?[-/]\d\d?)(Z?)$/i, '$1 00:00$2');
  const bytes = Uint8Array.from(`\n${whole}\n`, (character) => Math.min(character.charCodeAt(0), 0x80));
  const reader = new TimestampReader(bytes);
  reader.setLatest(seconds + DAY);
  const time = reader.firstTime(1, bytes.length);
  const isAll = /^([a-z]{3},? +){0,2}$/i.test(whole.slice(0, reader.start - 1)) && reader.end === bytes.length - 1;
  return isAll ? time : Number.NaN;
}

function boundOf(option: string, value: string | Date, now: Date): number {
  const time = value instanceof Date ? value.getTime() / 1000 : parseTime(String(value).trim(), now);
  if (!Number.isNaN(time)) return time;
  throw badOption(
    `${option} needs a date, a time or an age, such as 2026-03-09, 2026-03-09T10:00Z or 90m, not ${quote(String(value))}`,
  );
}

export function planPeriod(since: string | Date | undefined, until: string | Date | undefined): Period {
  const now = new Date();
  const period = {
    since: since === undefined ? Number.NEGATIVE_INFINITY : boundOf('since', since, now),
    until: until === undefined ? Number.POSITIVE_INFINITY : boundOf('until', until, now),
  };
  if (period.until >= period.since) return period;
  throw badOption(`until (${formatTime(period.until)}) is before since (${formatTime(period.since)})`);
}

/** NaN is in none. */
export const isInPeriod = ({ since, until }: Period, time: number): boolean => time >= since && time < until;
