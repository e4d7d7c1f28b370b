// Logs repeat their addresses, so a count takes far fewer look-ups if a window's repeats are summed first.

import { fixedWords, rows } from './memory.js';
import { ABSENT, IPV4, IPV4_WORD, isNetwork, KIND, LINE, PORT, ROW_SIZE } from './rows.js';

// A count reads neither lines nor ports, so their slots are free.
/** How many rows this one stands for. */
export const REPEATS = LINE;
/** The next row that is no repeat. */
export const NEXT_DISTINCT = PORT;

const HASH_BITS = 10;
const HASHES = 1024;
/** For each hash, the latest IPv4 row with it that is no repeat. */
const rowByHash = fixedWords(HASHES);

/** Fills in `REPEATS` and `NEXT_DISTINCT`, from row 0 on. It may miss a repeat, which then stands for itself. */
export function foldRepeats(rowsEnd: number): void {
  for (let hash = 0; hash < HASHES; hash++) rowByHash[hash] = ABSENT;
  let latest = 0;
  for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
    if (rows[row + KIND] === IPV4 && !isNetwork(rows, row)) {
      const address = rows[row + IPV4_WORD];
      const hash = (address ^ (address >> HASH_BITS) ^ (address >> (2 * HASH_BITS))) & (HASHES - 1);
      const earlier = rowByHash[hash];
      if (earlier !== ABSENT && rows[earlier + IPV4_WORD] === address) {
        rows[earlier + REPEATS]++;
        continue;
      }
      rowByHash[hash] = row;
    }
    rows[row + REPEATS] = 1;
    rows[latest + NEXT_DISTINCT] = row;
    latest = row;
  }
  rows[latest + NEXT_DISTINCT] = rowsEnd;
}
