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
  'two-pass': { help: 'read twice, and hide every spelling of an address, as --output and --in-place do' },
  'one-pass': { help: 'read once, even with --output or --in-place' },
} as const;
