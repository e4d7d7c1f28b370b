import { REWRITING_OPTIONS } from '../options/rewriting.js';
import { KIND_OPTION, MATCH_OPTIONS, STYLE_OPTION, scanOptionsFrom } from '../options/scan.js';
import type { Command } from '../options/table.js';
import { runRewriting } from '../rewriting.js';

const options = {
  ...STYLE_OPTION,
  defang: { help: 'write [.] and [:], so that nothing becomes a link' },
  ...MATCH_OPTIONS,
  ...KIND_OPTION,
  ...REWRITING_OPTIONS,
} as const;

export const command: Command<typeof options> = {
  usage: 'rewrite [OPTIONS] [PATH…]',
  summary: 'Copies the input with each address in canonical form, so that a text search finds every spelling.',
  options,
  examples: [
    'ipsift rewrite app.log',
    'ipsift rewrite --style expanded --in-place app.log',
    'ipsift rewrite --defang report.txt',
  ],

  async run(values, paths) {
    return runRewriting(
      { name: 'restyle', options: await scanOptionsFrom(values), defangs: Boolean(values.defang) },
      values,
      paths,
    );
  },
};
