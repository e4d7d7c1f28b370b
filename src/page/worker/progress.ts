/** Tells how much of a request is done, from 0 to 1. It throws once the request is cancelled. */
export type Progress = (share: number) => void;

/** For each of several steps in a row, which take as long as their `sizes`. */
export function stepsOf(progress: Progress, sizes: readonly number[]): Progress[] {
  const total = sizes.reduce((sum, size) => sum + size, 0) || 1;
  let done = 0;
  return sizes.map((size) => {
    const before = done;
    done += size;
    return (share) => progress((before + share * size) / total);
  });
}

export const QUIETLY: Progress = () => {};
