// rsyslog's mmexternal: a line in for each message, and a JSON line of changed properties out.
// Lines are held as Latin-1, one character a byte, since a message need not be UTF-8.

import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import split2 from 'split2';

export const INTERFACES = ['msg', 'rawmsg', 'fulljson'] as const;
export type Interface = (typeof INTERFACES)[number];

export type Properties = Record<string, unknown>;
export type Answerer = (message: Properties) => Properties;

const FULL_JSON_START = /^\{ ?"msg": ?".*"rawmsg": ?"/s;

export const isObject = (value: unknown): value is Properties => typeof value === 'object' && value !== null;
export const variablesOf = (message: Properties): Properties => (isObject(message['$!']) ? message['$!'] : {});
const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

/** An escape past ASCII stands for a character, and must become bytes like the text around it. */
function parseAsBytes(json: string): Properties {
  const escapes = /\\\\|(?:\\u(?!00[0-7])[\da-f]{4})+/gi;
  return JSON.parse(json.replace(escapes, (text) => (text.length === 2 ? text : asBytes(JSON.parse(`"${text}"`)))));
}

export const errorReply = (error: string): string => `${JSON.stringify({ '$!': { ipsift: { error } } })}\n`;

export interface ServeOptions {
  /** By default each line's own form decides between `msg` and `fulljson`. */
  readonly input?: Interface;
  /** In bytes. A longer reply becomes an error. */
  readonly maxReply?: number;
}

function reply(line: string, answer: Answerer, { input, maxReply = Infinity }: ServeOptions): string {
  try {
    const kind = input ?? (FULL_JSON_START.test(line) ? 'fulljson' : 'msg');
    const text = `${JSON.stringify(answer(kind === 'fulljson' ? parseAsBytes(line) : { [kind]: line }))}\n`;
    return text.length > maxReply ? errorReply('the reply is longer than --max-reply') : text;
  } catch (error) {
    // A parser's message would quote the text.
    return asBytes(
      errorReply(error instanceof SyntaxError ? 'the message is not in the fulljson form' : (error as Error).message),
    );
  }
}

/** Answers each line with exactly one, until the input ends. */
export async function serveRsyslog(
  input: Readable,
  write: (bytes: Buffer) => void,
  answer: Answerer,
  options: ServeOptions,
): Promise<void> {
  await pipeline(input.setEncoding('latin1'), split2('\n'), async (lines) => {
    for await (const line of lines) write(Buffer.from(reply(line, answer, options), 'latin1'));
  });
}
