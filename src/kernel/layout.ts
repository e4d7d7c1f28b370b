// Where things lie in a thread's working memory.
//
//                 |<------------------------ text ------------------------->|
//   | kernel data | carry | inlet | padding | text for `parse` | decoded text | anchors | hits | UTF-16 | rows | print | cues | fields | classes | draft |
//   0                     CHUNK_START             PARSE_AREA         VIEW_START

/** The WebAssembly kernel's own tables and heap. */
export const KERNEL_DATA_SIZE = 64 * 1024;
/** The most that is scanned at once. It stays in the cache, and makes the work for each chunk count for little. */
export const CHUNK_SIZE = 1024 * 1024;
/** The most that a scanner carries from one chunk to the next. */
const MAX_CARRY = 128 * 1024;
/** Line feeds written around the text. No rule reads across one, so no rule checks bounds. */
export const PADDING = 16;
export const CHUNK_START = KERNEL_DATA_SIZE + MAX_CARRY + 64;
/** The kernel loads, and ignores, up to this much past the text. */
export const OVERREAD = 128;
export const WINDOW_SIZE = CHUNK_START + CHUNK_SIZE + 2 * OVERREAD;

/** Apart from the window, so that `parse` may be called while a window is in use. */
export const PARSE_AREA = WINDOW_SIZE;
const PARSE_AREA_SIZE = 64 * 1024;

export const VIEW_START = PARSE_AREA + PARSE_AREA_SIZE;
export const ANCHORS_OFFSET = VIEW_START + WINDOW_SIZE;
export const HITS_OFFSET = ANCHORS_OFFSET + 4 * WINDOW_SIZE;
export const WIDE_OFFSET = HITS_OFFSET + (WINDOW_SIZE >> 2);
export const ROWS_OFFSET = WIDE_OFFSET + 2 * WINDOW_SIZE;
/** Words in a row of the match table. */
export const ROW_SIZE = 16;
/** Room for a match every two bytes, which no text has. Pages that are never used cost no memory. */
export const ROW_WORDS = (WINDOW_SIZE >> 1) * ROW_SIZE;
export const PRINT_OFFSET = ROWS_OFFSET + 4 * ROW_WORDS;
export const PRINT_AREA_SIZE = 64 * 1024;
export const CUE_TABLE_OFFSET = PRINT_OFFSET + PRINT_AREA_SIZE;
/** As much as 16-bit indexes reach. */
export const CUE_TABLE_SIZE = 256 * 1024;
export const FIELDS_OFFSET = CUE_TABLE_OFFSET + CUE_TABLE_SIZE;
export const FIELDS_SIZE = 64 * 1024;
/** A bit for each byte of the text, for ten classes: assembly/byte-classes.ts. */
export const CLASSES_OFFSET = FIELDS_OFFSET + FIELDS_SIZE;
export const CLASS_SIZE = (ANCHORS_OFFSET >> 3) + 64;
/** Where a rewritten window is put together. */
export const DRAFT_OFFSET = CLASSES_OFFSET + 10 * CLASS_SIZE;
export const DRAFT_SIZE = 64 * 1024;
export const MEMORY_SIZE = DRAFT_OFFSET + DRAFT_SIZE + OVERREAD;
