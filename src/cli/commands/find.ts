import { ByteBuffer } from '../../bytes/byte-buffer.js';
import type { Sources } from '../../enrich/enricher.js';
import type { Job } from '../../input/job.js';
import { ROW_SIZE } from '../../kernel/rows.js';
import { jsonPrinter } from '../../print/json.js';
import { printLines } from '../../print/lines.js';
import { Seen } from '../../scan/matches/filter.js';
import { planScan, type ScanPlan } from '../../scan/options.js';
import type { WindowSink } from '../../scan/window.js';
import { WindowScanner } from '../../scan/window-scanner.js';
import { findInputs, INPUT_OPTIONS, runJob, SHARD_OPTIONS, searchStatus } from '../inputs.js';
import { ENRICH_OPTIONS, readSources } from '../options/enrich.js';
import { KIND_OPTION, MATCH_OPTIONS, MAX_DISTINCT_OPTION, STYLE_OPTION, scanOptionsFrom } from '../options/scan.js';
import { type Command, UsageError } from '../options/table.js';
import { PREFIX_OPTIONS, type PrefixChoice, prefixChoice, prefixFor } from '../prefixes.js';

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

export interface FindRecipe {
  readonly command: 'find';
  readonly plan: ScanPlan;
  readonly json: boolean;
  readonly prefixes: PrefixChoice;
  /** Given where records are enriched. */
  readonly sources: Sources | undefined;
}

export async function createJob({ plan, json, prefixes, sources }: FindRecipe): Promise<Job> {
  const enricher = sources && new (await import('../../enrich/enricher.js')).Enricher(sources);
  const describe = enricher?.describe.bind(enricher);
  const out = new ByteBuffer();
  const seen = plan.unique ? new Seen(plan.maxDistinct) : undefined;
  const job: Job = {
    plan,
    out,
    found: 0,
    open(input, placement) {
      const prefix = prefixFor(input, prefixes);
      const printJson = json
        ? jsonPrinter(plan.style, input.path === undefined ? undefined : input.name, describe)
        : undefined;
      const print: WindowSink = (window) => {
        job.found += window.rowsEnd / ROW_SIZE;
        if (printJson) printJson(out, window);
        else printLines(out, window, plan.style, prefix);
      };
      return new WindowScanner(plan, print, placement, seen);
    },
  };
  return job;
}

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
    const recipe: FindRecipe = { command: 'find', plan, json, sources, prefixes: prefixChoice(values) };
    // Which occurrence is the first can only be told in order.
    const sharing = plan.unique ? undefined : { recipe, cutsFiles: true };
    return searchStatus(await runJob(await findInputs(values, paths), values, await createJob(recipe), sharing));
  },
};
