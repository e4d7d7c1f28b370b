import { REDACT_OPTIONS, redactOptionsFrom } from '../options/redact.js';
import { HIDING_OPTIONS, REWRITING_OPTIONS } from '../options/rewriting.js';
import { KIND_OPTION, MATCH_OPTIONS } from '../options/scan.js';
import type { Command } from '../options/table.js';
import { runRewriting } from '../rewriting.js';

const options = {
  ...REDACT_OPTIONS,
  ...MATCH_OPTIONS,
  ...KIND_OPTION,
  ...REWRITING_OPTIONS,
  ...HIDING_OPTIONS,
} as const;

export const command: Command<typeof options> = {
  usage: 'redact [OPTIONS] [PATH…]',
  summary: 'Copies the input with each address hidden. That includes the doubtful matches that are probably addresses.',
  options,
  examples: [
    'ipsift redact access.log',
    'ipsift redact --mask 24,48 --in public --in-place access.log.1.gz',
    'ipsift redact --pseudonym --key-file ipsift.key access.log',
  ],
  run: async (values, paths) =>
    runRewriting({ name: 'redact', options: await redactOptionsFrom(values, paths) }, values, paths),
};
