// Redacts or annotates a body of lines, or of events in JSON. Each function appends to `out`, and returns the number of matches.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { asBuffer } from '../../core/platform/node.js';
import {
  BACKSLASH,
  CLOSE_BRACE,
  COLON,
  hexPair,
  isLineEnd,
  isWord,
  LF,
  LOWER_U,
  OPEN_BRACE,
  QUOTE,
  SPACE,
} from '../../kernel/ascii.js';
import type { Annotator } from '../../operations/annotate/annotator.js';
import { LineAnnotator } from '../../operations/annotate/line-annotator.js';
import { rewritingScanner } from '../../operations/rewrite/rewrite.js';
import type { Rewriting } from '../../operations/rewrite/rewriter.js';
import { headOf, type Syntax, syntaxOf } from '../../operations/rewrite/shape/syntax.js';
import { ESCAPED_ZERO, redactWideText, writeInPieces } from '../../operations/values/wide-text.js';
import { type AnnotationLimits, bytesPerFinding, tooLarge } from '../otlp/annotation-limits.js';
import { LARGE, MAX_KEYS } from '../otlp/room.js';
import { RequestError } from '../otlp/tree.js';
import { forEachEvent } from './json-events.js';

const EVENTS_AT_ONCE = 64 * 1024;
const MESSAGE_OPENING = Buffer.from('{"message":');
/** A string that starts a line or an array, or an object's first key. */
const SIGN_OF_JSON = /^(?:\xef\xbb\xbf)?[\s[\d,]*"|[{[]\s*"/;
const MARKS = Buffer.from('.:%@-');

/** JSON may escape any character of an address, as in `192\u002e0.2.1`. The plain one means the same. */
export function withPlainMarks(json: Uint8Array): Uint8Array {
  if (!asBuffer(json).includes('\\u00')) return json;
  const plain = Buffer.allocUnsafe(json.length);
  let length = 0;
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    const isEscape =
      byte === BACKSLASH && json[at + 1] === LOWER_U && at + 5 < json.length && hexPair(json, at + 2) === 0;
    const meant = isEscape ? hexPair(json, at + 4) : 0;
    if (meant > 0 && meant < 0x80 && (isWord(meant) || MARKS.includes(meant))) {
      plain[length++] = meant;
      at += 5;
    } else {
      plain[length++] = byte;
      if (byte === BACKSLASH && json[at + 1] === BACKSLASH) plain[length++] = json[++at];
    }
  }
  return plain.subarray(0, length);
}

/** The same for a text, in those of its lines that hold JSON. */
export function withPlainMarksInJsonLines(text: Uint8Array): Uint8Array {
  const bytes = asBuffer(text);
  const plain = new ByteBuffer();
  let copied = 0;
  for (let at = bytes.indexOf('\\u00'); at >= 0; ) {
    const start = bytes.lastIndexOf(LF, at) + 1;
    const end = bytes.indexOf(LF, at) + 1 || bytes.length;
    if (SIGN_OF_JSON.test(bytes.toString('latin1', start, end))) {
      if (copied === 0) plain.reserve(text.length);
      plain.append(text, copied, start);
      plain.append(withPlainMarks(text.subarray(start, end)));
      copied = end;
    }
    at = bytes.indexOf('\\u00', end);
  }
  if (copied === 0) return text;
  plain.append(text, copied);
  return plain.contents();
}

/** Blank ones do not count. */
export function countLines(body: Uint8Array): number {
  const bytes = asBuffer(body);
  let count = 0;
  for (let at = 0; at < bytes.length; ) {
    if (bytes[at] <= SPACE) at++;
    else {
      count++;
      at = bytes.indexOf(LF, at) + 1 || bytes.length;
    }
  }
  return count;
}

