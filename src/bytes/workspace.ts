// The one working memory of this thread. Every scanner borrows it for the length of a call and keeps
// only its carry, so scanners are cheap, and the optimiser sees each array here as a constant.
//
//   |<------------------ text ------------------>|
//   | carry | inlet | padding | text for `parse` | anchors | hits | UTF-16 text |
//   0       INLET             PARSE_AREA

/** The most that is scanned at once. With its matches, it stays in a core's cache. */
export const INLET_SIZE = 256 * 1024;
/** The most that a scanner carries from one chunk to the next. */
export const MAX_CARRY = 32 * 1024;
/** No rule reads further than this many bytes from the start of a match, even in UTF-16. */
export const MAX_CONTEXT = MAX_CARRY / 2;
/** Line feeds written around the text. No rule reads across one, so no rule checks bounds. */
export const PADDING = 16;
export const INLET = MAX_CARRY + 64;
/** The kernel loads, and ignores, up to 128 bytes past the text. */
export const WINDOW_SIZE = INLET + INLET_SIZE + 256;

/** Apart from the window, so that `parse` may be called while a window is in use. */
export const PARSE_AREA = WINDOW_SIZE;
export const PARSE_AREA_SIZE = 64 * 1024;

export const ANCHORS_OFFSET = PARSE_AREA + PARSE_AREA_SIZE;
export const HITS_OFFSET = ANCHORS_OFFSET + 4 * WINDOW_SIZE;
export const WIDE_OFFSET = HITS_OFFSET + WINDOW_SIZE / 4;
const MEMORY_SIZE = WIDE_OFFSET + 2 * WINDOW_SIZE;
const PAGE_SIZE = 65536;

function createMemory(): WebAssembly.Memory | undefined {
  // Under --jitless there is no WebAssembly; under a tight `ulimit -v` its address space is refused.
  try {
    const pages = Math.ceil(MEMORY_SIZE / PAGE_SIZE);
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch {
    return undefined;
  }
}

export const kernelMemory: WebAssembly.Memory | undefined = createMemory();
const buffer = kernelMemory?.buffer ?? new ArrayBuffer(MEMORY_SIZE);

/** The text under scan, one byte for each code unit. */
export const text: Buffer = Buffer.from(buffer, 0, ANCHORS_OFFSET);
/** UTF-16 input as it came: the code unit for `text[i]` is at `2 * i`. */
export const wideText: Buffer = Buffer.from(buffer, WIDE_OFFSET, 2 * WINDOW_SIZE);
export const anchors: Int32Array = new Int32Array(buffer, ANCHORS_OFFSET, WINDOW_SIZE);
/** A chunk that is read straight into this, and pushed at once, is scanned without a copy. */
export const inlet: Buffer = Buffer.from(buffer, INLET, INLET_SIZE);

/** A few words for hot code. V8 keeps a small typed array on its heap, where it moves, unless it has its own buffer. */
export function fixedWords(count: number): Int32Array {
  return new Int32Array(new ArrayBuffer(4 * count));
}
