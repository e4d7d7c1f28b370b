import { REDACT_OPTIONS, redactOptionsFrom } from '../options/redact.js';
import { HIDING_OPTIONS, REWRITING_OPTIONS } from '../options/rewriting.js';
import { KIND_OPTION, MATCH_OPTIONS } from '../options/scan.js';
import type { Command } from '../options/table.js';
import { isTerminal, STDERR, warn } from '../output.js';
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
  summary: 'Copies the input with each address hidden. --decode hides more, and --two-pass the most.',
  options,
  everyday: ['output', 'in-place', 'decode', 'two-pass', 'all', 'also', 'domain', 'numbered', 'mask', 'field'],
  examples: [
    'ipsift redact access.log',
    'ipsift redact --two-pass --numbered --domain acme.com app.log',
    'ipsift redact --output clean.zip logs/',
    'ipsift redact --mask 24,48 --in public --in-place access.log.1.gz',
    'ipsift redact --pseudonym --key-file ipsift.key access.log',
  ],

  async run(values, paths) {
    const hiding = await redactOptionsFrom(values, paths);
    const kinds = [hiding.kind ?? 'ip'].flat();
    if (!kinds.includes('ip') && isTerminal(STDERR))
      warn(`--kind ${kinds.join()} leaves addresses as they are; --kind ip,${kinds.join()} hides them too`);
    return runRewriting({ name: 'redact', options: hiding }, values, paths);
  },
};
