// Notices a line that is a JSON array of records, whose first timestamp is the time of only one of them.

import { CR, LF, SPACE } from '../../kernel/ascii.js';

const [QUOTE, BACKSLASH, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Array.from('"\\,[]{}', (mark) =>
  mark.charCodeAt(0),
);

export const SEVERAL_RECORDS =
  "a line holds several records, which all got its first time; split it with jq -c '.[]' or jq -c '.Records[]'";

/** Whether the timestamp at `stamp` lies in an object that another element of its array follows. */
export function holdsSeveralRecords(bytes: Uint8Array, lineStart: number, stamp: number): boolean {
  if (bytes[lineStart] !== OPEN_ARRAY && bytes[lineStart] !== OPEN_OBJECT) return false;
  let hasArray = false;
  for (let at = lineStart; at < stamp && !hasArray; at++)
    hasArray = bytes[at] === OPEN_ARRAY && (bytes[at + 1] === OPEN_OBJECT || bytes[at + 1] === SPACE);
  if (!hasArray) return false;
  const openings: number[] = [];
  let isInString = false;
  for (let at = lineStart; at < bytes.length && bytes[at] !== LF && bytes[at] !== CR; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) isInString = !isInString;
    else if (isInString) at += Number(byte === BACKSLASH && bytes[at + 1] >= SPACE);
    else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) openings.push(at);
    else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) {
      const holdsStamp = (openings.pop() as number) < stamp && stamp < at;
      if (openings.length === 0) return false;
      const isElement = byte === CLOSE_OBJECT && bytes[openings[openings.length - 1]] === OPEN_ARRAY;
      if (holdsStamp && isElement && bytes[bytes[at + 1] === SPACE ? at + 2 : at + 1] === COMMA) return true;
    }
  }
  return false;
}
