import type { PrefixLengths } from '../../core/address/prefix.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { ROW_SIZE } from '../../core/scan/rows.js';
import { RefusalError, type Window } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import { countRows, type Grouping } from '../../operations/count/grouping.js';
import { labeller } from '../../operations/count/labels.js';
import { Tally, type TallyData } from '../../operations/count/tally.js';
import type { Sources } from '../../operations/enrich/enricher.js';
import { printable } from '../../operations/print/printable.js';
import { textLineSink } from '../../operations/select/text-lines.js';
import type { Job, Operation } from '../operation.js';

export interface CountSpec {
  readonly command: 'count';
  readonly plan: ScanPlan;
  readonly prefixes: PrefixLengths | undefined;
  readonly by: string | undefined;
  readonly sources: Sources;
}

export type Counting = Operation<CountSpec, TallyData> & { total: Tally; readonly grouping: Grouping };

/** A worker hands its tally over at this size, so that threads do not multiply the memory. */
const HAND_OVER_SIZE = 500_000;

function groupingFor({ prefixes, by, sources }: CountSpec): Grouping {
  return by === undefined || by === 'file' ? { prefixes } : { labelsOf: labeller(by, sources) };
}

export function counting(spec: CountSpec): Counting {
  const { plan } = spec;
  const grouping = groupingFor(spec);
  const count = (window: Window, name: string): void => {
    const matches = window.rowsEnd / ROW_SIZE;
    job.found += matches;
    if (spec.by !== 'file') countRows(operation.total, grouping, window);
    // A line end in a name would break the format.
    else if (matches > 0) operation.total.addLabel(printable(name), matches);
  };
  const job: Job<TallyData> = {
    out: new ByteBuffer(),
    found: 0,
    open: ({ name }, placement) => new WindowScanner(plan, (window) => count(window, name), placement),
    isFull: () => operation.total.size >= HAND_OVER_SIZE,
    take() {
      const data = operation.total.toData();
      operation.total = new Tally(plan.maxDistinct);
      return data;
    },
  };
  const operation: Counting = {
    spec,
    plan,
    grouping,
    cuts: 'anywhere',
    total: new Tally(plan.maxDistinct),
    start: () => job,
    merge: (data) => operation.total.addData(data),
  };
  return operation;
}

/** Gives the lines of saved counts to a reader. Each of its functions returns the reason if it refuses an input. */
export function summing(
  spec: CountSpec,
  reader: { addLine(line: string): string | undefined; endInput(): string | undefined },
): Operation<CountSpec> {
  const { plan } = spec;
  const job: Job<never> = {
    out: new ByteBuffer(),
    found: 0,
    open() {
      const sink = textLineSink(plan.encoding, (line) => {
        if (line.trim() !== '') job.found++;
        return reader.addLine(line);
      });
      return {
        isDone: false,
        push: (chunk) => sink.push(chunk),
        abort: () => sink.abort(),
        end(chunk) {
          sink.end(chunk);
          const reason = reader.endInput();
          if (reason !== undefined) throw new RefusalError(reason);
        },
      };
    },
  };
  return { spec, plan, cuts: 'none', start: () => job };
}
