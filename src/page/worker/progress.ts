/** Tells how much of a request is done, from 0 to 1. It throws once the request is cancelled. */
export type Progress = (share: number) => void;

export const QUIETLY: Progress = () => {};
