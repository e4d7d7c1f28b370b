// The reply that redacts a message. The mark `$!ipsift!redacted` is given only when no property keeps any part of an
// address, so that a configuration can hold back all other messages.

import { asBuffer } from '../../core/platform/node.js';
import type { Rewriting } from '../../operations/rewrite/rewriter.js';
import { rewriteText } from '../../operations/values/texts.js';
import { type MapText, mapTexts } from '../../operations/values/walk.js';
import { rewriteMessage } from '../../operations/values/wide-text.js';
import { type Answerer, type Properties, variablesOf } from './protocol.js';

type Redact = (text: string) => string;
type Texts = Record<string, string>;

/** What a reply can change. `rawmsg` comes first, because setting it resets `msg`. */
const SETTABLE = [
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
/** These are cut from the tag, and stay as they are whatever the reply says. */
const FIXED = ['app-name', 'programname'];
const DEFAULT_MAX_MESSAGE_SIZE = 8096;
const MARK = { ipsift: { redacted: 'yes' } };
/** By default rsyslog escapes each control character that it receives. */
const RECEIVED_ZERO = '#000';
const RECEIVED_WIDE_TEXT = /#000.#000/;
/** RFC 3164's tag, as rsyslog reads it. */
const TAG = /^[^: ]*:?/;

/** The parser ends the tag at the first colon, even inside an address, so the tag and the text are read as one. */
function redactTagAndText(tag: string, text: string, redact: Redact): [tag: string, text: string] {
  const whole = redact(tag + text);
  const tagEnd = whole.startsWith(tag) ? tag.length : (TAG.exec(whole)?.[0].length ?? 0);
  // Apart, neither can pass for the other's context.
  if (text.startsWith(' ') && whole.startsWith(redact(tag))) return [redact(tag), redact(text)];
  return [whole.slice(0, tagEnd), whole.slice(tagEnd)];
}

/** rsyslog keeps `msg` at a fixed offset in `rawmsg`, so the header before it must keep its length. */
function fitHeader(header: string, redacted: string): string {
  if (redacted.length <= header.length) return redacted.padEnd(header.length);
  let [start, tail] = [0, 0];
  while (start < header.length && header[start] === redacted[start]) start++;
  while (start + tail < header.length && header.at(-1 - tail) === redacted.at(-1 - tail)) tail++;
  // Whole words go, since an address and its replacement may start or end alike.
  const from = header.lastIndexOf(' ', start - 1) + 1;
  const to = `${header} `.indexOf(' ', header.length - tail);
  return header.slice(0, from) + header.slice(from, to).replace(/[^ ]/g, '*') + header.slice(to);
}

function redactTexts(texts: Texts, redact: Redact): Texts {
  const { rawmsg, msg, syslogtag } = texts;
  const clean: Texts = {};
  if (rawmsg !== undefined && msg !== undefined && rawmsg.endsWith(msg)) {
    const tag = syslogtag !== undefined && rawmsg.endsWith(syslogtag + msg) ? syslogtag : '';
    const header = rawmsg.slice(0, rawmsg.length - msg.length);
    const beforeTag = redact(header.slice(0, header.length - tag.length));
    if (tag === '') clean.msg = redact(msg);
    else [clean.syslogtag, clean.msg] = redactTagAndText(tag, msg, redact);
    clean.rawmsg = fitHeader(header, beforeTag + (clean.syslogtag ?? '')) + clean.msg;
  }
  for (const name of SETTABLE) if (name in texts) clean[name] ??= redact(texts[name]);
  return clean;
}

function refuseFixedAddress(texts: Texts, clean: Texts, redact: Redact): void {
  for (const name of FIXED) {
    const text = texts[name];
    if (text === undefined) continue;
    const isPartOfAddress = texts.syslogtag?.startsWith(text) && !clean.syslogtag.startsWith(text);
    if (isPartOfAddress || redact(text) !== text) throw new Error(`${name} holds an address, and cannot be changed`);
  }
}

function changedTexts(texts: Texts, clean: Texts): Texts {
  const changes = Object.fromEntries(
    SETTABLE.filter((name) => clean[name] !== texts[name]).map((name) => [name, clean[name]]),
  );
  if ('rawmsg' in changes && 'msg' in clean) changes.msg = clean.msg;
  return changes;
}

/** Setting `msg` also sets the end of `rawmsg`, and the other way round, so a long text need not be sent twice. */
function withTextOnce(changes: Texts, texts: Texts): Texts {
  const { rawmsg, msg, ...others } = changes;
  if (rawmsg === undefined || msg === undefined || !texts.rawmsg.endsWith(texts.msg)) return changes;
  const header = rawmsg.slice(0, rawmsg.length - msg.length);
  return texts.rawmsg.startsWith(header) ? { msg, ...others } : { rawmsg, ...others };
}

function changedVariables(variables: Properties, redact: MapText): Properties {
  const clean = mapTexts(variables, redact) as Properties;
  // A reply is merged into `$!` and cannot remove a name. The configuration has to put the whole tree in its place.
  if (Object.keys(variables).some((key) => !Object.hasOwn(clean, key))) {
    return { ipsift: { error: 'the name of a variable holds an address', variables: { ...clean, ...MARK } } };
  }
  const isChanged = ([key, value]: [string, unknown]): boolean =>
    JSON.stringify(value) !== JSON.stringify(variables[key]);
  return { ...Object.fromEntries(Object.entries(clean).filter(isChanged)), ...MARK };
}

function inBytes(text: string, change: (bytes: Uint8Array) => Uint8Array): string {
  if (!text.includes('\0') && RECEIVED_WIDE_TEXT.test(text))
    return inBytes(text.replaceAll(RECEIVED_ZERO, '\0'), change).replaceAll('\0', RECEIVED_ZERO);
  return asBuffer(change(Buffer.from(text, 'latin1'))).toString('latin1');
}

export function redactingAnswerer(rewriting: Rewriting): Answerer {
  const redact: Redact = (text) => inBytes(text, (bytes) => rewriteMessage(rewriting, bytes, undefined, true));
  const redactVariable: MapText = (text, place) =>
    typeof text === 'string'
      ? (inBytes(text, (bytes) => rewriteText(rewriting, bytes, place, true)) as typeof text)
      : rewriteText(rewriting, text, place);
  return (message) => {
    const texts = Object.fromEntries(Object.entries(message).filter(([, value]) => typeof value === 'string')) as Texts;
    const clean = redactTexts(texts, redact);
    refuseFixedAddress(texts, clean, redact);
    const changes = changedTexts(texts, clean);
    const variables = { '$!': changedVariables(variablesOf(message), redactVariable) };
    const reply = { ...changes, ...variables };
    return JSON.stringify(reply).length < DEFAULT_MAX_MESSAGE_SIZE
      ? reply
      : { ...withTextOnce(changes, texts), ...variables };
  };
}
