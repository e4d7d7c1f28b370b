// The words in and around timestamps, read from bytes in any letter case.

const LOWER_CASE = 0x20;
const UNDERSCORE = 0x5f;
const HOUR = 3600;

export const isLetter = (byte: number): boolean => ((byte | LOWER_CASE) - 0x61) >>> 0 < 26;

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
  }).map(([name, hours]) => [name, hours * HOUR]),
);

/** Without their underscores. `audit` is Linux's `msg=audit(1773050400.123:45)`. */
const TIME_KEYS =
  `ts time timestamp t date datetime epoch unixtime eventtime createdat audit msec tsms timems timemillis
  timestampms timeunixnano eventtimestamp realtimetimestamp edgestarttimestamp`
    .split(/\s+/)
    .map(bytesOf);

function endsWithKey(bytes: Uint8Array, end: number, key: readonly number[]): boolean {
  let at = end - 1;
  for (let index = key.length - 1; index >= 0; index--) {
    if ((bytes[at--] | LOWER_CASE) !== key[index]) return false;
    while (bytes[at] === UNDERSCORE) at--;
  }
  return !isLetter(bytes[at]);
}

/** Whether the key that ends at `end` names the time of an event. `response_time` does not. */
export function isTimeKey(bytes: Uint8Array, end: number): boolean {
  for (const key of TIME_KEYS) if (endsWithKey(bytes, end, key)) return true;
  return false;
}
