// Sums saved counts with the reader that their first row calls for: that of one key, or that of several.

import { quote } from '../core/address/address.js';
import { SavedCountReader } from '../operations/count/saved-counts.js';
import { hasSeveralKeys, SavedKeyReader } from '../operations/count/saved-keys.js';
import type { Counting } from '../run/operations/count.js';
import { printCounts, type ReportOptions } from './count-report.js';
import { printKeyCounts } from './key-report.js';

export class SavedSums {
  private reader: SavedCountReader | SavedKeyReader | undefined;

  /** `names` are the columns that the user has given. */
  constructor(
    private readonly counting: Counting,
    private readonly names: readonly string[] | undefined,
    private readonly mayHaveOneKey: boolean,
  ) {}

  addLine(line: string): string | undefined {
    if (line.trim() === '') return undefined;
    const { total, grouping, plan, spec } = this.counting;
    this.reader ??=
      this.mayHaveOneKey && !hasSeveralKeys(line)
        ? new SavedCountReader(total, grouping, plan)
        : new SavedKeyReader(plan, spec.prefixes, this.names);
    // A row of one key has one delimiter, but for those in its count or its text.
    if (this.reader instanceof SavedCountReader && /[\t;,].*[\t;,]/.test(line) && hasSeveralKeys(line))
      return `counts with different keys cannot be summed: ${quote(line)} has more than the rows before it`;
    return this.reader.addLine(line);
  }

  endInput(): string | undefined {
    return this.reader instanceof SavedKeyReader ? this.reader.endInput() : undefined;
  }

  /** Returns how many it has printed. */
  print(options: Omit<ReportOptions, 'labelField'>): number {
    const { reader, counting } = this;
    return reader instanceof SavedKeyReader
      ? printKeyCounts(reader.table, { ...options, ...reader.columns })
      : printCounts(counting.total, { ...options, labelField: counting.spec.by ?? reader?.labelField });
  }
}
