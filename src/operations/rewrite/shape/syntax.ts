// Which format a text has, by its file's name or else by its first lines.

import { latin1Text } from '#platform';
import { JsonShape } from './json.js';
import type { Shape, ShapeOptions } from './shape.js';
import { TableShape } from './table.js';
import { TomlShape } from './toml.js';
import { XmlShape } from './xml.js';
import { YamlShape } from './yaml.js';

const SEPARATORS = [',', '\t', ';', '|'] as const;
/** A table goes by its separator. */
export type Syntax = 'text' | 'json' | 'yaml' | 'xml' | 'toml' | (typeof SEPARATORS)[number];

/** No more of a text than this decides. */
export const HEAD_BYTES = 4096;
/** Nor more of a line than this, so that a live stream waits no longer than the scanner makes it. */
const LINE_LENGTH = 256;
const EXTENSION = /\.([a-z]+)(?:\.(?:\d+|gz|zst|bz2|xz|bak|orig|old))*$/i;
const BY_EXTENSION = new Map<string, Syntax>([
  ...['json', 'jsonl', 'ndjson', 'har'].map((name) => [name, 'json'] as const),
  ['yaml', 'yaml'],
  ['yml', 'yaml'],
  ['xml', 'xml'],
  ['toml', 'toml'],
  ['tsv', '\t'],
  ['csv', ','],
]);
const JSON_START = /^\s*(?:\{\s*(?:["}]|$)|\[\s*(?:["{[]|$|\d+\s*,))/;
const XML_START = /^\s*<(?:[?!]|[a-z_][\w.:-]*(?:\s|\/?>|$))/i;
const TOML_KEY = String.raw`(?:[\w.-]|"[^"]*"|'[^']*')+`;
const TOML_VALUE = String.raw`(?:["'[{]|(?:true|false|[-+]?\d+(?:\.\d+)?)\s*(?:#|$))`;
const TOML_PAIR = new RegExp(String.raw`^\s*${TOML_KEY}\s*=\s*${TOML_VALUE}`);
/** A log's pair has a bare key and no spaces. */
const TOML_FIRST_PAIR = new RegExp(`^(?:${TOML_KEY} = |"[^"]*"=)${TOML_VALUE}`);
const TOML_TABLE = /^\[\[?[a-z_](?:[\w.-]|"[^"]*"|'[^']*')*\]\]?\s*(?:#.*)?$/i;
const YAML_START = /^(?:---(?:\s*$| [#!])|%YAML )/;
/** A line of a log often has a word and a colon too, but then a sentence. */
const YAML_FIRST_PAIR = /^(?:- )?[a-z_][\w.-]*:(?: +(?:\S+|["'[{].*))?(?: +#.*)?\s*$/;
/** A list in prose has sentences. */
const YAML_ITEM = /^- +(?:\S+|"[^"]*"|'[^']*')(?: +#.*)?\s*$/;
const YAML_SENTENCE =
  /^(?!(?:error|warn|warning|info|debug|trace|fatal|panic|notice|note|hint):)[a-z_-]+: +(?!.*(?:: |=))\S/;
/** The rest of a sentence, which a stack's frame is not. */
const YAML_FOLD = /^ +(?!at |.*(?:: |=))\w/;
const YAML_LINE = /^\s*(?:- |(?:[\w./-]+|"[^"]*"):(?: |$))/;
const COLUMN = String.raw`^ ?(?:"[^"]*"|[a-z_@#\x80-\xff][\w ./()\x80-\xff-]{0,39}|)`;
const COLUMN_NAME = new RegExp(`${COLUMN}$`, 'i');
/** It spares each log and each file's name the counting of separators. */
const MAY_BE_HEADER = new RegExp(`${COLUMN}[${SEPARATORS.join('')}]`, 'i');

/** The start of a text in any encoding, as far as it is ASCII. */
export const headOf = (bytes: Uint8Array): string =>
  latin1Text(bytes, 0, Math.min(bytes.length, HEAD_BYTES))
    .replace(/^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '')
    .replaceAll('\0', '');

/** The first two lines that are whole, and neither blank nor a comment. */
function firstLines(head: string, isAll: boolean): string[] {
  const lines: string[] = [];
  const pattern = /^(?!\s*#)([^\S\r\n]*\S.*)([\r\n]?)/gm;
  for (let match = pattern.exec(head); match !== null; match = pattern.exec(head)) {
    const { 1: line, 2: end } = match;
    if (end !== '' || isAll || line.length >= LINE_LENGTH) lines.push(line.slice(0, LINE_LENGTH));
    if (lines.length === 2) break;
  }
  return lines;
}

function commonestSeparator(line: string): Syntax {
  const bare = line.replace(/"[^"]*"/g, '');
  const counts = SEPARATORS.map((separator) => bare.split(separator).length);
  return SEPARATORS[counts.indexOf(Math.max(...counts))];
}

function byHeader(line: string): Syntax {
  if (!MAY_BE_HEADER.test(line)) return 'text';
  const separator = commonestSeparator(line);
  const names = line.split(separator).slice(0, line.length === LINE_LENGTH ? -1 : undefined);
  const isSentence = separator === ',' && line.includes(', ');
  return names.length > 1 && !isSentence && names.every((name) => COLUMN_NAME.test(name)) ? separator : 'text';
}

/** Nothing, while it takes more of the text. `isAll` says that no more will come. */
export function syntaxOf(name: string, head: string, isAll: boolean): Syntax | undefined {
  const named = BY_EXTENSION.get(EXTENSION.exec(name)?.[1].toLowerCase() ?? '');
  if (named !== undefined && named !== ',') return named;
  const [first, second] = firstLines(head, isAll);
  if (first === undefined) return isAll ? 'text' : undefined;
  if (named === ',') return commonestSeparator(first);
  if (JSON_START.test(first)) return 'json';
  if (XML_START.test(first)) return 'xml';
  if (YAML_START.test(first)) return 'yaml';
  if (TOML_FIRST_PAIR.test(first)) return 'toml';
  const isTable = TOML_TABLE.test(first);
  const [isPair, isItem] = [YAML_FIRST_PAIR.test(first), YAML_ITEM.test(first)];
  if (!isTable && !isPair && !isItem && !YAML_SENTENCE.test(first)) return byHeader(first);
  if (second === undefined) return isAll ? 'text' : undefined;
  if (isTable) return TOML_PAIR.test(second) || TOML_TABLE.test(second) ? 'toml' : 'text';
  // A mapping has no key twice, but a log does.
  const repeatsKey = !first.startsWith('-') && first.split(':')[0] === second.split(':')[0];
  if (repeatsKey) return 'text';
  if (isPair) return YAML_LINE.test(second) ? 'yaml' : 'text';
  return YAML_FIRST_PAIR.test(second) || (isItem ? YAML_ITEM : YAML_FOLD).test(second) ? 'yaml' : 'text';
}

export function shapeFor(syntax: Syntax | undefined, options: ShapeOptions): Shape | undefined {
  if (syntax === undefined || syntax === 'text') return undefined;
  if (syntax === 'json') return new JsonShape(options);
  if (syntax === 'yaml') return new YamlShape(options);
  if (syntax === 'toml') return new TomlShape(options);
  return syntax === 'xml' ? new XmlShape(options) : new TableShape(options, syntax);
}

/** Whether a line's replacements can depend on the lines before it. `mindsQuotes` is for a table's cells. */
export function spansLines(syntax: Syntax | undefined, head: string, mindsQuotes: boolean): boolean {
  if (syntax === 'json') return !/^\s*\{.*\}\s*[\r\n]\{/.test(head);
  if (syntax === 'yaml' || syntax === 'toml') return true;
  return mindsQuotes && SEPARATORS.some((separator) => separator === syntax);
}
