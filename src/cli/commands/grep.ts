import { choiceIndex } from '../../address/format.js';
import { ByteBuffer } from '../../bytes/byte-buffer.js';
import type { Job } from '../../input/job.js';
import type { Input } from '../../input/walk.js';
import { LF } from '../../kernel/ascii.js';
import { planScan, type ScanPlan } from '../../scan/options.js';
import type { ChunkSink, Placement, WindowSink } from '../../scan/window.js';
import { WindowScanner } from '../../scan/window-scanner.js';
import { type GrepPlan, LineSelector } from '../../select/grep.js';
import { findInputs, INPUT_OPTIONS, runJob, SHARD_OPTIONS, searchStatus } from '../inputs.js';
import { MATCH_OPTIONS, MAX_LINE_OPTION, STYLE_OPTION, scanOptionsFrom, setFrom } from '../options/scan.js';
import { type Command, type OptionValues, parseSize, UsageError } from '../options/table.js';
import { FOUND, wantsColour, writeOutput } from '../output.js';
import { nameBytes, PREFIX_OPTIONS, type PrefixChoice, prefixChoice, prefixFor } from '../prefixes.js';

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
  ...MATCH_OPTIONS,
  style: { ...STYLE_OPTION.style, help: 'for -o: source (default), rfc5952, draft, expanded or uri' },
  ...MAX_LINE_OPTION,
  ...INPUT_OPTIONS,
  ...SHARD_OPTIONS,
} as const;

export interface GrepRecipe {
  readonly command: 'grep';
  readonly plan: ScanPlan;
  readonly selection: GrepPlan;
  readonly prefixes: PrefixChoice;
  /** What is wanted in place of lines. */
  readonly summary: 'status' | 'names' | 'counts' | 'total' | undefined;
}

function openInput(job: Job, recipe: GrepRecipe, input: Input, placement: Placement): ChunkSink {
  const { plan, selection, prefixes, summary } = recipe;
  const { range } = placement;
  const selector = new LineSelector(selection, job.out, prefixFor(input, prefixes), range?.end);
  const { splitter } = selector;
  const take: WindowSink = (window) => {
    job.found -= selector.selected;
    try {
      splitter.take(window);
    } finally {
      job.found += selector.selected;
      job.isDone = summary === 'status' && job.found > 0;
    }
    if (!window.isLast || !(summary === 'counts' || (summary === 'names' && selector.selected > 0))) return;
    job.out.append(nameBytes(input, prefixes));
    if (summary === 'counts') job.out.appendText(`:${selector.selected}`);
    job.out.appendByte(LF);
  };
  // A line that starts in the range is read to its end.
  const openEnded = range && { start: range.start, end: Number.POSITIVE_INFINITY };
  const scanner = new WindowScanner(plan, take, { ...placement, range: openEnded });
  return {
    get isDone(): boolean {
      return splitter.isDone || ((summary === 'status' || summary === 'names') && selector.selected > 0);
    },
    push: (chunk) => scanner.push(chunk),
    end: () => scanner.end(),
    abort: () => scanner.abort(),
  };
}

export function createJob(recipe: GrepRecipe): Job {
  const job: Job = {
    plan: recipe.plan,
    out: new ByteBuffer(),
    found: 0,
    open: (input, placement) => openInput(job, recipe, input, placement),
  };
  return job;
}

function summaryFrom(values: OptionValues<typeof options>): GrepRecipe['summary'] {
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
    const set = setFrom(patterns, values.file, values.strict)?.ranges();
    if (set === undefined) throw new UsageError('no pattern. Usage: ipsift grep [OPTIONS] PATTERN [PATH…]');
    const summary = summaryFrom(values);
    const plan = planScan(scanOptionsFrom({ style: 'source', ...values }), !summary && Boolean(values['line-number']));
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
    const hasSeveral = operands.length > 1 || inputs.list.some((input) => input.isInFolder);
    const showsNames = summary === 'names' || (!values['no-filename'] && (values['with-filename'] || hasSeveral));
    const prefixes = prefixChoice({ ...values, 'with-filename': showsNames });
    const recipe: GrepRecipe = { command: 'grep', plan, selection, prefixes, summary };
    const sharing =
      summary === 'status' ? undefined : { recipe, cutsFiles: summary === undefined || summary === 'total' };
    const totals = await runJob(inputs, values, createJob(recipe), sharing);
    if (summary === 'total') writeOutput(`${totals.found}\n`);
    return summary === 'status' && totals.found > 0 ? FOUND : searchStatus(totals);
  },
};
