import { type FindSpec, findJob } from '../../jobs/find.js';
import { planScan } from '../../scan/options.js';
import { findInputs, INPUT_OPTIONS, runJob, SHARD_OPTIONS, searchStatus } from '../inputs.js';
import { ENRICH_OPTIONS, readSources } from '../options/enrich.js';
import { KIND_OPTION, MATCH_OPTIONS, MAX_DISTINCT_OPTION, STYLE_OPTION, scanOptionsFrom } from '../options/scan.js';
import { type Command, UsageError } from '../options/table.js';
import { PREFIX_OPTIONS, prefixChoice } from '../prefixes.js';

const options = {
  json: { help: 'print one JSON record a match, with offsets' },
  unique: { short: 'u', help: 'print only the first occurrence of each address' },
  ...MATCH_OPTIONS,
  ...KIND_OPTION,
  ...STYLE_OPTION,
  ...PREFIX_OPTIONS,
  ...ENRICH_OPTIONS,
  ...INPUT_OPTIONS,
  ...SHARD_OPTIONS,
  ...MAX_DISTINCT_OPTION,
} as const;

export const command: Command<typeof options> = {
  usage: '[find] [OPTIONS] [PATH…]',
  summary: 'Prints each address in the files and folders, or in standard input, in canonical form.',
  options,
  examples: [
    'ipsift access.log',
    'ipsift -u --in public /var/log',
    'journalctl -u ssh | ipsift -6',
    'ipsift --json --all app.log.gz',
    'ipsift -F app.log',
  ],

  async run(values, paths) {
    const json = Boolean(values.json);
    const isEnriched = values.details || values.mmdb || values.tag;
    if (isEnriched && !json) throw new UsageError('--details, --mmdb and --tag need --json');
    const plan = planScan(
      { ...scanOptionsFrom(values), unique: values.unique },
      json || Boolean(values['line-number']),
    );
    const sources = isEnriched ? await readSources(values) : undefined;
    const spec: FindSpec = { command: 'find', plan, json, sources, prefixes: prefixChoice(values) };
    // Which occurrence is the first can only be told in order.
    const sharing = plan.unique ? undefined : { spec, cutsFiles: true };
    return searchStatus(await runJob(await findInputs(values, paths), values, await findJob(spec), sharing));
  },
};
