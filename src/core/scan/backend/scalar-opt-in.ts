// The part of scalar.ts that only the opt-in rules need.

import { isHex } from '../../../kernel/ascii.js';
import { HEX_CLUE, isHexClue, LONGEST_HEX_RUN, startsPair } from '../../../kernel/clues.js';
import { anchors, skipHex, text } from '../../../kernel/memory.js';
import { siftClues } from '../../../kernel/spellings/sift-clues.js';

export { addDashedHosts } from '../../../kernel/dashed-ipv4.js';
export { noteTokens } from '../../../kernel/spellings/note-tokens.js';
export { findVersion1Rows } from '../../../kernel/version-1/find-rows.js';

function startsHexClue(clue: number, at: number): boolean {
  const end = isHex(text[at - 1]) ? at : skipHex(at, at + LONGEST_HEX_RUN);
  return end - at >= 8 && isHexClue(clue, at, end);
}

export function findClues(from: number, to: number, clue: number, rowsEnd: number, doubts: number): number {
  let count = 0;
  for (let at = from; at < to; at++)
    if (clue >= HEX_CLUE ? startsHexClue(clue, at) : startsPair(clue, at)) anchors[count++] = at;
  return siftClues(clue, count, rowsEnd, doubts);
}
