// JSON and JSON lines: every string that is an entry, wherever it stands.

import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  isLineEnd,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
} from '../../../kernel/ascii.js';
import { type Cell, ExtentGuard, statesLength } from './beside.js';
import {
  ADDRESS_NAME,
  addField,
  addFields,
  addWithLength,
  checkEnds,
  END_NAME,
  entriesOf,
  isOneAddress,
  lineAt,
  linesOf,
  NETWORK_NAME,
  netmaskLength,
  PARTY_NAME,
  START_NAME,
  VERSION_NAME,
} from './fields.js';
import {
  entriesInside,
  INDICATOR_NAME,
  isOtherIndicator,
  mayHoldAddress,
  mayHoldIndicators,
  PORT_TYPE,
  REMARK_NAME,
} from './indicators.js';
import { labelAmong } from './labels.js';
import { AddressListError, MAX_NAME_LENGTH, type Reading, refusal } from './reader.js';
import { withPlainBlanks, withPlainSpelling } from './spelling.js';

export const JSON_START = /^\s*(?:\{|\[\s*[[{"\]])/;
const ERROR_KEY = /^(?:errors?|error_?(?:code|message|description))$/i;
const NUMERIC = /^\d+(?:\.[\d./]*$|(?:\.\d+){2}\.\w+$|(?:[[({]?\.[\])}]?[\dx]+){3})/i;
const MAX_DEPTH = 512;

const holdsEntries = (key: string): boolean => !VERSION_NAME.test(key) && !REMARK_NAME.test(key);

/** A value, and the line that it is on where the file has one on each. */
type Document = [value: unknown, line?: number];

/** Values are read by recursion, which the stack limits. */
function refuseDeepNesting(text: string, reading: Reading): void {
  let [depth, isInString] = [0, false];
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (isInString) {
      if (code === BACKSLASH) at++;
      else isInString = code !== QUOTE && !isLineEnd(code);
    } else if (code === QUOTE) isInString = true;
    else if (code === CLOSE_BRACKET || code === CLOSE_BRACE) depth = Math.max(depth - 1, 0);
    else if ((code === OPEN_BRACKET || code === OPEN_BRACE) && ++depth > MAX_DEPTH)
      throw refusal(reading, lineAt(text, at), text[at], `a list may be nested ${MAX_DEPTH} levels deep at most`);
  }
}

function documentsOf(text: string, reading: Reading): Document[] {
  try {
    return [[JSON.parse(text)]];
  } catch (whole) {
    return Array.from(linesOf(text), ([line, written], index) => {
      try {
        return [JSON.parse(written), line];
      } catch {
        const position = Number(/position (\d+)/.exec(String(whole))?.[1] ?? text.trimEnd().length);
        const place = index === 0 ? lineAt(text, position) : line;
        throw refusal(reading, place, text.split(/\r\n?|\n/)[place - 1].trim(), 'the JSON is damaged or cut short');
      }
    });
  }
}

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

function refuseErrorReply(value: unknown, reading: Reading, line: number): void {
  if (!isObject(value)) return;
  const hasError = Object.entries(value).some(
    ([key, item]) => ERROR_KEY.test(key) && item && (!isObject(item) || Object.keys(item).length > 0),
  );
  if (hasError || value.success === false || /^(?:error|fail\w*|[45]\d\d)$/i.test(String(value.status)))
    throw refusal(reading, line, JSON.stringify(value), 'it is an error reply, not a list');
}

/** An array of no more items than this may be a row. */
const MAX_ROW = 16;

/** Of a nested object, only a length can belong to the address beside it. */
function cellOf(value: unknown, name?: string): Cell {
  const scalar = !isObject(value) ? value : Array.isArray(value) ? '' : (value.length ?? value.len ?? value.bits ?? '');
  return { text: String(scalar), name };
}

export class JsonFeed {
  line = 1;
  private readonly reading: Reading;
  private readonly guard: ExtentGuard;
  private readonly keysWithEntries = new Set<string>();
  /** For each key, its first string that is no entry and yet may have been meant as one. */
  private readonly suspects = new Map<string, [text: string, line: number]>();
  /** For each key, how many of its strings are indicators of other kinds. */
  private readonly otherCounts = new Map<string, number>();

  constructor(reading: Reading) {
    this.reading = reading;
    this.guard = new ExtentGuard(reading);
  }

  read(value: unknown, wholeKey: string, hasPort = false): void {
    const key = wholeKey.slice(0, MAX_NAME_LENGTH);
    if (typeof value === 'string') this.readString(value, key, hasPort);
    else if (Array.isArray(value)) this.readArray(value, key);
    else if (isObject(value)) this.readObject(value);
  }

  end(): void {
    this.guard.end();
    for (const [key, [text, line]] of this.suspects)
      if (this.keysWithEntries.has(key)) addField(this.reading, line, text);
    for (const [key, count] of this.otherCounts) if (this.keysWithEntries.has(key)) this.reading.sink.passOver?.(count);
  }

  private readArray(items: readonly unknown[], key: string): void {
    const cells = items.length <= MAX_ROW && holdsEntries(key) ? items.map((item) => cellOf(item)) : [];
    const places = cells.flatMap(({ text }, place) => (isOneAddress(text) ? [place] : []));
    const [first, second] = places.map((place) => cells[place].text);
    const isMasked = places.length === 2 && second !== '255.255.255.255' && netmaskLength(first, second) !== undefined;
    if (isMasked) addFields(this.reading, this.line, [first, second]);
    else if (places.length === 2) checkEnds(this.reading, this.line, first, second);
    else if (places.length === 1) this.guard.see(this.line, first, cells, places[0]);
    items.forEach((item, place) => {
      if (!isMasked || !places.includes(place)) this.read(item, key);
    });
  }

  private readString(text: string, key: string, hasPort: boolean): void {
    const inside = entriesInside(text.trim(), hasPort);
    if (inside.length > 0 && mayHoldIndicators(key)) {
      for (const field of inside) addField(this.reading, this.line, field);
      this.keysWithEntries.add(key);
      return;
    }
    const plain = /[^\w.:/-]|\.\./.test(text) ? withPlainSpelling(withPlainBlanks(text)) : text;
    const entries = entriesOf(plain);
    if (entries.length > 0 && holdsEntries(key)) {
      addFields(this.reading, this.line, entries);
      if (entries.length === 2) checkEnds(this.reading, this.line, entries[0], entries[1]);
      if (entries.length === 1 && entries[0] !== plain) this.guard.see(this.line, entries[0], [{ text: plain }], 0);
      this.keysWithEntries.add(key);
    } else if (text !== '') this.noteOther(text, key);
  }

  /** Takes a string with no entry. It matters only if its key has entries elsewhere. */
  private noteOther(text: string, key: string): void {
    const isOther = isOtherIndicator(text.trim());
    const takesAnyKind = INDICATOR_NAME.test(key);
    if (!isOther && (NUMERIC.test(text) || (ADDRESS_NAME.test(key) && (!takesAnyKind || mayHoldAddress(text))))) {
      if (!this.suspects.has(key)) this.suspects.set(key, [text, this.line]);
    } else if (key !== 'name' && (isOther || takesAnyKind || mayHoldAddress(text))) {
      // STIX repeats an indicator as its name.
      this.otherCounts.set(key, (this.otherCounts.get(key) ?? 0) + 1);
    }
  }

  private readObject(object: Record<string, unknown>): void {
    const keys = Object.keys(object);
    const { sink } = this.reading;
    const label = sink.label && labelAmong(keys.map((key) => cellOf(object[key], key.slice(0, MAX_NAME_LENGTH))));
    sink.label?.(label ?? '');
    const addresses = keys.filter((key) => typeof object[key] === 'string' && isOneAddress(object[key]));
    const start = addresses.find((key) => START_NAME.test(key));
    const end = addresses.find((key) => key !== start && END_NAME.test(key));
    const { reading, line } = this;
    const textOf = (key: string): string => cellOf(object[key]).text;
    const size = addresses.length > 0 ? keys.find((key) => statesLength(key, textOf(key))) : undefined;
    const [first, second] = addresses.filter((key) => key !== size && holdsEntries(key));
    let used: string[] = [];
    if (start !== undefined && end !== undefined) {
      used = [start, end];
      addField(reading, line, used.map(textOf).join('-'));
    } else if (first !== undefined && size !== undefined) {
      const network = addresses.find((key) => key !== size && NETWORK_NAME.test(key)) ?? first;
      used = [network, size];
      addWithLength(reading, line, textOf(network), textOf(size));
    } else if (first !== undefined) {
      if (second !== undefined && !PARTY_NAME.test(second)) checkEnds(reading, line, textOf(first), textOf(second));
      this.guard.see(
        line,
        textOf(first),
        keys.map((key) => cellOf(object[key], key.slice(0, MAX_NAME_LENGTH))),
        keys.indexOf(first),
      );
    }
    const hasPort = typeof object.type === 'string' && PORT_TYPE.test(object.type);
    for (const key of keys) {
      const inside = entriesInside(key);
      const entries = inside.length > 0 ? [] : entriesOf(key);
      // An entry that is a key has its label for its value.
      sink.label?.((entries.length > 0 ? labelAmong([cellOf(object[key])]) : label) ?? '');
      for (const field of inside) addField(reading, line, field);
      addFields(reading, line, entries);
      if (entries.length === 1) this.guard.see(line, entries[0], [cellOf(key), cellOf(object[key])], 0);
      if (!used.includes(key)) this.read(object[key], key, hasPort);
    }
  }
}

export function readJsonFeed(text: string, reading: Reading): void {
  refuseDeepNesting(text, reading);
  const feed = new JsonFeed(reading);
  const documents = documentsOf(text, reading);
  try {
    for (const [value, line = 1] of documents) {
      refuseErrorReply(value, reading, line);
      feed.line = line;
      feed.read(value, '');
    }
    feed.end();
  } catch (error) {
    if (!(error instanceof AddressListError) || documents[0][1] !== undefined) throw error;
    // The parser keeps no places, so the entry is looked up.
    const place = Math.max(text.replaceAll('\\/', '/').indexOf(error.entry), 0);
    throw refusal(reading, lineAt(text.replaceAll('\\/', '/'), place), error.entry, error.reason);
  }
}
