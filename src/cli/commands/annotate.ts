import { LineAnnotator } from '../../annotate/line-annotator.js';
import { ByteBuffer } from '../../bytes/byte-buffer.js';
import type { Job } from '../../input/job.js';
import { findInputs, INPUT_OPTIONS, runJob } from '../inputs.js';
import { ANNOTATE_OPTIONS, annotatorFrom } from '../options/annotate.js';
import { KIND_OPTION, MATCH_OPTIONS } from '../options/scan.js';
import type { Command } from '../options/table.js';
import { FAILED } from '../output.js';

const options = { ...ANNOTATE_OPTIONS, ...MATCH_OPTIONS, ...KIND_OPTION, ...INPUT_OPTIONS } as const;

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
    const annotator = await annotatorFrom(values);
    const job: Job = {
      plan: annotator.plan,
      out: new ByteBuffer(),
      found: 0,
      open: (_input, placement) => new LineAnnotator(annotator, job.out, placement, () => job.found++),
    };
    return (await runJob(await findInputs(values, paths), values, job)).failures > 0 ? FAILED : 0;
  },
};
