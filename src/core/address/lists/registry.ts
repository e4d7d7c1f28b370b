// The delegated files of the regional registries, and CAIDA's pfx2as.

import { utf8Bytes } from '#platform';
import { addField, linesOf, readField } from './fields.js';
import { readPlainList } from './plain.js';
import { type Reading, refusal } from './reader.js';
import { rangeOfCount } from './spelling.js';

/** `registry|country|type|start|value|date|status`, also as a spreadsheet saves it. */
export const DELEGATED_ROW =
  /^[ "]*[a-z-]+"?([|,;\t])"?(?:[a-z]{2}|\*)?"?\1"?(?:asn|ipv[46])"?\1"?[\da-f.:*]+"?\1"?\d/im;
const VERSION_ROW = /^"?\d(?:\.\d+)?"?[|,;\t]"?[a-z]/i;
const FULL_ROW = 7;
/** An origin may be several systems, joined by `_` or `,`. */
const PFX2AS_ROW = /^"?([\da-f.:]+)"?([\t ])\s*"?(\d{1,3})"?\2\s*"?\d[\d_,.]*"?$/i;
const SAMPLED_ROWS = 200;

/** The value is a count for IPv4, which need be no power of two, and a prefix length for IPv6. */
export const delegatedEntry = (start: string, value: string): string =>
  start.includes(':') ? `${start}/${value}` : rangeOfCount(start, Number(value));

export function readDelegated(text: string, reading: Reading): void {
  let width = 0;
  /** By type: its summary row, and how many of the rows that it announces are still to come. */
  const summaries = new Map<string, { line: number; written: string; left: number }>();
  for (const [line, written] of linesOf(text)) {
    const cells = written.split(/[|,;\t]/).map((cell) => cell.replace(/^[ "]+|(?<![ "])[ "]+$/g, ''));
    const [, , type = '', start, value] = cells;
    if (!/^(?:asn|ipv[46])$/i.test(type)) {
      const isTitle = width === 0 && !/\d\.\d+\.\d|::/.test(written);
      if (!isTitle && !VERSION_ROW.test(written)) readPlainList(utf8Bytes(written), reading, line);
    } else if (start === '*') {
      summaries.set(type, { line, written, left: (summaries.get(type)?.left ?? 0) + Number(value) });
    } else {
      const summary = summaries.get(type);
      if (summary !== undefined) summary.left--;
      width ||= Math.min(cells.length, FULL_ROW);
      if (cells.length < width) throw refusal(reading, line, written, 'the row is cut short');
      if (/^asn$/i.test(type)) continue;
      const reason = readField(start) ?? (/^[1-9]\d*$/.test(value) ? undefined : 'its count or length is no number');
      if (reason !== undefined) throw refusal(reading, line, written, reason);
      addField(reading, line, delegatedEntry(start, value));
    }
  }
  for (const [type, { line, written, left }] of summaries)
    if (left > 0 && !/^asn$/i.test(type))
      throw refusal(reading, line, written, `${left} of these rows are missing; if that is meant, remove the summary`);
}

/** The network of a row `address length AS`, if it has no host bits set, as a host with two counts would. */
export function pfx2asEntry(written: string): string | undefined {
  const [, address, , length] = PFX2AS_ROW.exec(written) ?? [];
  return address !== undefined && readField(`${address}/${length}`, true) === undefined
    ? `${address}/${length}`
    : undefined;
}

/** Returns false, with nothing read, where the text is no pfx2as. */
export function readPfx2as(text: string, reading: Reading): boolean {
  let sampled = 0;
  for (const [, written] of linesOf(text)) {
    if (pfx2asEntry(written) === undefined) return false;
    if (++sampled === SAMPLED_ROWS) break;
  }
  for (const [line, written] of linesOf(text)) {
    const [, address, , length] = PFX2AS_ROW.exec(written) ?? [];
    if (address === undefined) throw refusal(reading, line, written, 'expected an address, a prefix length and an AS');
    addField(reading, line, address, Number(length));
  }
  return true;
}
