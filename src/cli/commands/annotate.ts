import { annotating } from '../../run/operations/annotate.js';
import { findInputs, INPUT_OPTIONS, runToOutput, THREADS_OPTION } from '../inputs.js';
import { ANNOTATE_OPTIONS, annotateSpecFrom } from '../options/annotate.js';
import { KIND_OPTION, MATCH_OPTIONS } from '../options/scan.js';
import type { Command } from '../options/table.js';
import { FAILED } from '../output.js';

const options = { ...ANNOTATE_OPTIONS, ...MATCH_OPTIONS, ...KIND_OPTION, ...INPUT_OPTIONS, ...THREADS_OPTION } as const;

export const command: Command<typeof options> = {
  usage: 'annotate [OPTIONS] [PATH…]',
  summary: 'Prints one JSON event for each line, with its addresses as related.ip. A JSON line keeps all its fields.',
  options,
  everyday: ['schema', 'details', 'tag', 'mmdb', 'field', 'follow'],
  examples: [
    'ipsift annotate app.log',
    'ipsift annotate --schema ocsf events.jsonl',
    'ipsift annotate --mmdb country.mmdb --tag drop=drop.txt -F auth.log',
  ],

  async run(values, paths) {
    const operation = annotating(await annotateSpecFrom(values));
    return (await runToOutput(await findInputs(values, paths), values, operation)).failures > 0 ? FAILED : 0;
  },
};
