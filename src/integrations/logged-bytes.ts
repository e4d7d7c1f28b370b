// Bytes in a logger's line of JSON are numbers, in which a scan sees no address.

import type { Rewriting } from '../operations/rewrite/rewriter.js';
import { NO_FIELD, rewriteText } from '../operations/values/texts.js';

/** The numbers of a `Buffer`, and the members of a `Uint8Array`. In a message, their quotes are escaped. */
const BUFFER_DATA = /(?<="data\\{0,7}":\[)\d[\d,]*\d/g;
const INDEXED_BYTES = /\{(\\*")0\1:\d[\d,:"\\]*\d(?=[,}])/g;

/** The redacted bytes, if the numbers are bytes and hold an address. */
function changedBytes(rewriting: Rewriting, texts: readonly string[]): number[] | undefined {
  const bytes = Uint8Array.from(texts, Number);
  if (bytes.join() !== texts.join()) return undefined;
  const clean = rewriteText(rewriting, bytes, NO_FIELD);
  return Buffer.compare(bytes, clean) === 0 ? undefined : [...clean];
}

export function redactLoggedBytes(rewriting: Rewriting, line: string): string {
  const inBuffer = (data: string): string => changedBytes(rewriting, data.split(','))?.join() ?? data;
  const inArray = (members: string, quote: string): string => {
    // For an entry with a cycle, pino sorts the indexes as texts.
    const pairs = [...members.matchAll(/(\d+)\\*":(\d+)/g)].sort((a, b) => Number(a[1]) - Number(b[1]));
    const bytes = changedBytes(
      rewriting,
      pairs.map((pair) => pair[2]),
    );
    return bytes ? `{${bytes.map((byte, index) => `${quote}${index}${quote}:${byte}`).join()}` : members;
  };
  const text = line.includes('Buffer') ? line.replace(BUFFER_DATA, inBuffer) : line;
  return text.includes('"0') ? text.replace(INDEXED_BYTES, inArray) : text;
}
