import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { type AggregateOptions, Aggregator } from '../../operations/aggregate/aggregate.js';
import type { Job } from '../../run/job.js';
import { findInputs, INPUT_OPTIONS, runJob, searchStatus, TWO_PASS_OPTION } from '../inputs.js';
import { MATCH_OPTIONS, STYLE_OPTION, scanOptionsFrom } from '../options/scan.js';
import type { Command } from '../options/table.js';
import { warn, writeOutput } from '../output.js';

const options = {
  hosts: { help: 'take each address by itself, with no prefix, mask or range; use it on logs' },
  ...MATCH_OPTIONS,
  style: { ...STYLE_OPTION.style, help: 'rfc5952 (default), draft, expanded or uri' },
  ...TWO_PASS_OPTION,
  ...INPUT_OPTIONS,
} as const;

export const command: Command<typeof options> = {
  usage: 'aggregate [OPTIONS] [PATH…]',
  summary: 'Prints the fewest CIDRs that cover exactly the addresses, networks and ranges in the input.',
  options,
  examples: ['ipsift aggregate --hosts auth.log', 'ipsift aggregate --in public --not-in-file ours.txt feeds/'],

  async run(values, paths) {
    const aggregator = new Aggregator(
      { ...((await scanOptionsFrom(values)) as AggregateOptions), hosts: values.hosts },
      warn,
    );
    const job: Job = {
      plan: aggregator.plan,
      out: new ByteBuffer(),
      get found(): number {
        return aggregator.taken;
      },
      open: (_input, placement) => aggregator.open(placement),
    };
    const totals = await runJob(await findInputs(values, paths), values, job);
    return searchStatus({ ...totals, found: aggregator.print(writeOutput) });
  },
};
