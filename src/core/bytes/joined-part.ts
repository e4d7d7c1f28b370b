// Finds compressed data that was joined to text, as by `cat auth.log*`. Its addresses would go unseen.

import { searchable } from '#platform';
import type { Window, WindowWatch } from '../scan/window.js';
import { unreadNotice } from './documents.js';
import { formatOf } from './formats.js';

export interface JoinedPart {
  readonly format: string;
  readonly at: number;
}

/** Compressed data has a zero this near its start, but for one time in millions. Text has none. */
const ZERO_REACH = 4096;

/** Of each magic number: the first byte, and a byte that is rare in text with its place. */
const MARKS = [
  { format: 'gzip', start: 0x1f, byte: 0x1f, place: 0 },
  { format: 'zstd', start: 0x28, byte: 0xfd, place: 3 },
  { format: 'xz', start: 0xfd, byte: 0xfd, place: 0 },
  { format: 'bzip2', start: 0x42, byte: 0x26, place: 7 },
  { format: 'zip', start: 0x50, byte: 0x04, place: 3 },
  { format: 'lz4', start: 0x04, byte: 0x04, place: 0 },
  { format: '7z', start: 0x37, byte: 0x1c, place: 5 },
];
const MAGIC_LENGTH = 10;

/** Two bytes come by chance, so the method and the reserved flags count too (RFC 1952, 2.3.1). */
const isGzipHeader = (head: Uint8Array): boolean => head[2] === 8 && head[3] < 0x20;

/** The first part that starts from `from` up to `to`. Buffers are searched fastest. */
function findJoinedPart(bytes: Uint8Array, from: number, to: number): JoinedPart | undefined {
  let first: JoinedPart | undefined;
  for (const { format, start, byte, place } of MARKS) {
    for (let mark = bytes.indexOf(byte, from + place); mark >= 0; mark = bytes.indexOf(byte, mark + 1)) {
      const at = mark - place;
      if (at >= (first?.at ?? to)) break;
      if (bytes[at] !== start) continue;
      const head = bytes.subarray(at, at + MAGIC_LENGTH);
      if (formatOf(head) === format && (format !== 'gzip' || isGzipHeader(head))) first = { format, at };
    }
  }
  return first;
}

/** The first part that starts in the window, with its offset in the input. */
export function joinedPartIn({ source, unitBytes, from, textEnd, sourceEnd, base }: Window): JoinedPart | undefined {
  const bytes = searchable(source.subarray(0, Math.max(sourceEnd, textEnd * unitBytes)));
  const start = from * unitBytes;
  // Without a zero here, only a part whose zero is still to come can have begun.
  const first = bytes.includes(0, start) ? start : Math.max(start, sourceEnd - ZERO_REACH);
  const part = findJoinedPart(bytes, first, sourceEnd);
  return part && { format: part.format, at: base + part.at };
}

export const describeJoinedPart = ({ format, at }: JoinedPart): string =>
  `${format} data follows the text, from byte offset ${at}; split the file there, or give its parts one by one`;

/** For a search, which goes on: it tells of a format that is not read, and of a part where the text's first zero shows it. */
export function unreadPartNotice(tell: (description: string) => void): WindowWatch {
  let isOver = false;
  let part: JoinedPart | undefined;
  return (window, mayHaveZero) => {
    const { text, from, to, base, isLast } = window;
    const notice = base + from === 0 && to > from ? unreadNotice(text, from) : undefined;
    if (notice !== undefined) tell(notice);
    isOver ||= window.unitBytes !== 1 || (isLast && !mayHaveZero);
    if (isOver) return;
    const bytes = searchable(text.subarray(0, window.textEnd));
    let zero = mayHaveZero ? bytes.indexOf(0, from) : -1;
    const end = zero >= 0 && zero < to ? zero : to;
    if (part && part.at < base + end - ZERO_REACH) part = undefined;
    const found = findJoinedPart(bytes, Math.max(from, end - ZERO_REACH), end);
    part ??= found && { format: found.format, at: base + found.at };
    // Its zero may lie past the window, and so in another thread's piece.
    if (part) zero = bytes.indexOf(0, from);
    isOver = zero >= 0 && (zero < to || part !== undefined);
    if (isOver && part) tell(describeJoinedPart(part));
  };
}
