import { planScan, SOURCE } from '../../core/scan/options.js';
import {
  checkKeys,
  isAddressKey,
  isFieldKey,
  isJoiningKey,
  isKey,
  isTimeKey,
  NAMED_KEYS,
  SEEN_NAMES,
} from '../../operations/count/keys.js';
import { checkSources, GROUPS } from '../../operations/count/labels.js';
import { type CountSpec, counting, summing } from '../../run/operations/count.js';
import type { KeyCounting } from '../../run/operations/count-keys.js';
import type { Totals } from '../../run/steps.js';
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
  TIME_OPTIONS,
  UNMAP_OPTION,
} from '../options/scan.js';
import { needsDatabase } from '../options/sets.js';
import { type Command, type OptionValues, parseCount, parseList, UsageError } from '../options/table.js';
import { FAILED, isTerminal, STDOUT } from '../output.js';

const options = {
  top: { value: 'N', help: 'print only the N largest counts' },
  min: { value: 'N', help: 'print only the counts of N or more' },
  prefix: { value: 'V4,V6', help: 'count networks of these prefix lengths, such as 24,64' },
  by: {
    value: 'KEYS',
    choices: NAMED_KEYS,
    help: 'any of address, port, class, country, asn, tag, label, file, minute, hour, day, .FIELD and N',
  },
  seen: { help: 'add the first and the last time' },
  lines: { help: 'count a line once for each key' },
  json: { help: 'print one JSON record a count' },
  merge: { help: 'take the inputs as earlier outputs of count, and sum them' },
  sort: { help: 'print in the order of the keys, IPv4 first' },
  ...NETWORKS_OPTION,
  ...UNMAP_OPTION,
  ...SOURCE_OPTIONS,
  ...MATCH_OPTIONS,
  ...TIME_OPTIONS,
  ...KIND_OPTION,
  style: { ...STYLE_OPTION.style, help: 'rfc5952 (default), draft, expanded, uri or integer' },
  ...TWO_PASS_OPTION,
  ...INPUT_OPTIONS,
  ...SHARD_OPTIONS,
  ...MAX_DISTINCT_OPTION,
} as const;

/** The name of a column may hold blanks. */
function parseKeys(text: string): string[] {
  const keys = text
    .split(',')
    .flatMap((part) => (isFieldKey(part.trim()) && !parseList(part).every(isKey) ? part.trim() : parseList(part)));
  checkKeys(keys);
  return keys;
}

function checkUsage(values: OptionValues<typeof options>, keys: readonly string[] | undefined): void {
  const joins = keys?.some(isJoiningKey);
  if (keys && !keys.some(isAddressKey) && values.prefix !== undefined)
    throw new UsageError('--by and --prefix cannot be combined, unless a key is an address');
  if (joins && values.nth !== undefined)
    throw new UsageError('--nth leaves one address of a line; give its number to --by');
  if ((joins || values.lines) && values.range !== undefined)
    throw new UsageError('--range may cut a line in two, which --lines and keys such as .NAME and 1 need whole');
  if (!values.merge) return;
  if (values.range !== undefined || values.follow) throw new UsageError('--merge reads whole files');
  if (values.nth !== undefined || values.key || values.field)
    throw new UsageError('--nth, --key and --field need the lines, which --merge does not have');
  const option = (['two-pass', 'lines', 'since', 'until'] as const).find((name) => values[name] !== undefined);
  if (option) throw new UsageError(`--${option} needs the lines, which --merge does not have`);
  if (values.by === 'file' && !values.seen)
    throw new UsageError('saved counts do not tell their files; --merge alone sums those of --by file');
}

export const command: Command<typeof options> = {
  usage: 'count [OPTIONS] [PATH…]',
  summary: 'Prints how often each address occurs, largest count first.',
  options,
  everyday: ['top', 'prefix', 'by', 'seen', 'field', 'in', 'since', 'json'],
  examples: [
    'ipsift count --top 10 access.log',
    'ipsift count --prefix 24,64 --in public /var/log',
    'ipsift count --seen --by .source.ip,.destination.ip events.jsonl',
    'ipsift count --merge web1.tsv web2.tsv',
  ],

  async run(values, paths) {
    const { merge, json, sort, seen = false } = values;
    const by = values.by === undefined ? undefined : parseKeys(values.by);
    checkUsage(values, by);
    const matching = await scanOptionsFrom(values);
    if (by === undefined && (values.tag || (values.mmdb && !needsDatabase(matching))))
      throw new UsageError('--mmdb and --tag need --by');
    const keys = by ?? ['address'];
    // Naming fields gives the plan the reach that reading them takes.
    const { reach } = planScan({ ...matching, fields: keys.some(isFieldKey) ? '*' : matching.fields }, false);
    const plan = { ...planScan(matching, false), reach, timesLines: !merge && (seen || keys.some(isTimeKey)) };
    if (plan.style === SOURCE)
      throw new UsageError('count sums all spellings of an address, so it has no --style source');
    const [top, min] = [parseCount('--top', values.top), parseCount('--min', values.min)];
    const prefixes = values.prefix === undefined ? undefined : parsePrefixLengths('--prefix', values.prefix, 64);
    const sources = await readSources(values);
    // Saved counts may be grouped already, and then need no source.
    if (!merge) for (const key of keys) checkSources(key, sources);
    const inputs = await findInputs(values, paths);
    const group = GROUPS.includes(keys[0]) ? keys[0] : undefined;
    // The table of one key is faster, but has no times.
    const hasOneKey = keys.length === 1 && (group !== undefined || keys[0] === 'address') && !seen;
    const spec: CountSpec = { command: 'count', plan, prefixes, by: hasOneKey ? group : undefined, sources };
    const report = { top, min, sort, json, style: plan.style };
    const statusOf = (totals: Totals, printed: number): number =>
      searchStatus(min === undefined && !(merge && top !== 0) ? totals : { ...totals, found: printed });

    if (merge) {
      const { SavedSums } = await import('../saved-sums.js');
      const sums = new SavedSums(counting(spec), by && (seen ? [...by, ...SEEN_NAMES] : by), hasOneKey);
      const totals = await runToOutput(inputs, values, summing(spec, sums));
      // A sum that lacks some of its parts would pass for the whole.
      return totals.failures > 0 ? FAILED : statusOf(totals, sums.print(report));
    }
    const isLive = values.follow && !json && isTerminal(STDOUT);
    if (hasOneKey && !values.lines && !isLive) {
      const operation = counting(spec);
      const totals = await runToOutput(inputs, values, operation);
      return statusOf(totals, printCounts(operation.total, { ...report, labelField: group }));
    }
    const [{ countingByKeys }, { LiveTop, printKeyCounts }] = await Promise.all([
      import('../../run/operations/count-keys.js'),
      import('../key-report.js'),
    ]);
    const names = keys.map((key) => (key === 'address' && prefixes ? 'network' : key));
    const keyReport = { ...report, keys: names, seen };
    const live = isLive ? new LiveTop(() => operation.counter.table, keyReport) : undefined;
    const keyOptions = { plan, keys, prefixes, sources, countsOnce: Boolean(values.lines) };
    const operation: KeyCounting = countingByKeys({ command: 'count by keys', ...keyOptions }, live?.onChange);
    const totals = await runToOutput(inputs, values, operation).finally(() => live?.stop());
    return statusOf(totals, printKeyCounts(operation.counter.table, keyReport));
  },
};
