// Output that is put together in the working memory, where the kernel copies a line several times faster than JavaScript.

import { DRAFT_OFFSET, DRAFT_SIZE } from '../../../kernel/layout.js';
import { memoryBytes, text } from '../../../kernel/memory.js';
import { ByteBuffer } from '../../bytes/byte-buffer.js';
import type { Window } from '../window.js';
import type { Kernel } from './kernel.js';

const area = memoryBytes.subarray(DRAFT_OFFSET, DRAFT_OFFSET + DRAFT_SIZE);
const areaView = new DataView(area.buffer, DRAFT_OFFSET, DRAFT_SIZE);
/** The text alone never fills the rest, which is left for a replacement. A larger one makes the draft grow out of its area. */
const TEXT_LIMIT = DRAFT_SIZE - 4096;

/** A thread has one, for as long as a window is written. */
export const draft: ByteBuffer = new ByteBuffer();

export const isInWorkingMemory = ({ source }: Window): boolean => source === text;

/** Empties the draft into `out`. It starts a draft too. */
export function finishDraft(out: ByteBuffer): void {
  if (draft.length > 0) out.append(draft.bytes, 0, draft.length);
  draft.bytes = area;
  draft.view = areaView;
  draft.length = 0;
}

/** Appends a part of the scanned text to the draft, which may then be emptied into `out`. */
export function draftText(kernel: Kernel, out: ByteBuffer, start: number, end: number): void {
  const length = draft.length + end - start;
  if (length > TEXT_LIMIT || draft.bytes !== area) {
    finishDraft(out);
    out.append(text, start, end);
  } else {
    kernel.copyBytes(DRAFT_OFFSET + draft.length, start, end);
    draft.length = length;
  }
}
