export type Backend = 'simd' | 'scalar';

/** The passes that touch every byte. Positions are indexes into `text` of the working memory. */
export interface Kernel {
  readonly backend: Backend;
  /** Fills `anchors` with the positions in [from, to) that can lie in an address, and returns their count. */
  findAnchors(from: number, to: number): number;
  /** Puts line feeds on both sides of [from, to). Returns false only if it has no anchor. One call serves a usual line. */
  padAndProbe(from: number, to: number): boolean;
  /** The same as `findAnchors`, for the places that are one kind of clue: kernel/clues.ts. For the rest, see `siftClues`. */
  findClues(from: number, to: number, clue: number, rowsEnd: number, doubts: number): number;
  /** Says that the view's text has changed, or else the window's, since the last search for clues. */
  forgetClasses(isView: boolean): void;
  /** As kernel/dashed-ipv4.ts. */
  addDashedHosts(count: number, rowsEnd: number): number;
  /** Copies [from, to) of the whole memory. It may write up to 32 bytes more. */
  copyBytes(target: number, from: number, to: number): void;
  /** `false` only if the text of the latest search for anchors has no zero byte. Asking that pass saves one. */
  mayHaveMetZero(): boolean;
  /** Both stages: the anchors in [first, last), and then kernel/find-rows.ts. */
  findAddresses(first: number, last: number, from: number, to: number, kinds: number, doubts: number): number;
  /** The same for kernel/version-1. */
  findVersion1Addresses: Kernel['findAddresses'];
  /** As kernel/print-addresses.ts. */
  printAddresses(from: number, to: number, style: number): number;
  /** As kernel/fields/label-rows.ts. */
  labelRows(to: number, rowsEnd: number): number;
  /** As kernel/assembly/field-search.ts. Without WebAssembly it always gives up. */
  searchField(to: number, column: number, nameLength: number): number;
  /** As kernel/keep-wanted.ts. */
  keepWanted(rowsEnd: number, from: number, to: number, kinds: number, doubts: number): number;
  /** As kernel/spellings/note-tokens.ts. */
  noteTokens(clue: number, count: number, from: number, to: number, rowsEnd: number, doubts: number): number;
  /** As kernel/repeats.ts. */
  foldRepeats(rowsEnd: number): void;
  /** Counts LF, CRLF and CR in [from, to). A CRLF counts where its CR is. */
  countLineEnds(from: number, to: number): number;
  /** Counts each CR and each LF in [from, to). Gives -1 if it has any control byte but those, a tab or an escape. */
  countPlainBreaks(from: number, to: number): number;
  /** The first CR or LF in [from, to), or else `to`. */
  findLineEnd(from: number, to: number): number;
  /** The position after the last CR or LF in [from, to), or else `from`. */
  findLineStart(from: number, to: number): number;
  /** Fills [from, to) of `text` from `wideText`. Every code unit from 0x80 becomes 0x80, but for `§`, which is a cue. Returns whether all are ASCII. */
  narrow(from: number, to: number, bigEndian: boolean): boolean;
  /**
   * The first `.` or `:` between two zero bytes in [from, to) of the whole memory, or else `to`. `places` has a bit
   * for each of 16 bytes from `from` on, and then repeats.
   */
  findWideMark(from: number, to: number, places: number): number;
}
