import { planScan } from '../../core/scan/options.js';
import { type FindSpec, finding } from '../../run/operations/find.js';
import { findInputs, INPUT_OPTIONS, runToOutput, SHARD_OPTIONS, searchStatus, TWO_PASS_OPTION } from '../inputs.js';
import { ENRICH_OPTIONS, readSources } from '../options/enrich.js';
import {
  KIND_OPTION,
  MATCH_OPTIONS,
  MAX_DISTINCT_OPTION,
  NETWORKS_OPTION,
  STYLE_OPTION,
  scanOptionsFrom,
  TIME_OPTIONS,
  UNMAP_OPTION,
} from '../options/scan.js';
import { needsDatabase } from '../options/sets.js';
import { type Command, UsageError } from '../options/table.js';
import { writeOutput } from '../output.js';
import { PREFIX_OPTIONS, prefixChoice } from '../prefixes.js';

const options = {
  json: { help: 'print one JSON record a match, with offsets' },
  unique: { short: 'u', help: 'print only the first occurrence of each address' },
  sort: { help: 'print in numeric order, IPv4 first' },
  ...NETWORKS_OPTION,
  ...UNMAP_OPTION,
  ...MATCH_OPTIONS,
  ...TIME_OPTIONS,
  ...KIND_OPTION,
  ...STYLE_OPTION,
  ...PREFIX_OPTIONS,
  ...ENRICH_OPTIONS,
  ...TWO_PASS_OPTION,
  ...INPUT_OPTIONS,
  ...SHARD_OPTIONS,
  ...MAX_DISTINCT_OPTION,
} as const;

export const command: Command<typeof options> = {
  usage: '[find] [OPTIONS] [PATH…]',
  summary: 'Prints each address in files, folders or standard input, in canonical form.',
  options,
  everyday: ['unique', 'json', 'field', 'in', 'decode', 'all', 'follow'],
  examples: [
    'ipsift access.log',
    'ipsift -u --in public /var/log',
    'ipsift --field source.ip events.jsonl.gz',
    'ipsift count --top 10 access.log',
    'ipsift redact --output clean.zip logs/',
  ],

  async run(values, paths) {
    const json = Boolean(values.json || values.details);
    const matching = await scanOptionsFrom(values);
    const isEnriched = values.details || values.tag || (values.mmdb && (json || !needsDatabase(matching)));
    if (isEnriched && !json) throw new UsageError('--mmdb and --tag need --json');
    if (values.sort && values.follow) throw new UsageError('--sort and --follow cannot be combined');
    const plan = planScan({ ...matching, unique: values.unique }, json || Boolean(values['line-number']));
    const sources = isEnriched ? await readSources(values) : undefined;
    const sorted = values.sort
      ? new (await import('../../operations/print/sorted.js')).SortedOutput(plan.maxDistinct)
      : undefined;
    const spec: FindSpec = { command: 'find', plan, json, sources, prefixes: prefixChoice(values) };
    const totals = await runToOutput(await findInputs(values, paths), values, await finding(spec, sorted));
    sorted?.write(writeOutput);
    return searchStatus(totals);
  },
};
