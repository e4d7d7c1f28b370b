import { decodeText } from '../../core/bytes/encoding.js';
import { readSome } from '../../files/blocking.js';
import { explainLine, type Remark } from '../../operations/explain/explain.js';
import { printable } from '../../operations/print/printable.js';
import { KIND_OPTION, MATCH_OPTIONS, scanOptionsFrom } from '../options/scan.js';
import { type Command, UsageError } from '../options/table.js';
import { FOUND, isTerminal, NOT_FOUND, wantsColour, writeOutput } from '../output.js';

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

function readStandardInput(): string {
  if (isTerminal(0)) throw new UsageError('no text. Usage: ipsift explain [OPTIONS] TEXT');
  const bytes = Buffer.alloc(4 * MAX_TEXT + 4);
  let length = 0;
  for (let count = 1; count > 0 && length < bytes.length; length += count)
    count = readSome(0, bytes.subarray(length), bytes.length - length, null);
  return decodeText(bytes.subarray(0, length)).replace(/^\ufeff/, '');
}

export const command: Command<typeof options> = {
  usage: 'explain [OPTIONS] TEXT',
  summary: 'Tells why each address in the text is found, or not. Without TEXT it reads standard input.',
  options,
  examples: ["ipsift explain 'Chrome/131.0.0.0 from 2001:db8::1:8080'", "ipsift explain --decode '192[.]0[.]2[.]1'"],

  async run(values, words) {
    const scanOptions = await scanOptionsFrom(values);
    const text = words.length > 0 ? words.join(' ') : readStandardInput();
    if (text.length > MAX_TEXT) throw new UsageError(`explain takes at most ${MAX_TEXT} characters`);
    const remarks = text
      .split(/\r\n?|\n/)
      .flatMap((line) => explainLine(line, scanOptions).map((remark) => ({ line, remark })));
    const report = remarks.map(({ line, remark }) => render(line, remark)).join('\n\n');
    writeOutput(`${report || 'Nothing in the text looks like an address.'}\n`);
    return remarks.some(({ remark }) => remark.verdict === 'found') ? FOUND : NOT_FOUND;
  },
};
