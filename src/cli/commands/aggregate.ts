import { type AggregateOptions, planAggregate } from '../../operations/aggregate/aggregate.js';
import { aggregating } from '../../run/operations/aggregate.js';
import { findInputs, INPUT_OPTIONS, runToOutput, searchStatus, THREADS_OPTION, TWO_PASS_OPTION } from '../inputs.js';
import { MATCH_OPTIONS, STYLE_OPTION, scanOptionsFrom, TIME_OPTIONS } from '../options/scan.js';
import type { Command } from '../options/table.js';
import { writeOutput } from '../output.js';

const options = {
  hosts: { help: 'take each address by itself, with no prefix, mask or range; use it on logs' },
  ...MATCH_OPTIONS,
  ...TIME_OPTIONS,
  style: { ...STYLE_OPTION.style, help: 'rfc5952 (default), draft, expanded, uri or integer' },
  ...TWO_PASS_OPTION,
  ...INPUT_OPTIONS,
  ...THREADS_OPTION,
} as const;

export const command: Command<typeof options> = {
  usage: 'aggregate [OPTIONS] [PATH…]',
  summary: 'Prints the fewest CIDRs that cover exactly the addresses, networks and ranges in the input.',
  options,
  everyday: ['hosts', 'in', 'not-in', 'not-in-file', 'field', 'nth'],
  examples: ['ipsift aggregate --hosts auth.log', 'ipsift aggregate --in public --not-in-file ours.txt feeds/'],

  async run(values, paths) {
    const plan = planAggregate({ ...((await scanOptionsFrom(values)) as AggregateOptions), hosts: values.hosts });
    const operation = aggregating({ command: 'aggregate', ...plan });
    const totals = await runToOutput(await findInputs(values, paths), values, operation);
    return searchStatus({ ...totals, found: operation.total.print(writeOutput) });
  },
};