/** Counts the keys of the objects that are open at once. It takes broken JSON too, as redaction does. */
function refuseManyKeys(body: Uint8Array): void {
  const keysOutside: number[] = [];
  for (let at = 0, keys = 0, last = 0; at < body.length; at++) {
    const byte = body[at];
    if (byte === QUOTE)
      for (at++; at < body.length && body[at] !== QUOTE && body[at] !== LF; ) at += body[at] === BACKSLASH ? 2 : 1;
    // A record that starts a line ends one that was cut short.
    else if (byte === OPEN_BRACE && body[at - 1] === LF) [keysOutside.length, keys] = [0, 0];
    if (byte === OPEN_BRACE && keysOutside.length < MAX_KEYS) keysOutside.push(keys);
    else if (byte === CLOSE_BRACE) keys = keysOutside.pop() ?? 0;
    else if (byte === COLON && last === QUOTE && keysOutside.length > 0 && ++keys > MAX_KEYS)
      throw new RequestError(413, `an object has over ${MAX_KEYS} keys`);
    if (byte > SPACE) last = byte;
  }
}

export function redactLines(out: ByteBuffer, body: Uint8Array, work: Rewriting, syntax?: Syntax): number {
  if (body.length > LARGE && (syntax ?? syntaxOf('', headOf(body), true)) === 'json') refuseManyKeys(body);
  let matches = 0;
  const rewriting = { ...work, onReplace: () => void matches++ };
  const scanner = rewritingScanner(rewriting, out, undefined, undefined, { name: '', syntax });
  const push = (piece: Uint8Array): void => scanner.push(piece);
  const mayBeWide = asBuffer(body).includes(ESCAPED_ZERO);
  if (mayBeWide || body.length > LARGE) {
    if (mayBeWide) redactWideText(rewriting, body, false, push);
    else writeInPieces(body, push);
    scanner.end();
  } else scanner.end(body);
  return matches;
}

export function annotateLines(out: ByteBuffer, body: Uint8Array, work: Annotator, limits: AnnotationLimits): number {
  const maxInLine = work.needsOnlyAddresses ? Infinity : limits.maxHeld / bytesPerFinding(work.hasDetails);
  let [matches, lineStart, matchesBefore] = [0, out.length, 0];
  const annotator = new LineAnnotator(work, out, undefined, () => {
    // A line's findings are held until it is written.
    if (out.length !== lineStart) [lineStart, matchesBefore] = [out.length, matches];
    if (++matches - matchesBefore > maxInLine) throw tooLarge();
  });
  writeInPieces(body, (piece) => {
    annotator.push(piece);
    if (out.length - body.length > limits.maxGrowth) throw tooLarge();
  });
  annotator.end();
  return matches;
}

/** Events are annotated as lines, many at once. All that stands between them stays as it is. */
export function annotateEvents(
  out: ByteBuffer,
  body: Uint8Array,
  work: Annotator,
  limits: AnnotationLimits,
  onEvent: () => void,
): number {
  const [lines, annotated] = [new ByteBuffer(), new ByteBuffer()];
  const events: number[] = [];
  let [matches, copied] = [0, 0];
  const flush = (): void => {
    matches += annotateLines(annotated, lines.contents(), work, limits);
    for (let event = 0, start = 0; event < events.length; event += 2) {
      const end = annotated.bytes.indexOf(LF, start);
      out.append(body, copied, events[event]);
      out.append(annotated.bytes, start, end);
      copied = events[event + 1];
      start = end + 1;
    }
    lines.length = annotated.length = events.length = 0;
    if (out.length - copied > limits.maxGrowth) throw tooLarge();
  };
  forEachEvent(body, (start, end) => {
    onEvent();
    const isString = body[start] === QUOTE;
    if (isString) lines.append(MESSAGE_OPENING);
    lines.reserve(end - start + 1);
    for (let at = start; at < end; at++) lines.bytes[lines.length++] = isLineEnd(body[at]) ? SPACE : body[at];
    if (isString) lines.appendByte(CLOSE_BRACE);
    lines.appendByte(LF);
    events.push(start, end);
    if (lines.length >= EVENTS_AT_ONCE) flush();
  });
  flush();
  out.append(body, copied);
  return matches;
}
