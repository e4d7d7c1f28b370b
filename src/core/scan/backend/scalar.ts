// The kernel in plain TypeScript. It gives the same results as kernel/assembly.

import {
  COLON,
  CR,
  DOT,
  isDigit,
  isLineEnd,
  LF,
  LOWER_CASE_BIT,
  LOWER_V,
  NOT_ASCII,
  OPEN_BRACKET,
  SECTION_SIGN,
  SPACE,
  TAB,
} from '../../../kernel/ascii.js';
import { labelRows } from '../../../kernel/fields/label-rows.js';
import { findRows } from '../../../kernel/find-rows.js';
import { keepWanted } from '../../../kernel/keep-wanted.js';
import { PADDING } from '../../../kernel/layout.js';
import { anchors, memoryBytes, text, wideText } from '../../../kernel/memory.js';
import { printAddresses } from '../../../kernel/print-addresses.js';
import { foldRepeats } from '../../../kernel/repeats.js';
import type { Kernel } from './kernel.js';
import { addDashedHosts, findClues, findVersion1Rows, noteTokens } from './scalar-opt-in.js';

const ESCAPE = 0x1b;

/** Whether `links` more dots follow the one at `at`, each 2 to 4 bytes after the last. */
function startsDotChain(at: number, links: number): boolean {
  if (links === 0) return true;
  for (let next = at + 2; next <= at + 4; next++)
    if (text[next] === DOT && startsDotChain(next, links - 1)) return true;
  return false;
}

/** The same for colons 2 to 5 bytes apart, where "::" completes a chain early. */
function startsColonChain(at: number, links: number): boolean {
  if (links === 0 || text[at + 1] === COLON) return true;
  for (let next = at + 2; next <= at + 5; next++)
    if (text[next] === COLON && startsColonChain(next, links - 1)) return true;
  return false;
}

export const scalarKernel: Kernel = {
  backend: 'scalar',
  findAddresses: (first, last, ...rest) => findRows(scalarKernel.findAnchors(first, last), ...rest),
  findVersion1Addresses: (first, last, ...rest) => findVersion1Rows(scalarKernel.findAnchors(first, last), ...rest),
  printAddresses,
  foldRepeats,
  labelRows,
  searchField: () => -1,
  keepWanted,
  findClues,
  noteTokens,
  addDashedHosts,
  forgetClasses() {},
  copyBytes: (target, from, to) => void memoryBytes.copyWithin(target, from, to),
  mayHaveMetZero: (): boolean => true,

  padAndProbe(from: number, to: number): boolean {
    text.fill(LF, from - PADDING, from).fill(LF, to, to + PADDING);
    return true;
  },

  findAnchors(from: number, to: number): number {
    let count = 0;
    for (let at = from; at < to; at++) {
      const byte = text[at];
      if (byte === DOT) {
        if (isDigit(text[at - 1]) && isDigit(text[at + 1]) && startsDotChain(at, 2)) anchors[count++] = at;
      } else if (byte === COLON) {
        if (startsColonChain(at, 5)) anchors[count++] = at;
      } else if (byte === OPEN_BRACKET && (text[at + 1] | LOWER_CASE_BIT) === LOWER_V) {
        anchors[count++] = at;
      }
    }
    return count;
  },

  countLineEnds(from: number, to: number): number {
    let count = 0;
    for (let at = from; at < to; at++) {
      const byte = text[at];
      if (byte <= CR && (byte === CR || (byte === LF && text[at - 1] !== CR))) count++;
    }
    return count;
  },

  countPlainBreaks(from: number, to: number): number {
    let count = 0;
    for (let at = from; at < to; at++) {
      const byte = text[at];
      if (byte >= SPACE) continue;
      if (isLineEnd(byte)) count++;
      else if (byte !== TAB && byte !== ESCAPE) return -1;
    }
    return count;
  },

  findLineEnd(from: number, to: number): number {
    let at = from;
    while (at < to && !isLineEnd(text[at])) at++;
    return at;
  },

  findLineStart(from: number, to: number): number {
    let at = to;
    while (at > from && !isLineEnd(text[at - 1])) at--;
    return at;
  },

  narrow(from: number, to: number, bigEndian: boolean): boolean {
    let units = 0;
    const low = bigEndian ? 1 : 0;
    for (let at = from; at < to; at++) {
      const unit = wideText[2 * at + low] | (wideText[2 * at + 1 - low] << 8);
      text[at] = unit === SECTION_SIGN ? unit : Math.min(unit, NOT_ASCII);
      units |= unit;
    }
    return units < NOT_ASCII;
  },

  findWideMark(from: number, to: number, places: number): number {
    for (let at = from; at < to; at++) {
      if (memoryBytes[at + 1] !== 0 || memoryBytes[at - 1] !== 0 || ((places >> ((at - from) & 15)) & 1) === 0)
        continue;
      if (memoryBytes[at] === DOT || memoryBytes[at] === COLON) return at;
    }
    return to;
  },
};
