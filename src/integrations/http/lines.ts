// Redacts or annotates a body of lines, or of events in JSON. Each function appends to `out`, and returns the number of matches.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { asBuffer } from '../../core/platform/node.js';
import { BACKSLASH, hexPair, isLineEnd, isWord, LF, LOWER_U, SPACE } from '../../kernel/ascii.js';
import type { Annotator } from '../../operations/annotate/annotator.js';
import { LineAnnotator } from '../../operations/annotate/line-annotator.js';
import { rewritingScanner } from '../../operations/rewrite/rewrite.js';
import type { Rewriting } from '../../operations/rewrite/rewriter.js';
import type { Syntax } from '../../operations/rewrite/shape/syntax.js';
import { ESCAPED_ZERO, redactWideText, writeInPieces } from '../../operations/values/wide-text.js';
import { type AnnotationLimits, bytesPerFinding, tooLarge } from '../otlp/annotation-limits.js';
import { LARGE } from '../otlp/room.js';
import { forEachEvent } from './json-events.js';

const EVENTS_AT_ONCE = 64 * 1024;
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

export function redactLines(out: ByteBuffer, body: Uint8Array, work: Rewriting, syntax?: Syntax): number {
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
export function annotateEvents(out: ByteBuffer, body: Uint8Array, work: Annotator, limits: AnnotationLimits): number {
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
    lines.reserve(end - start + 1);
    for (let at = start; at < end; at++) lines.bytes[lines.length++] = isLineEnd(body[at]) ? SPACE : body[at];
    lines.appendByte(LF);
    events.push(start, end);
    if (lines.length >= EVENTS_AT_ONCE) flush();
  });
  flush();
  out.append(body, copied);
  return matches;
}
