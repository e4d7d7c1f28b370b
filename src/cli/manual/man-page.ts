// The manual page, in roff.

import { SET_NAMES } from '../../core/address/classes.js';
import type { Entry } from './entries.js';
import { groupsOf } from './groups.js';

declare const PACKAGE_VERSION: string;

const escaped = (text: string): string =>
  `\\&${text.replaceAll('\\', '\\e').replaceAll('-', '\\-').replaceAll("'", '\\(aq').replaceAll('…', '...')}`;
const bold = (text: string): string => `\\fB${escaped(text)}\\fR`;

function optionLines({ name, short, value, implied, help }: Entry['options'][number]): string[] {
  const shown = value && `\\fI${escaped(value)}\\fR`;
  const argument = implied ? `[=${shown}]` : shown ? ` ${shown}` : '';
  return ['.TP', `${short ? `${bold(`-${short}`)}, ` : ''}${bold(`--${name}`)}${argument}`, escaped(help)];
}

const section = ({ command }: Entry): string[] => [
  `.SS "${escaped(`ipsift ${command.usage}`)}"`,
  escaped(command.summary),
  '.PP',
  '.nf',
  ...command.examples.map((example) => escaped(`$ ${example}`)),
  '.fi',
  ...groupsOf(command).flatMap(([title, options]) => ['.PP', `\\fI${title}\\fR`, ...options.flatMap(optionLines)]),
];

export const manPage = (entries: readonly Entry[]): string =>
  [
    `.TH IPSIFT 1 "" "ipsift ${PACKAGE_VERSION}" "User Commands"`,
    '.nh',
    '.ad l',
    '.SH NAME',
    'ipsift \\- find, count and hide IP addresses in any text',
    '.SH SYNOPSIS',
    `${bold('ipsift')} [\\fICOMMAND\\fR] [\\fIOPTIONS\\fR] [\\fIPATH\\fR...]`,
    '.SH DESCRIPTION',
    'A path is a file, a folder or an archive, compressed or not. With no path, ipsift reads standard input.',
    escaped(`A SET holds addresses, networks, ranges and these classes: ${SET_NAMES.join(', ')}.`),
    ...entries.flatMap(({ name, help }) => ['.TP 12', bold(name), escaped(help)]),
    '.SH COMMANDS',
    ...entries.flatMap(section),
    '.SH EXIT STATUS',
    'It is 0, or 1 where a search has found nothing, or 2 after any error.',
    '.SH SEE ALSO',
    'The folder \\fIdocs\\fR of the package has a guide and a reference.',
    '',
  ].join('\n');
