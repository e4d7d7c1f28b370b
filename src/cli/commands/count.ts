import { planScan, SOURCE } from '../../core/scan/options.js';
import { checkSources, GROUPS } from '../../operations/count/labels.js';
import { SavedCountReader } from '../../operations/count/saved-counts.js';
import { type CountSpec, counting, summing } from '../../run/operations/count.js';
import { printCounts } from '../count-report.js';
import { findInputs, INPUT_OPTIONS, runToOutput, SHARD_OPTIONS, searchStatus, TWO_PASS_OPTION } from '../inputs.js';
import { readSources, SOURCE_OPTIONS } from '../options/enrich.js';
import {
  KIND_OPTION,
  MATCH_OPTIONS,
  MAX_DISTINCT_OPTION,
  NETWORKS_OPTION,
  parsePrefixLengths,
  STYLE_OPTION,
  scanOptionsFrom,
  UNMAP_OPTION,
} from '../options/scan.js';
import { needsDatabase } from '../options/sets.js';
import { type Command, parseCount, UsageError } from '../options/table.js';
import { FAILED } from '../output.js';

const options = {
  top: { value: 'N', help: 'print only the N largest counts' },
  min: { value: 'N', help: 'print only the counts of N or more' },
  prefix: { value: 'V4,V6', help: 'count networks of these prefix lengths, such as 24,64' },
  by: { value: 'GROUP', choices: GROUPS, help: 'count by class, country, asn, tag or file' },
  json: { help: 'print one JSON record a count' },
  merge: { help: 'take the inputs as earlier outputs of count, and sum them' },
  sort: { help: 'print in numeric order, IPv4 first' },
  ...NETWORKS_OPTION,
  ...UNMAP_OPTION,
  ...SOURCE_OPTIONS,
  ...MATCH_OPTIONS,
  ...KIND_OPTION,
  style: { ...STYLE_OPTION.style, help: 'rfc5952 (default), draft, expanded or uri' },
  ...TWO_PASS_OPTION,
  ...INPUT_OPTIONS,
  ...SHARD_OPTIONS,
  ...MAX_DISTINCT_OPTION,
} as const;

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
    if (merge && (values.nth !== undefined || values.key || values.field))
      throw new UsageError('--nth, --key and --field need the lines, which --merge does not have');
    if (merge && values['two-pass']) throw new UsageError('--two-pass needs the lines, which --merge does not have');
    if (merge && by === 'file')
      throw new UsageError('saved counts do not tell their files; --merge alone sums those of --by file');
    const matching = await scanOptionsFrom(values);
    if (by === undefined && (values.tag || (values.mmdb && !needsDatabase(matching))))
      throw new UsageError('--mmdb and --tag need --by');
    const [top, min] = [parseCount('--top', values.top), parseCount('--min', values.min)];
    const plan = planScan(matching, false);
    if (plan.style === SOURCE)
      throw new UsageError('count sums all spellings of an address, so it has no --style source');
    const prefixes = values.prefix === undefined ? undefined : parsePrefixLengths('--prefix', values.prefix, 64);
    const spec: CountSpec = { command: 'count', plan, prefixes, by, sources: await readSources(values) };
    const operation = counting(spec);
    // Saved counts may be grouped already, and then need no source.
    if (by !== undefined && !merge) checkSources(by, spec.sources);
    const inputs = await findInputs(values, paths);
    const reader = merge ? new SavedCountReader(operation.total, operation.grouping, plan) : undefined;
    const totals = reader
      ? await runToOutput(inputs, values, summing(operation, reader))
      : await runToOutput(inputs, values, operation);
    // A sum that lacks some of its parts would pass for the whole.
    if (merge && totals.failures > 0) return FAILED;
    const printed = printCounts(operation.total, {
      top,
      min,
      sort: values.sort,
      json: values.json,
      style: plan.style,
      labelField: by ?? reader?.labelField,
    });
    return searchStatus(min === undefined ? totals : { ...totals, found: printed });
  },
};
