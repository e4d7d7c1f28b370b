import type { RestoreOptions } from '../../operations/rewrite/redaction.js';
import { KEY_OPTIONS, redactOptionsFrom } from '../options/redact.js';
import { REWRITING_OPTIONS } from '../options/rewriting.js';
import { MATCH_OPTIONS } from '../options/scan.js';
import { type Command, UsageError } from '../options/table.js';
import { runRewriting } from '../rewriting.js';

const { also: _also, ...VERSION_1_OPTIONS } = MATCH_OPTIONS;
const options = { ...KEY_OPTIONS, ...VERSION_1_OPTIONS, ...REWRITING_OPTIONS } as const;

export const command: Command<typeof options> = {
  usage: 'restore --key-file FILE | --map FILE [OPTIONS] [PATH…]',
  summary: 'Turns pseudonyms back into addresses by their key, or numbers and stand-ins by their map.',
  options,
  everyday: ['key-file', 'map', 'output', 'in-place'],
  examples: ['ipsift restore --key-file ipsift.key shared.log', 'ipsift restore --map ipsift.map answer.txt'],

  async run(values, paths) {
    const pseudonym = values['key-file'] !== undefined;
    if (!pseudonym && values.map === undefined) throw new UsageError('restore needs --key-file or --map');
    const restoring = (await redactOptionsFrom({ ...values, pseudonym }, paths, false)) as RestoreOptions;
    return runRewriting({ name: 'restore', options: restoring }, values, paths);
  },
};
