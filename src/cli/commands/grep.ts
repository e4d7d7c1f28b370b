import { choiceIndex } from '../../core/address/format.js';
import { planScan } from '../../core/scan/options.js';
import type { GrepPlan } from '../../operations/select/grep.js';
import { type GrepSpec, grepJob } from '../../run/jobs/grep.js';
import {
  findInputs,
  INPUT_OPTIONS,
  runJob,
  SHARD_OPTIONS,
  type Sharing,
  searchStatus,
  TWO_PASS_OPTION,
} from '../inputs.js';
import { MATCH_OPTIONS, MAX_LINE_OPTION, NETWORKS_OPTION, STYLE_OPTION, scanOptionsFrom } from '../options/scan.js';
import { setFrom } from '../options/sets.js';
import { type Command, type OptionValues, parseSize, UsageError } from '../options/table.js';
import { FOUND, wantsColour, writeOutput } from '../output.js';
import { PREFIX_OPTIONS, prefixChoice } from '../prefixes.js';

const options = {
  pattern: { short: 'e', value: 'PATTERN', repeatable: true, help: 'addresses, CIDRs, a-b ranges or classes' },
  file: { short: 'f', value: 'FILE', repeatable: true, help: 'take patterns from a list file' },
  'invert-match': { short: 'v', help: 'select lines that have addresses, none of which matches' },
  'include-empty': { short: 'i', help: 'the same as -v, and also lines with no address' },
  'line-start': { short: 'x', help: 'look only at an address that starts the line' },
  strict: { short: 's', help: 'refuse a CIDR with host bits set' },
  count: { short: 'c', help: 'print the number of selected lines; with -H, for each file' },
  'files-with-matches': { short: 'l', help: 'print the names of the files with a selected line' },
  'only-matching': { short: 'o', help: 'print the matching addresses, not their lines' },
  quiet: { short: 'q', help: 'print nothing, and stop at the first selected line' },
  color: { value: 'WHEN', implied: 'auto', help: 'auto (default), always or never' },
  ...PREFIX_OPTIONS,
  'no-filename': { help: 'print no file names, even for several files' },
  ...NETWORKS_OPTION,
  ...MATCH_OPTIONS,
  style: { ...STYLE_OPTION.style, help: 'for -o: source (default), rfc5952, draft, expanded or uri' },
  ...MAX_LINE_OPTION,
  ...TWO_PASS_OPTION,
  ...INPUT_OPTIONS,
  ...SHARD_OPTIONS,
} as const;

function summaryFrom(values: OptionValues<typeof options>): GrepSpec['summary'] {
  if (values.quiet) return 'status';
  if (values['files-with-matches']) return 'names';
  if (values.count) return values['with-filename'] ? 'counts' : 'total';
  return undefined;
}

function usesColour(when = 'auto'): boolean {
  return [wantsColour(), true, false][choiceIndex('--color', when, ['auto', 'always', 'never'])];
}

export const command: Command<typeof options> = {
  usage: 'grep [OPTIONS] PATTERN [PATH…]',
  summary: 'Prints the lines that have an address in the set PATTERN, however the address is spelled.',
  options,
  examples: [
    'ipsift grep 192.0.2.0/24,2001:db8::/32 access.log',
    'ipsift grep -f blocklist.txt /var/log',
    'ipsift grep -c public auth.log',
  ],

  async run(values, operands) {
    const patterns = values.pattern ?? (values.file ? [] : operands.splice(0, 1));
    const set = (await setFrom(patterns, values.file, values))?.ranges();
    if (set === undefined) throw new UsageError('no pattern. Usage: ipsift grep [OPTIONS] PATTERN [PATH…]');
    const summary = summaryFrom(values);
    const plan = planScan(
      await scanOptionsFrom({ style: 'source', ...values }),
      !summary && Boolean(values['line-number']),
    );
    const selection: GrepPlan = {
      set,
      invert: values['invert-match'],
      includeEmpty: values['include-empty'],
      lineStart: values['line-start'],
      maxLine: parseSize('--max-line', values['max-line']),
      prints: summary ? 'nothing' : values['only-matching'] ? 'addresses' : 'line',
      style: plan.style,
      colour: usesColour(values.color),
    };
    const inputs = await findInputs(values, operands);
    const hasSeveral = inputs.paths.length > 1 || inputs.list.some((input) => input.isInFolder);
    const showsNames = summary === 'names' || (!values['no-filename'] && (values['with-filename'] || hasSeveral));
    const prefixes = prefixChoice({ ...values, 'with-filename': showsNames });
    const spec: GrepSpec = { command: 'grep', plan, selection, prefixes, summary };
    const sharing: Sharing | undefined =
      summary === 'status'
        ? undefined
        : { spec, cuts: summary === undefined || summary === 'total' ? 'anywhere' : 'nowhere', cost: 1 };
    const totals = await runJob(inputs, values, grepJob(spec), sharing);
    if (summary === 'total') writeOutput(`${totals.found}\n`);
    return summary === 'status' && totals.found > 0 ? FOUND : searchStatus(totals);
  },
};
