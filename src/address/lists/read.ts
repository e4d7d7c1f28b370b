// Tells the shape of a list, and reads it: docs/formats.md, "List files".

import { isAscii, utf8Bytes, utf8Text } from '#platform';
import { decodeText } from '../../bytes/encoding.js';
import { LF } from '../../kernel/ascii.js';
import { CONFIGURATION, readConfiguration } from './configuration.js';
import { linesOf } from './fields.js';
import { JSON_START, readJsonFeed } from './json.js';
import { readPlainList } from './plain.js';
import { AddressListError, type ListOptions, type ListSink, type Reading, refusal } from './reader.js';
import { readTable } from './table.js';

const MARKUP = /^\s*<|<(?:html|body|head|title)\b/i;
const ERROR_WORDS =
  /^HTTP\/|^[45]\d\d\b(?![.,\t])|\berror\b(?![,\t])|access denied|forbidden\W*$|not found|too many requests|rate.?limit(?:ed| exceeded)|unauthori[sz]ed\W*$|service unavailable|\byour? (?:ip|address|have|are)\b/i;

/** A list as UTF-8, with byte order marks and no-break spaces, which come with pasted text, made blanks. */
function listBytes(list: string | Uint8Array): Uint8Array {
  if (typeof list !== 'string' && isAscii(list) && !list.includes(0)) return list;
  return utf8Bytes((typeof list === 'string' ? list : decodeText(list)).replace(/[\ufeff\u00a0]/g, ' '));
}

/** Returns false where the text is no feed. */
function readFeed(text: string, reading: Reading): boolean {
  const [[line, opening] = [1, '']] = linesOf(text);
  if (JSON_START.test(opening.slice(0, 1) === '[' ? text : opening)) readJsonFeed(text, reading);
  else if (
    MARKUP.test(opening) ||
    (ERROR_WORDS.test(opening) && !/^[\d.:a-f/]{7,}\W|\d-\d+\.\d+\.\d+\.\d+$/i.test(opening))
  )
    throw refusal(reading, line, opening, 'it is a web page or an error message, not a list');
  else if (text.includes('\0')) throw refusal(reading, line, opening, 'it is compressed or binary, not text');
  else if (CONFIGURATION.test(text.slice(0, 1 << 20))) readConfiguration(text, reading);
  else return reading.isFile && readTable(text, reading);
  return true;
}

/** Gives each entry to the sink, or throws an `AddressListError` at the first bad one. */
export function readList(list: string | Uint8Array, options: ListOptions, sink: ListSink): void {
  const bytes = listBytes(list);
  const isFile = options.file !== undefined || typeof list !== 'string' || bytes.includes(LF);
  try {
    readPlainList(bytes, { ...options, isFile, sink });
  } catch (plainError) {
    if (!(plainError instanceof AddressListError)) throw plainError;
    sink.restart();
    let hasEntries = false;
    const range: ListSink['range'] = (written, start, end) => {
      hasEntries = true;
      sink.range(written, start, end);
    };
    const text = utf8Text(bytes);
    if (!readFeed(text, { ...options, isFile, sink: { ...sink, range } })) throw plainError;
    const [opening] = linesOf(text);
    if (!hasEntries) throw refusal(options, ...opening, 'the list holds no address');
  }
}
