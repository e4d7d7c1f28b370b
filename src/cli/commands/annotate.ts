import { annotateJob } from '../../run/jobs/annotate.js';
import { findInputs, INPUT_OPTIONS, runJob, type Sharing, THREADS_OPTION } from '../inputs.js';
import { ANNOTATE_OPTIONS, annotateSpecFrom } from '../options/annotate.js';
import { KIND_OPTION, MATCH_OPTIONS } from '../options/scan.js';
import type { Command } from '../options/table.js';
import { FAILED } from '../output.js';

const options = { ...ANNOTATE_OPTIONS, ...MATCH_OPTIONS, ...KIND_OPTION, ...INPUT_OPTIONS, ...THREADS_OPTION } as const;

export const command: Command<typeof options> = {
  usage: 'annotate [OPTIONS] [PATH…]',
  summary: 'Prints one JSON event for each line, with its addresses as related.ip. A JSON line keeps all its fields.',
  options,
  examples: [
    'ipsift annotate app.log',
    'ipsift annotate --schema ocsf events.jsonl',
    'ipsift annotate --mmdb country.mmdb --tag drop=drop.txt -F auth.log',
  ],

  async run(values, paths) {
    const spec = await annotateSpecFrom(values);
    const sharing: Sharing = { spec, cuts: 'at lines', cost: 8 };
    return (await runJob(await findInputs(values, paths), values, annotateJob(spec), sharing)).failures > 0
      ? FAILED
      : 0;
  },
};
