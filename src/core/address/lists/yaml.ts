// Lists with bullets, and as much of YAML as lists of addresses use.

import { utf8Bytes } from '#platform';
import { SET_NAMES } from '../classes.js';
import { entriesOf, isEntry, linesOf } from './fields.js';
import { entriesInside, isOtherIndicator, REMARK_NAME } from './indicators.js';
import { JsonFeed } from './json.js';
import { readPlainList } from './plain.js';
import { MAX_NAME_LENGTH, ORIGIN, type Reading, refusal } from './reader.js';

const BULLET =
  /^([ \t]*)(?:[-*+][ \t]+|[\u2022\u2023\u2043\u25aa\u25cf\u25e6\u00b7\u2013\u2014][ \t]*|\d{1,6}[.)][ \t]+)(?:\[[ x]\] )?(.*)/gm;
/** A key with nothing after it, or the mark of a document or of a block of code. */
const HEADING = /^[ \t]*(?:["']?[a-z_][\w ./()-]*["']?:|---|\.\.\.|```\w*)[ \t]*(?:#.*)?$/gim;
const PAIR = /^(?:"([^"]*)"|'([^']*)'|([^\s"'[{].*?)):(?:\s+(.*)|$)/;
const KEY_WITH_VALUE = /^[ \t]*(?:- +)?["']?[a-z_][\w ./-]*["']?:[ \t]+[^\s#]|^[ \t]*- +[[{]/im;
const NESTING = /^[ \t]*(?:- |[\w"'][^\r\n]*:[ \t]*(?:\[.*)?$)/m;
const NO_YAML = /^(?![\s#\]}%]|- |---|\.\.\.|$|.*?:(?:\s|$))/m;
const HOLDS_ADDRESS = /(?:^|[\s(`*])(?:\d+(?:\.\d+){3}|[\da-f]{4}:[\da-f]*:)/i;

/** Between single quotes, YAML doubles a quote. */
const unquoted = (text: string): string =>
  text
    .trim()
    .replace(/^'((?:[^']|'')*)'|^(["`])(.*?)\2/, (_, single, _quote, other) => other ?? single.replaceAll("''", "'"));

/** The items alone, each on its line. */
export const withoutBullets = (text: string): string =>
  text.replace(BULLET, (_, indent, item) => indent + unquoted(item)).replace(HEADING, '');

/** Whether it has values under keys, as against nothing but items. */
export const isYamlMapping = (text: string): boolean =>
  KEY_WITH_VALUE.test(text) && NESTING.test(text) && !NO_YAML.test(text);

interface Mapping {
  readonly indent: number;
  readonly line: number;
  readonly pairs: Record<string, string>;
}

export function readYaml(text: string, reading: Reading): void {
  const feed = new JsonFeed(reading);
  const lines = text.split(/\r\n?|\n/);
  const open: Mapping[] = [];
  const closeFrom = (indent: number): void => {
    for (let last = open.at(-1); last && last.indent >= indent; last = open.at(-1)) {
      feed.line = last.line;
      feed.read(last.pairs, '');
      open.pop();
    }
  };
  let key = '';
  const checkValue = (line: number, value: string): void => {
    if (!HOLDS_ADDRESS.test(value) || REMARK_NAME.test(key.slice(0, MAX_NAME_LENGTH))) return;
    if (entriesOf(value).length + entriesInside(value).length === 0 && !isOtherIndicator(value))
      throw refusal(reading, line, value, 'an entry must come first in its value');
  };
  const readItems = (line: number, written: string): void => {
    const whole = unquoted(written);
    const isOneItem = !whole.includes(',') || /^[[(]/.test(whole);
    const items =
      isOneItem && (entriesInside(whole).length > 0 || isOtherIndicator(whole))
        ? [whole]
        : written
            .split(/[[\],]/)
            .map(unquoted)
            .filter(Boolean);
    for (const item of items) {
      checkValue(line, item);
      if (SET_NAMES.includes(item.toLowerCase()) || ORIGIN.test(item)) readPlainList(utf8Bytes(item), reading, line);
    }
    feed.line = line;
    feed.read(items, key);
  };
  const readPair = (line: number, indent: number, written: string): void => {
    const pair = PAIR.exec(written);
    if (!pair || isEntry(written)) {
      readItems(line, written);
      return;
    }
    key = pair[1] ?? pair[2] ?? pair[3];
    const value = (pair[4] ?? '').replace(/^[&!]\S+\s*/, '');
    closeFrom(open.at(-1)?.indent === indent && key in (open.at(-1)?.pairs ?? {}) ? indent : indent + 1);
    if (open.at(-1)?.indent !== indent) open.push({ indent, line, pairs: Object.create(null) });
    const isNested = /^[[{]/.test(value);
    open[open.length - 1].pairs[key] = isNested ? '' : unquoted(value);
    if (isNested) readNode(line, indent + 1, value);
    else checkValue(line, unquoted(value));
  };
  const readNode = (line: number, indent: number, written: string): void => {
    if (/^[[\s]*\{/.test(written))
      for (const mapping of written.split(/[{}]/)) {
        closeFrom(indent);
        for (const part of mapping.split(',')) readPair(line, indent, part.trim());
      }
    else if (written[0] === '[') readItems(line, written);
    else readPair(line, indent, written);
  };
  for (const [line, written] of linesOf(text)) {
    const [dashes] = /^\s*(?:-(?:\s+|$))*/.exec(written) ?? [''];
    const indent = lines[line - 1].indexOf(written) + dashes.length;
    if (dashes.includes('-')) closeFrom(indent);
    readNode(line, indent, written.slice(dashes.length).replace(/\s#.*/, '').trimEnd());
  }
  closeFrom(0);
  feed.end();
}
