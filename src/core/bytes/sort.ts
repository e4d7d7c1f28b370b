/** Where a little-endian 64-bit number keeps its halves. */
const LOW = 0;
const HIGH = 1;

/**
 * Sorts the items 0 to `count - 1` by `key(item, 0)`, ties by `key(item, 1)` and so on, each an unsigned 32-bit number.
 * Returns a function from rank to item. Key and item are packed into 64 bits, so the engine's native sort does the work.
 */
export function sortByKeys(
  count: number,
  levels: number,
  key: (item: number, level: number) => number,
): (rank: number) => number {
  const packed = new BigUint64Array(count);
  const halves = new Uint32Array(packed.buffer);
  for (let item = 0; item < count; item++) halves[2 * item + LOW] = item;

  const sortRun = (start: number, end: number, level: number): void => {
    let allEqual = true;
    for (let rank = start; rank < end; rank++) {
      halves[2 * rank + HIGH] = key(halves[2 * rank + LOW], level);
      allEqual &&= halves[2 * rank + HIGH] === halves[2 * start + HIGH];
    }
    if (!allEqual) packed.subarray(start, end).sort();
    if (level + 1 === levels) return;
    for (let first = start, next = start + 1; first < end; first = next++) {
      while (next < end && halves[2 * next + HIGH] === halves[2 * first + HIGH]) next++;
      if (next - first > 1) sortRun(first, next, level + 1);
    }
  };
  sortRun(0, count, 0);
  return (rank) => halves[2 * rank + LOW];
}
