import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { Seen } from '../../core/scan/matches/filter.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { ROW_SIZE } from '../../core/scan/rows.js';
import type { WindowSink } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import type { Sources } from '../../operations/enrich/enricher.js';
import { jsonPrinter } from '../../operations/print/json.js';
import { printLines, printRows } from '../../operations/print/lines.js';
import type { SortedOutput } from '../../operations/print/sorted.js';
import type { Job, Operation } from '../operation.js';
import { type PrefixChoice, prefixFor } from './prefixes.js';

export interface FindSpec {
  readonly command: 'find';
  readonly plan: ScanPlan;
  readonly json: boolean;
  readonly prefixes: PrefixChoice;
  /** Given where records are enriched. */
  readonly sources: Sources | undefined;
}

/** With `sorted`, the output goes there. */
export async function finding(spec: FindSpec, sorted?: SortedOutput): Promise<Operation<FindSpec>> {
  const { plan, json, prefixes, sources } = spec;
  const enricher = sources && new (await import('../../operations/enrich/enricher.js')).Enricher(sources);
  const describe = enricher?.describe.bind(enricher);
  const out = new ByteBuffer();
  const seen = plan.unique ? new Seen(plan.maxDistinct) : undefined;
  const job: Job<never> = {
    out,
    found: 0,
    open(input, placement) {
      const prefix = prefixFor(input, prefixes);
      const printJson = json
        ? jsonPrinter(plan.style, input.path === undefined ? undefined : input.name, describe)
        : undefined;
      const print: WindowSink = (window) => {
        job.found += window.rowsEnd / ROW_SIZE;
        if (sorted)
          sorted.add(
            window,
            printJson ?? ((text, _, from, to) => printRows(text, window, from, to, plan.style, prefix)),
          );
        else if (printJson) printJson(out, window, 0, window.rowsEnd);
        else printLines(out, window, plan.style, prefix);
      };
      return new WindowScanner(plan, print, placement, seen);
    },
  };
  // Which occurrence is the first can only be told in order.
  return { spec, plan, cuts: plan.unique || sorted ? 'none' : 'anywhere', start: () => job };
}
