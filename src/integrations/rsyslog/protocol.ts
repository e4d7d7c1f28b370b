// rsyslog's mmexternal: a line in for each message, and a JSON line of changed properties out.
// Lines are held as Latin-1, one character a byte, since a message need not be UTF-8.

import type { Readable } from 'node:stream';
import split2 from 'split2';
import type { Annotator } from '../../annotate/annotator.js';
import { ByteBuffer } from '../../bytes/byte-buffer.js';
import type { Redactor } from '../../rewrite/rewrite.js';

export const INTERFACES = ['msg', 'rawmsg', 'fulljson'] as const;
export type Interface = (typeof INTERFACES)[number];

type Properties = Record<string, unknown>;
export type Answerer = (message: Properties) => Properties;

/** What a reply can change and can hold an address. `rawmsg` comes first, because setting it resets `msg`. */
const TEXT_PROPERTIES = [
  'rawmsg',
  'msg',
  'hostname',
  'fromhost',
  'fromhost-ip',
  'syslogtag',
  'procid',
  'msgid',
  'structured-data',
];
const FULL_JSON_START = /^\{ ?"msg": ?".*"rawmsg": ?"/s;

const isObject = (value: unknown): value is Properties => typeof value === 'object' && value !== null;
const variablesOf = (message: Properties): Properties => (isObject(message['$!']) ? message['$!'] : {});
const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

/** An escape past ASCII stands for a character, and must become bytes like the text around it. */
function parseAsBytes(json: string): Properties {
  const escapes = /\\\\|(?:\\u(?!00[0-7])[\da-f]{4})+/gi;
  return JSON.parse(json.replace(escapes, (text) => (text.length === 2 ? text : asBytes(JSON.parse(`"${text}"`)))));
}

export const errorReply = (error: string): string => `${JSON.stringify({ '$!': { ipsift: { error } } })}\n`;

/** The mark `$!ipsift!redacted` is what lets a configuration hold back a message that did not pass through here. */
export function redactingAnswerer(redact: Redactor): Answerer {
  const redactValue = (value: unknown): unknown => {
    if (typeof value === 'string') return redact(Buffer.from(value, 'latin1')).toString('latin1');
    if (!isObject(value)) return value;
    if (Array.isArray(value)) return value.map(redactValue);
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, redactValue(item)]));
  };
  const changesTo = (properties: Properties, keys: readonly string[]): Properties =>
    Object.fromEntries(
      keys
        .map((key) => [key, redactValue(properties[key])] as const)
        .filter(([key, value]) => JSON.stringify(value) !== JSON.stringify(properties[key])),
    );
  return (message) => {
    const variables = variablesOf(message);
    const changes = changesTo(message, TEXT_PROPERTIES);
    if ('rawmsg' in changes && 'msg' in message) changes.msg ??= message.msg;
    return { ...changes, '$!': { ...changesTo(variables, Object.keys(variables)), ipsift: { redacted: 'yes' } } };
  };
}

export function annotatingAnswerer(annotator: Annotator): Answerer {
  const out = new ByteBuffer();
  return (message) => {
    const { related, observables } = variablesOf(message);
    const event = JSON.stringify({ message: message.msg ?? message.rawmsg, related, observables });
    out.length = 0;
    annotator.annotate(out, Buffer.from(Buffer.from(event, 'latin1').toString()));
    const { message: _, ...fields } = JSON.parse(out.contents().toString('latin1'));
    return Object.keys(fields).length > 0 ? { '$!': fields } : {};
  };
}

function reply(line: string, answer: Answerer, chosen: Interface | undefined): string {
  try {
    const kind = chosen ?? (FULL_JSON_START.test(line) ? 'fulljson' : 'msg');
    return `${JSON.stringify(answer(kind === 'fulljson' ? parseAsBytes(line) : { [kind]: line }))}\n`;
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
  chosen?: Interface,
): Promise<void> {
  for await (const line of input.setEncoding('latin1').pipe(split2('\n')))
    write(Buffer.from(reply(line, answer, chosen), 'latin1'));
}
