// Jumps scan for their match, which is quick enough and needs no index of millions of them.

import { rangesOf } from '../../core/address/address-set.js';
import { isRowInSet } from '../../core/scan/matches/filter.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import { ROW_SIZE, startOf } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { BLOCK_ROWS, type Place, type Target } from '../protocol.js';
import { rowStartsOf, spansNear } from './excerpt.js';
import type { Progress } from './progress.js';
import { READ_SIZE, scanWithLead } from './source.js';
import { withSpared } from './spared.js';
import type { Surveyed } from './survey.js';

/** Most jumps are short, so the steps start small. */
const FIRST_STEP = 64 * 1024;

/** The offsets of the target's matches that start in the range. */
async function hitsIn({ source, judge }: Surveyed, target: Target, start: number, end: number): Promise<number[]> {
  const hits: number[] = [];
  const addHit = (window: Window, row: number): void => {
    const offset = offsetOf(window, startOf(window.rows, row));
    if (offset >= start) hits.push(offset);
  };
  const set = target.set === undefined ? undefined : rangesOf(target.set, {});
  const sink =
    set === undefined
      ? judge.outermost((verdict, window, row) => {
          if (target.verdict === undefined ? verdict !== 'kept' : verdict === target.verdict) addHit(window, row);
        })
      : (window: Window): void => {
          for (let row = 0; row < window.rowsEnd; row += ROW_SIZE)
            if (isRowInSet(set, window.rows, row) && judge.isCounted(window.rows, row)) addHit(window, row);
        };
  await scanWithLead(source, judge.plan, start, end, withSpared(judge.plan, sink));
  return hits;
}

async function nearestHit(
  surveyed: Surveyed,
  target: Target,
  offset: number,
  isBackward: boolean,
  progress: Progress,
): Promise<number | undefined> {
  const { size } = surveyed.source.content;
  let at = offset;
  for (let searched = 0, step = FIRST_STEP; searched < size; step = Math.min(2 * step, READ_SIZE)) {
    progress(searched / size);
    if (at === (isBackward ? 0 : size)) at = size - at;
    const [start, end] = isBackward ? [Math.max(0, at - step), at] : [at, Math.min(size, at + step)];
    const hit = (await hitsIn(surveyed, target, start, end)).at(isBackward ? -1 : 0);
    if (hit !== undefined) return hit;
    searched += end - start;
    at = isBackward ? start : end;
  }
  return undefined;
}

export async function locate(
  surveyed: Surveyed,
  target: Target,
  offset: number,
  isBackward: boolean,
  progress: Progress,
): Promise<Place | undefined> {
  const hit = await nearestHit(surveyed, target, offset, isBackward, progress);
  if (hit === undefined) return undefined;
  const spans = await spansNear(surveyed, hit, hit + surveyed.source.unitBytes);
  const mark = spans.findLast(({ start }) => start <= hit);
  if (mark === undefined) return undefined;
  const isBefore = ({ offset: start }: { offset: number }): boolean => start <= mark.start;
  const block = surveyed.blocks.findLastIndex(isBefore);
  return { mark, row: block * BLOCK_ROWS + (await rowStartsOf(surveyed, block)).findLastIndex(isBefore) };
}
