import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { InputError } from '../../files/errors.js';
import { type Command, UsageError } from '../options/table.js';
import { isTerminal, STDOUT, writeOutput } from '../output.js';

const options = { output: { short: 'o', value: 'FILE', help: 'write the page to this file' } } as const;

const PAGE_START = /^<!doctype html>.*<title>ipsift:/s;

/** `-o app.log` is an easy slip, so only an earlier page or an empty file is replaced. */
function savePage(path: string, page: Buffer): void {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (
    existing?.isFile() &&
    existing.size > 0 &&
    (existing.size > 4 * page.length || !PAGE_START.test(readFileSync(path, 'latin1')))
  )
    throw new Error('it exists, and is not an ipsift page');
  writeFileSync(path, page);
}

export const command: Command<typeof options> = {
  usage: 'page [-o FILE]',
  summary:
    'Writes one HTML file in which to see and clean a log, offline. Open it in a browser, and give it the log there.',
  options,
  examples: ['ipsift page -o ipsift.html'],

  async run({ output }, operands) {
    if (operands.length > 0)
      throw new UsageError('page takes no path; name the HTML file with -o, and open the log in it');
    if (output === undefined && isTerminal(STDOUT))
      throw new UsageError('the page is HTML; name a file for it with -o');
    const page = readFileSync(`${__dirname}/page.html`);
    if (output === undefined || output === '-') {
      writeOutput(page);
      return 0;
    }
    try {
      savePage(output, page);
    } catch (error) {
      throw new InputError(output, error);
    }
    return 0;
  },
};
