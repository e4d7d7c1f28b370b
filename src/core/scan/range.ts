// How much of an input must be read to scan one range of it.

/** Enough in UTF-16, and for a scanner that decides its text window by window. */
const contextBytes = (reach: number): number => 4 * reach;

/** Where to start reading, so that the rules see all that they would in the whole input. It splits no UTF-16 unit. */
export const contextStart = (rangeStart: number, reach: number): number =>
  Math.max(0, rangeStart - (rangeStart % 2) - contextBytes(reach));

/** Where reading may stop. */
export const contextEnd = (rangeEnd: number, reach: number): number => rangeEnd + contextBytes(reach);
