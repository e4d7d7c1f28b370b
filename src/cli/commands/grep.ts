import { existsSync } from 'node:fs';
import { choiceIndex } from '../../core/address/format.js';
import type { RangeSet } from '../../core/address/ranges.js';
import { planScan, withPattern } from '../../core/scan/options.js';
import type { Around } from '../../operations/select/context.js';
import type { GrepPlan } from '../../operations/select/grep.js';
import { SEPARATOR } from '../../operations/select/printers.js';
import { type GrepSpec, grepping } from '../../run/operations/grep.js';
import { type Console, StreamTarget } from '../../run/targets/stream.js';
import { findInputs, INPUT_OPTIONS, runToOutput, SHARD_OPTIONS, searchStatus, TWO_PASS_OPTION } from '../inputs.js';
import {
  MATCH_OPTIONS,
  MAX_LINE_OPTION,
  NETWORKS_OPTION,
  STYLE_OPTION,
  scanOptionsFrom,
  TIME_OPTIONS,
  UNMAP_OPTION,
} from '../options/scan.js';
import { setFrom } from '../options/sets.js';
import { type Command, type OptionValues, parseCount, parseSize, UsageError } from '../options/table.js';
import { FOUND, isTerminal, STDERR, wantsColour, warn, writeOutput } from '../output.js';
import { PREFIX_OPTIONS, prefixChoice } from '../prefixes.js';

const COLOUR_CHOICES = ['auto', 'always', 'never'];
/** Each is held in memory. */
const MAX_LINES_BEFORE = 1_000_000;

const options = {
  pattern: { short: 'e', value: 'PATTERN', repeatable: true, help: 'addresses, CIDRs, a-b ranges or classes' },
  file: { short: 'f', value: 'FILE', repeatable: true, help: 'take patterns from a list file' },
  'invert-match': { short: 'v', help: 'select lines that have addresses, none of which matches' },
  'include-empty': { short: 'i', help: 'the same as -v, and also lines with no address' },
  'line-start': { short: 'x', help: 'look only at an address that starts the line' },
  strict: { short: 's', help: 'refuse a CIDR with host bits set' },
  count: { short: 'c', help: 'print the number of selected lines; with -H, for each file' },
  'files-with-matches': { short: 'l', help: 'print the names of the files with a selected line' },
  'files-without-match': { short: 'L', help: 'print the names of the files with no selected line' },
  'only-matching': { short: 'o', help: 'print the matching addresses, not their lines' },
  quiet: { short: 'q', help: 'print nothing, and stop at the first selected line' },
  json: { help: 'print one JSON record a line, with its matches' },
  'max-count': { short: 'm', value: 'N', help: 'stop reading a file after N selected lines' },
  'after-context': { short: 'A', value: 'N', help: 'also print N lines after each selected one' },
  'before-context': { short: 'B', value: 'N', help: 'also print N lines before it' },
  context: { short: 'C', value: 'N', help: 'also print N lines on both sides' },
  color: { value: 'WHEN', implied: 'auto', choices: COLOUR_CHOICES, help: 'auto (default), always or never' },
  ...PREFIX_OPTIONS,
  'no-filename': { short: 'h', help: 'print no file names, even for several files' },
  recursive: { short: 'r', help: 'read folders, as it always does' },
  'line-buffered': { help: 'print each line of a pipe at once, as it always does' },
  ...UNMAP_OPTION,
  ...NETWORKS_OPTION,
  ...MATCH_OPTIONS,
  ...TIME_OPTIONS,
  style: { ...STYLE_OPTION.style, help: 'for -o: source (default), rfc5952, draft, expanded, uri or integer' },
  ...MAX_LINE_OPTION,
  ...TWO_PASS_OPTION,
  ...INPUT_OPTIONS,
  ...SHARD_OPTIONS,
} as const;

type Values = OptionValues<typeof options>;

const EVERY_ADDRESS = '0.0.0.0/0,::/0';

/** Takes the pattern from the operands. Where the first is a file, or missing, the sets that choose addresses are the pattern. */
async function patternFrom(values: Values, operands: string[]): Promise<[RangeSet | undefined, Values]> {
  if (values.pattern || values.file) return [(await setFrom(values.pattern, values.file, values))?.ranges(), values];
  const hasSets = Boolean(values.in ?? values['in-file'] ?? values['not-in'] ?? values['not-in-file']);
  const [first] = operands;
  try {
    if (first !== undefined || !hasSets) return [(await setFrom(operands.splice(0, 1), [], values))?.ranges(), values];
  } catch (error) {
    if (first !== '-' && !existsSync(first)) throw error;
    if (!hasSets)
      throw new UsageError(`${first} is a file, and the pattern must come first; -f takes the patterns from a file`);
    operands.unshift(first);
  }
  const set = await setFrom(values.in ?? (values['in-file'] ? [] : [EVERY_ADDRESS]), values['in-file'], values);
  return [set?.ranges(), { ...values, in: undefined, 'in-file': undefined }];
}

