// The command lines that do what the page does.

import { printable } from '../../operations/print/printable.js';
import type { RedactOptions } from '../../operations/rewrite/redaction.js';
import { type Choices, redactOptions, searchOptions } from '../choices.js';

const octal = (character: string): string =>
  Array.from(new TextEncoder().encode(character), (byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');

/** For a POSIX shell. A terminal would act on a pasted control character, even between quotes. */
function quoted(word: string): string {
  if (/^[\w%+,./:@-]+$/.test(word)) return word;
  if (printable(word) === word) return `'${word.replaceAll("'", "'\\''")}'`;
  return `$'${word.replace(/[^\w ./-]/gu, octal)}'`;
}

function commandLine(command: readonly string[], options: RedactOptions, files: readonly string[]): string {
  const flag = (name: string, isOn: unknown): string[] => (isOn ? [name] : []);
  const valued = (name: string, values: unknown): string[] =>
    [values ?? []].flat().flatMap((value) => [name, String(value)]);
  const looksLikeOption = (file: string): boolean => file.startsWith('-');
  const words = [
    ...valued('--text', options.text),
    ...flag('--numbered', options.numbered),
    ...flag('--stand-in', options.standIn),
    ...valued('--mask', options.mask?.join(',')),
    ...valued('--mask-char', options.maskChar),
    ...flag('--decode', options.decode),
    ...valued('--kind', options.kind && String(options.kind)),
    ...valued('--domain', options.domain),
    ...flag('--all', options.doubtful),
    ...valued('--in', options.in),
    ...valued('--not-in', options.notIn),
    ...valued('--also', options.also),
    ...flag('--', files.some(looksLikeOption)),
    ...files.map((file) => (file === '-' ? './-' : file)),
  ];
  return ['ipsift', ...command, ...words].map(quoted).join(' ');
}

/** `extension` is that of the copy, or a slash for a folder. With no file, it reads standard input. */
export function redactCommand(choices: Choices, files: readonly string[], extension: string): string {
  let output = `clean${extension}`;
  while (files.includes(output.replace('/', ''))) output = `new-${output}`;
  return commandLine(['redact', '--output', output], redactOptions(choices), files);
}

export const findCommand = (choices: Choices, files: readonly string[]): string =>
  commandLine(['--json'], searchOptions(choices), files);
