import { REWRITING_OPTIONS } from '../options/rewriting.js';
import { KIND_OPTION, MATCH_OPTIONS, STYLE_OPTION, scanOptionsFrom } from '../options/scan.js';
import { type Command, UsageError } from '../options/table.js';
import { runRewriting } from '../rewriting.js';

const options = {
  style: {
    ...STYLE_OPTION.style,
    choices: STYLE_OPTION.style.choices.filter((style) => style !== 'integer'),
    help: 'rfc5952 (default), draft, expanded, uri or source',
  },
  defang: { help: 'write [.] and [:], so that nothing becomes a link' },
  ...MATCH_OPTIONS,
  ...KIND_OPTION,
  ...REWRITING_OPTIONS,
} as const;

export const command: Command<typeof options> = {
  usage: 'rewrite [OPTIONS] [PATH…]',
  summary: 'Copies the input with each address in canonical form, so that a text search finds every spelling.',
  options,
  everyday: ['style', 'defang', 'output', 'in-place'],
  examples: [
    'ipsift rewrite app.log',
    'ipsift rewrite --style expanded --in-place app.log',
    'ipsift rewrite --defang report.txt',
  ],

  async run(values, paths) {
    if (values.style === 'integer')
      throw new UsageError('rewrite has no --style integer, since no address could be found in its output again');
    return runRewriting(
      { name: 'restyle', options: await scanOptionsFrom(values), defangs: Boolean(values.defang) },
      values,
      paths,
    );
  },
};
