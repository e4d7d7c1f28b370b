import { openSync } from 'node:fs';
import { tryParse } from '../../core/address/parse.js';
import { decodeText } from '../../core/bytes/encoding.js';
import { formatOf } from '../../core/bytes/formats.js';
import { readSome } from '../../files/blocking.js';
import { InputError } from '../../files/errors.js';
import { explainLine, type Remark } from '../../operations/explain/explain.js';
import { printable } from '../../operations/print/printable.js';
import { KIND_OPTION, MATCH_OPTIONS, scanOptionsFrom } from '../options/scan.js';
import { type Command, UsageError } from '../options/table.js';
import { FOUND, isTerminal, NOT_FOUND, wantsColour, writeOutput } from '../output.js';
import { statIfReachable } from '../places.js';

const { nth: _nth, key: _key, ...RULE_OPTIONS } = MATCH_OPTIONS;
const options = { ...RULE_OPTIONS, ...KIND_OPTION } as const;

const MAX_TEXT = 16 * 1024;
/** Columns that are shown on each side of a remark's part. */
const CONTEXT = 36;
const COLOURS: Readonly<Record<Remark['verdict'], number>> = { found: 32, 'left out': 33, 'no match': 31 };
const WIDE =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60\p{Emoji_Presentation}\u{20000}-\u{3ffff}]/gu;

const columns = (text: string): number => [...text.replace(/\p{M}/gu, '').replace(WIDE, '  ')].length;

function render(line: string, { start, end, verdict, summary, grounds, facts }: Remark): string {
  const [lead, trail] = [[...line.slice(0, start)], [...line.slice(end)]];
  const before = printable((lead.length > CONTEXT ? '…' : '') + lead.slice(-CONTEXT).join(''));
  const after = printable(trail.slice(0, CONTEXT).join('') + (trail.length > CONTEXT ? '…' : ''));
  const part = printable(line.slice(start, end));
  const paint = (text: string): string => (wantsColour() ? `\x1b[${COLOURS[verdict]}m${text}\x1b[0m` : text);
  const underline = ' '.repeat(columns(before)) + paint((verdict === 'found' ? '^' : '~').repeat(columns(part)));
  return [
    before + part + after,
    underline,
    `  ${paint(verdict)}: ${printable(summary)}`,
    ...[...grounds, ...facts].map((note) => `  ${printable(note)}`),
  ].join('\n');
}

function readText(fd: number): string {
  const bytes = Buffer.alloc(4 * MAX_TEXT + 4);
  let length = 0;
  for (let count = 1; count > 0 && length < bytes.length; length += count)
    count = readSome(fd, bytes.subarray(length), bytes.length - length, null);
  const format = formatOf(bytes.subarray(0, length));
  if (format) throw new UsageError(`explain takes text, and this file is in the ${format} format`);
  return decodeText(bytes.subarray(0, length)).replace(/^\ufeff/, '');
}

/** A word is a file's name only where a file has it, and it is no address itself. */
function textOf(words: readonly string[]): string {
  if (words.length === 0 && isTerminal(0)) throw new UsageError('no text. Usage: ipsift explain [OPTIONS] TEXT');
  if (words.length === 0 || words.join() === '-') return readText(0);
  const files = words.map((word) => (tryParse(word) ? undefined : statIfReachable(word)));
  if (files.includes(undefined)) return words.join(' ');
  if (files.length > 1 || files[0]?.isDirectory()) throw new UsageError('explain takes a text or one file');
  try {
    return readText(openSync(words[0], 'r'));
  } catch (error) {
    throw new InputError(words[0], error);
  }
}

export const command: Command<typeof options> = {
  usage: 'explain [OPTIONS] TEXT | FILE',
  summary: 'Tells why each address in a text or a short file is found, or not. Without either it reads standard input.',
  options,
  everyday: ['decode', 'all', 'kind', 'field'],
  examples: ["ipsift explain 'Chrome/131.0.0.0 from 2001:db8::1:8080'", "ipsift explain --decode '192[.]0[.]2[.]1'"],

  async run(values, words) {
    const scanOptions = await scanOptionsFrom(values);
    const text = textOf(words);
    if (text.length > MAX_TEXT)
      throw new UsageError(`explain takes at most ${MAX_TEXT} characters; of a long file, pipe some lines to it`);
    const remarks = text
      .split(/\r\n?|\n/)
      .flatMap((line) => explainLine(line, scanOptions).map((remark) => ({ line, remark })));
    const report = remarks.map(({ line, remark }) => render(line, remark)).join('\n\n');
    writeOutput(`${report || 'Nothing in the text looks like an address.'}\n`);
    return remarks.some(({ remark }) => remark.verdict === 'found') ? FOUND : NOT_FOUND;
  },
};
