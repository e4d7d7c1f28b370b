// The rules of version 1 of pseudonymised logs: docs/formats.md. They began as a copy of ../rules, and stored logs
// depend on every line of this folder. So it is never tuned, and imports nothing that is.

import { COLON, DOT } from '../ascii.js';
import { anchors, rows, text } from '../memory.js';
import { DOUBT, END, KIND, ROW_SIZE, START } from '../rows.js';
import { matchIPvFuture } from './future.js';
import { matchIPv4 } from './ipv4.js';
import { isDeepInRun, isNextColon, matchIPv6 } from './ipv6.js';

/** As `findRows`. */
export function findVersion1Rows(count: number, from: number, to: number, kinds: number, doubts: number): number {
  let row = 0;
  let taken = 0;
  // The latest colon of a run that is far too long. Going back from each would make `::::…` slow.
  let deepColon = 0;
  for (let index = 0; index < count; index++) {
    const anchor = anchors[index];
    if (anchor < taken) continue;
    const byte = text[anchor];
    if (byte === COLON && isNextColon(deepColon, anchor)) {
      deepColon = anchor;
      continue;
    }
    const found =
      byte === DOT ? matchIPv4(row, anchor) : byte === COLON ? matchIPv6(row, anchor) : matchIPvFuture(row, anchor);
    if (!found) {
      if (byte === COLON && isDeepInRun(anchor)) deepColon = anchor;
      continue;
    }
    const start = rows[row + START];
    if (start < taken) continue;
    if (start >= to) break;
    taken = rows[row + END];
    if (start >= from && ((kinds >> rows[row + KIND]) & (doubts >> rows[row + DOUBT]) & 1) === 1) row += ROW_SIZE;
  }
  return row;
}
