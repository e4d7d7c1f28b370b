// Annotation can make much of little, so its limits keep the memory of a request in proportion to its size.

import { RequestError } from './tree.js';

export interface AnnotationLimits {
  /** The most bytes that it may add. */
  readonly maxGrowth: number;
  /** The most memory for findings that are not written yet, such as those of one record. */
  readonly maxHeld: number;
}

const TIMES_THE_BODY = 4;
/** What any request may take. */
const LEAST_BYTES = 80 * 1024 * 1024;

export function annotationLimits(bodyLength: number, maxGrowth: number): AnnotationLimits {
  const maxHeld = Math.max(LEAST_BYTES, TIMES_THE_BODY * bodyLength);
  return { maxGrowth: Math.min(maxGrowth, maxHeld), maxHeld };
}

/** About what one takes in memory while it is written. */
export const bytesPerFinding = (hasDetails: boolean): number => (hasDetails ? 2048 : 512);

export const tooLarge = (): RequestError => new RequestError(413, 'its annotations would be too large');
