import { isWanted } from './find-rows.js';
import { copyRow, rows } from './memory.js';
import { ROW_SIZE, START } from './rows.js';

/** Keeps the wanted rows that start in [from, to), and returns the index after the last. */
export function keepWanted(rowsEnd: number, from: number, to: number, kinds: number, doubts: number): number {
  let kept = 0;
  for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
    if (rows[row + START] < from || rows[row + START] >= to || !isWanted(row, kinds, doubts)) continue;
    if (kept < row) copyRow(kept, row);
    kept += ROW_SIZE;
  }
  return kept;
}
