import { KEY_OPTIONS, redactOptionsFrom } from '../options/redact.js';
import { REWRITING_OPTIONS } from '../options/rewriting.js';
import { MATCH_OPTIONS } from '../options/scan.js';
import type { Command } from '../options/table.js';
import { runRewriting } from '../rewriting.js';

const { also: _also, ...VERSION_1_OPTIONS } = MATCH_OPTIONS;
const options = { ...KEY_OPTIONS, ...VERSION_1_OPTIONS, ...REWRITING_OPTIONS } as const;

export const command: Command<typeof options> = {
  usage: 'restore --key-file FILE [OPTIONS] [PATH…]',
  summary: 'Turns the pseudonyms of redact --pseudonym back into addresses, in canonical form.',
  options,
  examples: ['ipsift restore --key-file ipsift.key shared.log'],

  async run(values, paths) {
    const { key = '', ...matching } = await redactOptionsFrom({ ...values, pseudonym: true }, paths, false);
    return runRewriting({ name: 'restore', options: { ...matching, key } }, values, paths);
  },
};
