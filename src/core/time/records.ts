// Notices a line that is a JSON array of records, whose first timestamp is the time of only one of them.

import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  CR,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
} from '../../kernel/ascii.js';

export const SEVERAL_RECORDS =
  "a line holds several records, which all got its first time; split it with jq -c '.[]' or jq -c '.Records[]'";

/** Whether the timestamp at `stamp` lies in an object that another element of its array follows. */
export function holdsSeveralRecords(bytes: Uint8Array, lineStart: number, stamp: number): boolean {
  if (bytes[lineStart] !== OPEN_BRACKET && bytes[lineStart] !== OPEN_BRACE) return false;
  let hasArray = false;
  for (let at = lineStart; at < stamp && !hasArray; at++)
    hasArray = bytes[at] === OPEN_BRACKET && (bytes[at + 1] === OPEN_BRACE || bytes[at + 1] === SPACE);
  if (!hasArray) return false;
  const openings: number[] = [];
  let isInString = false;
  for (let at = lineStart; at < bytes.length && bytes[at] !== LF && bytes[at] !== CR; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) isInString = !isInString;
    else if (isInString) at += Number(byte === BACKSLASH && bytes[at + 1] >= SPACE);
    else if (byte === OPEN_BRACKET || byte === OPEN_BRACE) openings.push(at);
    else if (byte === CLOSE_BRACKET || byte === CLOSE_BRACE) {
      const holdsStamp = (openings.pop() as number) < stamp && stamp < at;
      if (openings.length === 0) return false;
      const isElement = byte === CLOSE_BRACE && bytes[openings[openings.length - 1]] === OPEN_BRACKET;
      if (holdsStamp && isElement && bytes[bytes[at + 1] === SPACE ? at + 2 : at + 1] === COMMA) return true;
    }
  }
  return false;
}