function summaryFrom(values: Values): GrepSpec['summary'] {
  if (values.quiet) return 'status';
  if (values['files-with-matches']) return 'names';
  if (values['files-without-match']) return 'other names';
  if (values.count) return values['with-filename'] && !values['no-filename'] ? 'counts' : 'total';
  return undefined;
}

function aroundFrom(values: Values): Around | undefined {
  const both = parseCount('-C', values.context);
  const [before, after] = [
    parseCount('-B', values['before-context']) ?? both,
    parseCount('-A', values['after-context']) ?? both,
  ];
  if (before === undefined && after === undefined) return undefined;
  if (values.range !== undefined)
    throw new UsageError('the lines around a match may lie outside a --range, so -A, -B and -C need the whole file');
  if (Number(before) > MAX_LINES_BEFORE)
    throw new UsageError(`at most ${MAX_LINES_BEFORE} lines can come before a match`);
  return { before: before ?? 0, after: after ?? 0 };
}

function usesColour(when = 'auto'): boolean {
  return [wantsColour(), true, false][choiceIndex('--color', when, COLOUR_CHOICES)];
}

/** Each group of lines starts with a separator, since a thread cannot know which is the first. */
function withoutFirstSeparator(console: Console): StreamTarget {
  let skipped = SEPARATOR.length;
  const write = (bytes: Uint8Array): void => {
    console.write(bytes.subarray(skipped));
    skipped = 0;
  };
  return new StreamTarget({ write, warn: console.warn });
}

export const command: Command<typeof options> = {
  usage: 'grep [OPTIONS] PATTERN [PATH…]',
  summary: 'Prints the lines that have an address in the set PATTERN, however the address is spelled.',
  options,
  everyday: [
    'file',
    'invert-match',
    'count',
    'files-with-matches',
    'only-matching',
    'line-number',
    'context',
    'field',
    'since',
  ],
  examples: [
    'ipsift grep 192.0.2.0/24,2001:db8::/32 access.log',
    'ipsift grep -f blocklist.txt /var/log',
    'ipsift grep -c public auth.log',
    'ipsift grep -n -C2 203.0.113.7 auth.log',
  ],

  async run(given, operands) {
    const [set, values] = await patternFrom(given, operands);
    // Without a pattern, -h asks for help.
    if (set === undefined && values['no-filename']) {
      writeOutput((await import('../manual/help.js')).shortHelp(command));
      return 0;
    }
    if (set === undefined) throw new UsageError('no pattern. Usage: ipsift grep [OPTIONS] PATTERN [PATH…]');
    if (values['include-empty'] && isTerminal(STDERR))
      warn('-i does not ignore case here: it selects the lines that have no matching address, as in grepcidr');
    const summary = summaryFrom(values);
    const { json } = values;
    if (json && summary && !values.quiet)
      throw new UsageError('--json prints lines, so it cannot be combined with -c, -l or -L');
    const style = json || values.unmap ? 'rfc5952' : 'source';
    const countsLines = !summary && Boolean(values['line-number'] || json);
    const plan = withPattern(planScan(await scanOptionsFrom({ style, ...values }), countsLines), set);
    const [around, maxCount] = [aroundFrom(values), parseCount('-m', values['max-count'])];
    const selection: GrepPlan = {
      set,
      invert: values['invert-match'],
      includeEmpty: values['include-empty'],
      lineStart: values['line-start'],
      maxLine: parseSize('--max-line', values['max-line']),
      prints: summary ? 'nothing' : values['only-matching'] ? 'addresses' : 'line',
      style: plan.style,
      colour: usesColour(values.color),
      json,
      around: summary ? undefined : around,
      maxCount: summary?.endsWith('names') ? Math.min(maxCount ?? 1, 1) : maxCount,
    };
    const inputs = await findInputs(
      values,
      values.recursive && operands.length === 0 && isTerminal(0) ? ['.'] : operands,
    );
    const hasSeveral = inputs.paths.length > 1 || inputs.list.some((input) => input.isInFolder);
    const showsNames =
      summary?.endsWith('names') || (!values['no-filename'] && (values['with-filename'] || hasSeveral));
    const prefixes = prefixChoice({ ...values, 'with-filename': showsNames });
    const hasOneInput = Boolean(values.follow) && !hasSeveral && !summary;
    const spec: GrepSpec = { command: 'grep', plan, selection, prefixes, summary, hasOneInput };
    const targetFor = selection.around && !json ? withoutFirstSeparator : undefined;
    const totals = await runToOutput(inputs, values, grepping(spec), { targetFor });
    if (summary === 'total') writeOutput(`${totals.found}\n`);
    return summary === 'status' && totals.found > 0 ? FOUND : searchStatus(totals);
  },
};
