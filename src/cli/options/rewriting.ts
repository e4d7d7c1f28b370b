import { INPUT_OPTIONS, THREADS_OPTION } from '../inputs.js';

export const REWRITING_OPTIONS = {
  'in-place': { help: 'replace each file, safely, and print nothing' },
  output: { short: 'o', value: 'PATH', help: 'write a copy of the folder, archive or file there' },
  'keep-binary': { help: 'with --output, copy binary files as they are' },
  ...INPUT_OPTIONS,
  ...THREADS_OPTION,
} as const;

/** Only for `redact`. */
export const HIDING_OPTIONS = {
  report: { value: 'FILE', help: 'write a JSON line there for each match or file that is left' },
  'one-pass': { help: 'with --output or --in-place, do not read twice for other spellings' },
} as const;
