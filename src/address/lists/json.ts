// JSON and JSON lines: every string that is an entry, wherever it stands.

import {
  ADDRESS_NAME,
  addField,
  addFields,
  END_NAME,
  entriesOf,
  isOneAddress,
  LENGTH_NAME,
  lineAt,
  linesOf,
  START_NAME,
  VERSION_NAME,
} from './fields.js';
import { AddressListError, type Reading, refusal } from './reader.js';

export const JSON_START = /^\s*(?:\{|\[\s*[[{"\]])/;
const ERROR_KEY = /^(?:errors?|error_?(?:code|message|description))$/i;
const NUMERIC = /^\d+\.[\d./]*$/;
/** What is said about an entry may name another address. */
const REMARK_NAME = /comment|descr|remark|message|reason|note/i;

/** A value, and the line that it is on where the file has one on each. */
type Document = [value: unknown, line?: number];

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

class JsonFeed {
  line = 1;
  private readonly reading: Reading;
  private readonly keysWithEntries = new Set<string>();
  /** For each key, its first string that is no entry and yet may have been meant as one. */
  private readonly suspects = new Map<string, [text: string, line: number]>();

  constructor(reading: Reading) {
    this.reading = reading;
  }

  read(value: unknown, key: string): void {
    if (typeof value === 'string') this.readString(value, key);
    else if (Array.isArray(value)) for (const item of value) this.read(item, key);
    else if (isObject(value)) this.readObject(value);
  }

  end(): void {
    for (const [key, [text, line]] of this.suspects)
      if (this.keysWithEntries.has(key)) addField(this.reading, line, text);
  }

  private readString(text: string, key: string): void {
    const entries = entriesOf(text);
    if (entries.length > 0 && !VERSION_NAME.test(key) && !REMARK_NAME.test(key)) {
      addFields(this.reading, this.line, entries);
      this.keysWithEntries.add(key);
    } else if (text !== '' && !this.suspects.has(key) && (NUMERIC.test(text) || ADDRESS_NAME.test(key))) {
      this.suspects.set(key, [text, this.line]);
    }
  }

  private readObject(object: Record<string, unknown>): void {
    const keys = Object.keys(object);
    const addresses = keys.filter((key) => typeof object[key] === 'string' && isOneAddress(object[key]));
    const start = addresses.find((key) => START_NAME.test(key));
    const end = addresses.find((key) => key !== start && END_NAME.test(key));
    const size =
      addresses.length > 0
        ? keys.find((key) => key !== addresses[0] && /mask|prefix|cidr/i.test(key) && LENGTH_NAME.test(key))
        : undefined;
    let used: string[] = [];
    if (start !== undefined && end !== undefined) used = [start, end];
    else if (size !== undefined && /^[\d.]+$/.test(String(object[size]))) used = [addresses[0], size];
    if (used.length > 0)
      addField(this.reading, this.line, used.map((key) => object[key]).join(used[1] === end ? '-' : '/'));
    for (const key of keys) {
      addFields(this.reading, this.line, entriesOf(key));
      if (!used.includes(key)) this.read(object[key], key);
    }
  }
}

export function readJsonFeed(text: string, reading: Reading): void {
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
