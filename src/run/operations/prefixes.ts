import type { Input } from '../../files/walk.js';
import type { LinePrefix } from '../../operations/print/lines.js';
import { printable } from '../../operations/print/printable.js';

export interface PrefixChoice {
  readonly name?: boolean;
  readonly line?: boolean;
  readonly offset?: boolean;
  readonly isForTerminal: boolean;
}

/** A name's own bytes, so that a program can open the file; but on a terminal, no control characters. */
export function nameBytes({ name, path }: Input, { isForTerminal }: PrefixChoice): Buffer {
  return Buffer.from(isForTerminal ? printable(name) : (path ?? name));
}

export function prefixFor(input: Input, choice: PrefixChoice): LinePrefix | undefined {
  if (!(choice.name || choice.line || choice.offset)) return undefined;
  const name = choice.name ? nameBytes(input, choice) : undefined;
  return { name, line: choice.line, offset: choice.offset };
}
