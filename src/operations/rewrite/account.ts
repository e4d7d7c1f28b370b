import { DOUBTS } from '../../core/scan/labels.js';
import { addUnlisted, type Unlisted } from './unlisted.js';

/** How many matches were replaced and how many left alone, each by the number of its doubt. */
export interface Account {
  readonly replaced: number[];
  readonly left: number[];
  /** Those of the replaced that a mask or a pseudonym could not stand for. */
  placeholders: number;
  unlisted: Unlisted | undefined;
}

export const emptyAccount = (): Account => ({
  replaced: DOUBTS.map(() => 0),
  left: DOUBTS.map(() => 0),
  placeholders: 0,
  unlisted: undefined,
});
export const sumOf = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);

export function addAccount(total: Account, part: Account): void {
  for (const side of ['replaced', 'left'] as const)
    for (const doubt of DOUBTS.keys()) total[side][doubt] += part[side][doubt];
  total.placeholders += part.placeholders;
  addUnlisted(total, part);
}

/** Such as `5 (3 sure, 2 hostname)`. */
export function describeCounts(counts: readonly number[]): string {
  const parts = counts.flatMap((count, doubt) => (count > 0 ? [`${count} ${DOUBTS[doubt] ?? 'sure'}`] : []));
  return parts.length > 0 ? `${sumOf(counts)} (${parts.join(', ')})` : '0';
}
