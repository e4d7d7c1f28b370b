// The words in and around timestamps, read from bytes in any letter case.

import { isLetter, LOWER_CASE_BIT, UNDERSCORE } from '../../kernel/ascii.js';

const HOUR = 3600;

/** A word of up to five letters as a number, so that it is looked up without a string. Longer words give 0. */
function wordCode(bytes: ArrayLike<number>, start: number, end: number): number {
  let code = 0;
  if (end - start <= 5) for (let at = start; at < end; at++) code = (code << 5) | (bytes[at] & 31);
  return code;
}

const bytesOf = (word: string): number[] => Array.from(word, (letter) => letter.charCodeAt(0));

type Lookup = (bytes: Uint8Array, start: number, end: number) => number | undefined;

function lookup(entries: readonly (readonly [string, number])[]): Lookup {
  const values = new Map(entries.map(([word, value]) => [wordCode(bytesOf(word), 0, word.length), value]));
  return (bytes, start, end) => values.get(wordCode(bytes, start, end));
}

const numbered = (words: string): Lookup => lookup(words.split(' ').map((word, index) => [word, index + 1]));

export const monthOf = numbered('jan feb mar apr may jun jul aug sep oct nov dec');
export const weekdayOf = numbered('mon tue wed thu fri sat sun');
/** The hours that it adds. */
export const halfOfDayOf = lookup(Object.entries({ am: 0, pm: 12 }));

/** Seconds ahead of UTC. Names that several zones share, such as CST and IST, are not among them. */
export const zoneOffsetOf = lookup(
  Object.entries({
    ...{ z: 0, utc: 0, gmt: 0, cet: 1, cest: 2, eet: 2, eest: 3, jst: 9 },
    ...{ edt: -4, est: -5, mdt: -6, mst: -7, pdt: -7, pst: -8 },
    ...{ akdt: -8, akst: -9, hst: -10, hdt: -9, adt: -3, ndt: -2.5, nst: -3.5, brt: -3, brst: -2, clt: -4, clst: -3 },
    ...{ wet: 0, west: 1, mez: 1, mesz: 2, mest: 2, msk: 3, trt: 3, idt: 3, wat: 1, cat: 2, sast: 2, eat: 3 },
    ...{ pkt: 5, npt: 5.75, ict: 7, wib: 7, wita: 8, hkt: 8, sgt: 8, myt: 8, pht: 8, kst: 9 },
    ...{ awst: 8, acst: 9.5, acdt: 10.5, aest: 10, aedt: 11, nzst: 12, nzdt: 13 },
  }).map(([name, hours]) => [name, hours * HOUR]),
);

const SHARED_NAMES = 'AMT AST BST CDT CST GST IST SST';
const sharedNumberOf = numbered(SHARED_NAMES);
/** The name in capitals, if several zones share it. */
export function sharedNameOf(bytes: Uint8Array, start: number, end: number): string | undefined {
  const number = sharedNumberOf(bytes, start, end);
  return number === undefined ? undefined : SHARED_NAMES.slice(4 * number - 4, 4 * number - 1);
}

/** Without their underscores. `audit` is Linux's `msg=audit(1773050400.123:45)`. */
const TIME_KEYS =
  `ts time timestamp t date datetime epoch unixtime eventtime createdat audit msec tsms timems timemillis
  timestampms timeunixnano eventtimestamp realtimetimestamp edgestarttimestamp`
    .split(/\s+/)
    .map(bytesOf);

function endsWithKey(bytes: Uint8Array, end: number, key: readonly number[]): boolean {
  let at = end - 1;
  for (let index = key.length - 1; index >= 0; index--) {
    if ((bytes[at--] | LOWER_CASE_BIT) !== key[index]) return false;
    while (bytes[at] === UNDERSCORE) at--;
  }
  return !isLetter(bytes[at]);
}

/** Whether the key that ends at `end` names the time of an event. `response_time` does not. */
export function isTimeKey(bytes: Uint8Array, end: number): boolean {
  for (const key of TIME_KEYS) if (endsWithKey(bytes, end, key)) return true;
  return false;
}
