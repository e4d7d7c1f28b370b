// Redacts the line of JSON that a logger has made. It is never parsed, which would cost big integers and repeated keys.

import { rewriteWhole } from '../operations/rewrite/rewrite.js';
import type { Rewriting } from '../operations/rewrite/rewriter.js';
import { KeysApart } from '../operations/values/keys-apart.js';
import { NO_FIELD, rewriteText } from '../operations/values/texts.js';

export interface LineRedactor {
  line(line: string): string;
  /** For a text that stands in no field. */
  text(text: string): string;
}

/** The numbers of a `Buffer`, and the members of a `Uint8Array`. In a message, their quotes are escaped. */
const BUFFER_DATA = /(?<="data\\{0,7}":\[)\d[\d,]*\d/g;
const INDEXED_BYTES = /\{(\\*")0\1:\d[\d,:"\\]*\d(?=[,}])/g;
const KEY_THAT_IS_NO_WORD = /":(?<![{,]"\w*":)/;
const STRING_OR_BRACE = /"([^"\\]*(?:\\.[^"\\]*)*)"(:?)|[{}]/g;

/** The redacted bytes, if the numbers are bytes and hold an address. */
function changedBytes(rewriting: Rewriting, texts: readonly string[]): number[] | undefined {
  const bytes = Uint8Array.from(texts, Number);
  if (bytes.join() !== texts.join()) return undefined;
  const clean = rewriteText(rewriting, bytes, NO_FIELD);
  return Buffer.compare(bytes, clean) === 0 ? undefined : [...clean];
}

function redactBytes(rewriting: Rewriting, line: string): string {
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

/** Both have the same strings and braces, in the same order. */
function withKeysApart(line: string, clean: string): string {
  const open: { keys: string[]; apart?: KeysApart }[] = [];
  const members = Array.from(line.matchAll(STRING_OR_BRACE), ([token, key, colon]) => {
    if (token === '{') open.push({ keys: [] });
    else if (token === '}') open.pop();
    else if (colon) open.at(-1)?.keys.push(key);
    return { key, object: colon ? open.at(-1) : undefined };
  });
  let index = 0;
  return clean.replace(STRING_OR_BRACE, (token, wanted: string) => {
    const { key, object } = members[index++] ?? {};
    if (object === undefined || wanted === key) return token;
    object.apart ??= new KeysApart(object.keys);
    return `"${wanted}${object.apart.suffixFor(wanted)}":`;
  });
}

export function jsonLineRedactor(rewriting: Rewriting): LineRedactor {
  return {
    line(written) {
      const line = redactBytes(rewriting, written);
      const clean = rewriteWhole(rewriting, line) as string;
      return clean !== line && KEY_THAT_IS_NO_WORD.test(line) ? withKeysApart(line, clean) : clean;
    },
    text: (text) => rewriteText(rewriting, text, NO_FIELD),
  };
}
