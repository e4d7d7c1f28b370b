import type { PrefixLengths } from '../../address/prefix.js';
import { ByteBuffer } from '../../bytes/byte-buffer.js';
import { countRows, type Grouping } from '../../count/grouping.js';
import { checkSources, labeller } from '../../count/labels.js';
import { SavedCountReader } from '../../count/saved-counts.js';
import { Tally, type TallyData } from '../../count/tally.js';
import type { Sources } from '../../enrich/enricher.js';
import type { Job } from '../../input/job.js';
import { ROW_SIZE } from '../../kernel/rows.js';
import { planScan, type ScanPlan, SOURCE } from '../../scan/options.js';
import type { WindowSink } from '../../scan/window.js';
import { WindowScanner } from '../../scan/window-scanner.js';
import { textLineSink } from '../../select/text-lines.js';
import { printCounts } from '../count-report.js';
import { findInputs, INPUT_OPTIONS, runJob, SHARD_OPTIONS, searchStatus } from '../inputs.js';
import { readSources, SOURCE_OPTIONS } from '../options/enrich.js';
import {
  KIND_OPTION,
  MATCH_OPTIONS,
  MAX_DISTINCT_OPTION,
  parsePrefixLengths,
  STYLE_OPTION,
  scanOptionsFrom,
} from '../options/scan.js';
import { type Command, parseCount, UsageError } from '../options/table.js';
import { FAILED } from '../output.js';

const options = {
  top: { value: 'N', help: 'print only the N largest counts' },
  prefix: { value: 'V4,V6', help: 'count networks of these prefix lengths, such as 24,64' },
  by: { value: 'GROUP', help: 'count by class, country, asn or tag' },
  json: { help: 'print one JSON record a count' },
  merge: { help: 'take the inputs as earlier outputs of count, and sum them' },
  ...SOURCE_OPTIONS,
  ...MATCH_OPTIONS,
  ...KIND_OPTION,
  style: { ...STYLE_OPTION.style, help: 'rfc5952 (default), draft, expanded or uri' },
  ...INPUT_OPTIONS,
  ...SHARD_OPTIONS,
  ...MAX_DISTINCT_OPTION,
} as const;

export interface CountRecipe {
  readonly command: 'count';
  readonly plan: ScanPlan;
  readonly prefixes: PrefixLengths | undefined;
  readonly by: string | undefined;
  readonly sources: Sources;
}

type CountJob = Job & { tally: Tally; readonly grouping: Grouping };

/** A worker hands its tally over at this size, so that threads do not multiply the memory. */
const HAND_OVER_SIZE = 250_000;

function groupingFor({ prefixes, by, sources }: CountRecipe): Grouping {
  return by === undefined ? { prefixes } : { labelsOf: labeller(by, sources) };
}

export function createJob(recipe: CountRecipe): CountJob {
  const { plan } = recipe;
  const grouping = groupingFor(recipe);
  const count: WindowSink = (window) => {
    job.found += window.rowsEnd / ROW_SIZE;
    countRows(job.tally, grouping, window);
  };
  const job: CountJob = {
    plan,
    out: new ByteBuffer(),
    found: 0,
    grouping,
    tally: new Tally(plan.maxDistinct),
    open: (_input, placement) => new WindowScanner(plan, count, placement),
    absorb: (data) => job.tally.addData(data as TallyData),
    drain(isLast) {
      if (!isLast && job.tally.size < HAND_OVER_SIZE) return undefined;
      const data = job.tally.toData();
      job.tally = new Tally(plan.maxDistinct);
      return data;
    },
  };
  return job;
}

function mergeJob(plan: ScanPlan, reader: SavedCountReader, tally: Tally): Job {
  return {
    plan,
    out: new ByteBuffer(),
    get found(): number {
      return tally.total;
    },
    open: () => textLineSink(plan.encoding, (line) => reader.addLine(line)),
  };
}

export const command: Command<typeof options> = {
  usage: 'count [OPTIONS] [PATH…]',
  summary: 'Prints how often each address occurs, largest count first.',
  options,
  examples: [
    'ipsift count --top 10 access.log',
    'ipsift count --prefix 24,64 --in public /var/log',
    'ipsift count --merge web1.tsv web2.tsv',
  ],

  async run(values, paths) {
    const { by, merge } = values;
    if (by !== undefined && values.prefix !== undefined) throw new UsageError('--by and --prefix cannot be combined');
    if (merge && (values.range !== undefined || values.follow)) throw new UsageError('--merge reads whole files');
    if (by === undefined && (values.mmdb || values.tag)) throw new UsageError('--mmdb and --tag need --by');
    const top = parseCount('--top', values.top);
    const plan = planScan(scanOptionsFrom(values), false);
    if (plan.style === SOURCE)
      throw new UsageError('count sums all spellings of an address, so it has no --style source');
    const prefixes = values.prefix === undefined ? undefined : parsePrefixLengths('--prefix', values.prefix, 64);
    const recipe: CountRecipe = { command: 'count', plan, prefixes, by, sources: await readSources(values) };
    const job = createJob(recipe);
    // Saved counts may be grouped already, and then need no source.
    if (by !== undefined && !merge) checkSources(by, recipe.sources);
    const inputs = await findInputs(values, paths);
    const reader = merge ? new SavedCountReader(job.tally, job.grouping, plan) : undefined;
    const totals = reader
      ? await runJob(inputs, values, mergeJob(plan, reader, job.tally))
      : await runJob(inputs, values, job, { recipe, cutsFiles: true });
    // A sum that lacks some of its parts would pass for the whole.
    if (merge && totals.failures > 0) return FAILED;
    printCounts(job.tally, { top, json: values.json, style: plan.style, labelField: by ?? reader?.labelField });
    return searchStatus(totals);
  },
};
