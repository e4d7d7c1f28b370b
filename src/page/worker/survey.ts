// One pass over the whole text: it counts the matches, and notes where each block of rows starts.

import { utf8Text } from '#platform';
import { CLASSES, classNumberOf } from '../../core/address/classes.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { ROW_SIZE } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { RFC5952 } from '../../kernel/address/write.js';
import { countAddress } from '../../operations/count/grouping.js';
import { Tally } from '../../operations/count/tally.js';
import { BLOCK_ROWS, type Counts, type Survey } from '../protocol.js';
import type { Bundle } from './bundle.js';
import type { Progress } from './progress.js';
import { FIRST_ROW, RowCutter, type RowStart } from './rows.js';
import { type Source, scanAll } from './source.js';
import { withSpared } from './spared.js';
import { Judge } from './verdicts.js';

/** All that the worker keeps of a text under some choices. */
export interface Surveyed {
  readonly source: Source;
  readonly bundle: Bundle;
  readonly judge: Judge;
  readonly blocks: readonly RowStart[];
  readonly survey: Survey;
}

const TOP_ADDRESSES = 10;
const UNGROUPED = {};

function mostFrequent(tally: Tally): Counts {
  const top: [string, number][] = [];
  const key = new ByteBuffer();
  tally.visitSorted(true, TOP_ADDRESSES, (cursor) => {
    cursor.printKey(key, RFC5952);
    top.push([utf8Text(key.take()), cursor.count]);
  });
  return top;
}

export async function surveyOf(source: Source, bundle: Bundle, progress: Progress): Promise<Surveyed> {
  const judge = new Judge(bundle);
  const verdicts = { sure: 0, doubtful: 0, 'look-alike': 0, kept: 0 };
  const countVerdicts = judge.outermost((verdict) => verdicts[verdict]++);

  const blocks: RowStart[] = [];
  let rowCount = 0;
  const cutter = new RowCutter(FIRST_ROW, (offset, line, startsLine) => {
    if (rowCount++ % BLOCK_ROWS === 0) blocks.push({ offset, line, startsLine });
  });

  const tally = new Tally();
  const byClass = CLASSES.map(() => 0);
  function countAddresses({ rows, rowsEnd }: Window): void {
    for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
      if (!judge.isCounted(rows, row)) continue;
      countAddress(tally, UNGROUPED, rows, row, 1);
      byClass[classNumberOf(rows, row)]++;
    }
  }

  function take(window: Window): void {
    cutter.take(window);
    countVerdicts(window);
    countAddresses(window);
  }
  await scanAll(source, judge.plan, withSpared(judge.plan, take), progress);

  const classes = CLASSES.map((name, number) => [name, byClass[number]] as const)
    .filter(([, count]) => count > 0)
    .sort((a, b) => b[1] - a[1]);
  const { content, encoding } = source;
  const counts = { verdicts, distinct: tally.size, top: mostFrequent(tally), classes };
  return { source, bundle, judge, blocks, survey: { size: content.size, encoding, rows: rowCount, ...counts } };
}
