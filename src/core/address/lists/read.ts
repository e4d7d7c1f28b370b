// Tells the shape of a list, and reads it: docs/formats.md, "List files".

import { isAscii, utf8Bytes, utf8Text } from '#platform';
import { LF } from '../../../kernel/ascii.js';
import { isBytes } from '../../bytes/arrays.js';
import { decodeText } from '../../bytes/encoding.js';
import { badArgument } from '../../errors.js';
import { MAY_BE_RANGE } from './beside.js';
import { CONFIGURATION, readConfiguration } from './configuration.js';
import { linesOf } from './fields.js';
import { entriesInside, isOtherIndicator } from './indicators.js';
import { JSON_START, readJsonFeed } from './json.js';
import { readPlainList } from './plain.js';
import { AddressListError, type ListOptions, type ListSink, type Reading, refusal } from './reader.js';
import { DELEGATED_ROW, readDelegated, readPfx2as } from './registry.js';
import { withPlainBlanks, withPlainSpelling } from './spelling.js';
import { hasTitle, readTable } from './table.js';
import { isYamlMapping, readYaml, withoutBullets } from './yaml.js';

const MARKUP = /^\s*<|<(?:html|body|head|title)\b/i;
const ERROR_WORDS =
  /^HTTP\/|^[45]\d\d\b(?![.,;\t]| +"?[\da-f]*[.:])|\berror\b(?![,\t])|access denied|forbidden\W*$|not found|too many requests|rate.?limit(?:ed| exceeded)|unauthori[sz]ed\W*$|service unavailable|\byour? (?:ip|address|have|are)\b/i;

/** A list as UTF-8. */
function listBytes(list: string | Uint8Array): Uint8Array {
  if (typeof list !== 'string' && !isBytes(list))
    throw badArgument(`a list is a string or a Uint8Array, not ${typeof list}`);
  if (typeof list !== 'string' && isAscii(list) && !list.includes(0)) return list;
  return utf8Bytes(withPlainBlanks(typeof list === 'string' ? list : decodeText(list)));
}

const isIndicator = (word: string): boolean => entriesInside(word).length > 0 || isOtherIndicator(word);

/** The words of a URL or a domain say nothing about the file. */
const withoutIndicators = (line: string): string =>
  line.replace(/[^\s,;"]+/g, (word) => (isIndicator(word) ? '_' : word));

const isMessage = (opening: string): boolean =>
  MARKUP.test(opening) ||
  (ERROR_WORDS.test(withoutIndicators(opening)) && !/^[\d.:a-f/]{7,}\W|\d-\d+\.\d+\.\d+\.\d+$/i.test(opening));

/** Returns the error where the text is no plain list, and then nothing is read. */
function tryPlainList(bytes: Uint8Array, reading: Reading): AddressListError | undefined {
  try {
    readPlainList(bytes, reading);
    return undefined;
  } catch (error) {
    if (!(error instanceof AddressListError)) throw error;
    reading.sink.restart();
    return error;
  }
}

/** Reads rows of entries, which may have bullets, other spellings and further cells. */
function readRows(written: string, reading: Reading, plainError: AddressListError): void {
  const text = withPlainSpelling(written);
  const rows = reading.isFile ? withoutBullets(text) : text;
  const error = rows === written ? plainError : tryPlainList(utf8Bytes(rows), reading);
  if (error === undefined) return;
  if (!reading.isFile || error.reason === MAY_BE_RANGE || !(readPfx2as(rows, reading) || readTable(rows, reading)))
    throw error;
}

function readFeed(written: string, reading: Reading, plainError: AddressListError): void {
  const [[line, opening] = [1, '']] = linesOf(written);
  const head = written.slice(0, 1 << 20);
  const isTitled = (): boolean => reading.isFile && !/^\s*<[!?h]/i.test(opening) && hasTitle(head);
  if (
    JSON_START.test(opening.slice(0, 1) === '[' ? written.slice(written.indexOf(opening)) : opening) &&
    (/"|^[[{\s]*$/.test(opening) || !isTitled())
  )
    readJsonFeed(written, reading);
  else if (isMessage(opening) && !isTitled())
    throw refusal(reading, line, opening, 'it is a web page or an error message, not a list');
  else if (written.includes('\0')) throw refusal(reading, line, opening, 'it is compressed or binary, not text');
  else if (DELEGATED_ROW.test(head)) readDelegated(written, reading);
  else if (CONFIGURATION.test(head)) readConfiguration(withPlainSpelling(written), reading);
  else if (reading.isFile && isYamlMapping(head)) readYaml(withPlainSpelling(written), reading);
  else readRows(written, reading, plainError);
}

/** Gives each entry to the sink, or throws an `AddressListError` at the first bad one. */
export function readList(list: string | Uint8Array, options: ListOptions, sink: ListSink): void {
  const bytes = listBytes(list);
  const isFile = options.file !== undefined || typeof list !== 'string' || bytes.includes(LF);
  const plainError = tryPlainList(bytes, { ...options, isFile, sink });
  if (plainError === undefined) return;
  let hasEntries = false;
  const feedSink: ListSink = {
    ...sink,
    range(written, start, end) {
      hasEntries = true;
      sink.range(written, start, end);
    },
    className(classNumber) {
      hasEntries = true;
      sink.className(classNumber);
    },
  };
  const text = utf8Text(bytes);
  readFeed(text, { ...options, isFile, sink: feedSink }, plainError);
  const [opening] = linesOf(text);
  if (!hasEntries) throw refusal(options, ...opening, 'the list holds no address');
}
