// Node turns the bytes of an argument that are no UTF-8 into U+FFFD. Linux still has them as they came.

import { readFileSync } from 'node:fs';

export const isGarbled = (text: string): boolean => text.includes('\ufffd');

/** Different arguments may have become the same text. This counts how many of them have been asked for. */
const asked = new Map<string, number>();

/** The path that was meant by an argument of this process. */
export function pathOfArgument(text: string): string | Buffer {
  if (!isGarbled(text)) return text;
  try {
    const args = readFileSync('/proc/self/cmdline', 'latin1').split('\0');
    const meant = args
      .flatMap((arg) => (arg.includes('=') ? [arg, arg.slice(arg.indexOf('=') + 1)] : [arg]))
      .map((arg) => Buffer.from(arg, 'latin1'))
      .filter((bytes) => bytes.toString() === text);
    const turn = asked.get(text) ?? 0;
    asked.set(text, turn + 1);
    return meant[turn % meant.length] ?? text;
  } catch {
    return text;
  }
}
