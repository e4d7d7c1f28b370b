// Copies the input to the output, with replacements in the places of matches.

import { utf8Text, writeUtf16 } from '#platform';
import { swapPairs } from '../../core/bytes/arrays.js';
import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { draft, draftText, finishDraft, isInWorkingMemory } from '../../core/scan/backend/draft.js';
import { kernelFor } from '../../core/scan/backend/select.js';
import { detach } from '../../core/scan/matches/detach.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import { textOfId } from '../../core/scan/numbers-in-text.js';
import { type ScanPlan, wantsDoubt } from '../../core/scan/options.js';
import {
  doubtOf,
  endOf,
  formOf,
  IPV6,
  kindOf,
  NUMBER_KIND,
  PLAIN_FORM,
  REACH,
  ROW_SIZE,
  setEnd,
  startOf,
} from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { BACKSLASH, isHexEscapeLetter, isLineEnd, QUOTE } from '../../kernel/ascii.js';
import type { Account } from './account.js';
import type { Shape } from './shape/shape.js';

/** For so few, a draft costs more than it saves. */
const FEW_ROWS = 8 * ROW_SIZE;

export const KEEP = -1;
/** From a replacer that has nothing safe to write in that place. */
export const USE_PLACEHOLDER = -2;

/**
 * Appends a match's replacement, as UTF-8. Returns where in `window.text` the replaced text ends, or one of those.
 * `since` is where the last replaced text ends.
 */
export type Replacer = (out: ByteBuffer, window: Window, row: number, since?: number) => number;

/** All that it takes to rewrite an input. */
export interface Rewriting {
  readonly plan: ScanPlan;
  readonly replacer: Replacer;
  /** Is shown each window first. Returns the one to rewrite, which may have more rows. */
  readonly prepare?: (window: Window, plan: ScanPlan) => Window;
  /** Is called after each window. If it throws, that window's output is taken back. */
  readonly commit?: () => void;
  /** Given where the purpose is to hide. Then a match that reaches out of a replaced one is covered too. */
  readonly placeholder?: Replacer;
  /** Whether a map keeps what each replacement stands for. */
  readonly hasMap?: boolean;
  /** Whether `replacer` runs a caller's code, which may scan too and so overwrite the working memory. */
  readonly callsOut?: boolean;
  /** Is told of each match that stays for its doubt, where the plan shows all doubts. */
  readonly onLeave?: (window: Window, row: number) => void;
  /** Whether a row that `replacer` keeps is a number that the map should have listed. */
  readonly isUnlisted?: (id: number) => boolean;
  /** Is told of each of those. */
  readonly onUnlisted?: (text: string, offset: number) => void;
  /** Is told of each replacement: its place in `window.text`, and its bytes. One that starts in the last extends it. */
  readonly onReplace?: (window: Window, start: number, end: number, replacement: Uint8Array) => void;
}

/** In `"\fe80::1"` the address takes the letter of a JSON escape, and its replacement would leave a bad one. */
function splitsJsonEscape(text: Uint8Array, start: number): boolean {
  if (text[start - 1] !== BACKSLASH || !isHexEscapeLetter(text[start])) return false;
  let at = start - 1;
  while (start - at < REACH && text[at] === BACKSLASH) at--;
  if ((start - at) % 2 === 1) return false;
  while (start - at < REACH && text[at] !== QUOTE && !isLineEnd(text[at])) at--;
  return !isLineEnd(text[at]);
}

const isStandard = (rows: Int32Array, row: number): boolean =>
  kindOf(rows, row) <= IPV6 && formOf(rows, row) === PLAIN_FORM;

export class Rewriter {
  /** Given for a text in a format, before its first window. */
  shape: Shape | undefined;
  private readonly rewriting: Rewriting;
  private readonly output: ByteBuffer;
  /** Where the current window is written: `output`, or the draft on its way there. */
  private out: ByteBuffer;
  private readonly account: Account | undefined;
  /** The offset where the latest replaced text ends, which may be in the next window. */
  private resumeOffset = 0;
  private wasAddress = false;

  constructor(rewriting: Rewriting, out: ByteBuffer, account?: Account) {
    this.rewriting = rewriting;
    this.output = out;
    this.out = out;
    this.account = account;
  }

  take(scanned: Window): void {
    const { plan, prepare, commit, callsOut } = this.rewriting;
    const window = callsOut && scanned.rowsEnd > 0 ? detach(scanned) : scanned;
    const { output } = this;
    const mark = output.length;
    try {
      const prepared = prepare?.(window, plan) ?? window;
      const isDrafted = !callsOut && prepared.rowsEnd > FEW_ROWS && isInWorkingMemory(prepared);
      if (isDrafted) finishDraft(output);
      this.out = isDrafted ? draft : output;
      this.rewrite(prepared);
    } finally {
      if (this.out === draft) finishDraft(output);
      const { length } = output;
      output.length = mark;
      commit?.();
      output.length = length;
    }
  }

  private rewrite(window: Window): void {
    const { out, account, shape } = this;
    const { plan, replacer, placeholder, onReplace } = this.rewriting;
    const { rows, rowsEnd, source, unitBytes } = window;
    let since = Math.max(window.textStart, (this.resumeOffset - window.base) / window.offsetScale) | 0;
    let copied = Math.max(window.from, since);
    const kernel = kernelFor(0);
    shape?.enter(window);
    for (let row = 0; row < rowsEnd; row += ROW_SIZE) {
      const start = startOf(rows, row);
      if (plan.showsAllDoubts && !wantsDoubt(plan, doubtOf(rows, row))) {
        if (endOf(rows, row) <= copied) continue;
        if (account !== undefined) account.left[doubtOf(rows, row)]++;
        this.rewriting.onLeave?.(window, row);
        continue;
      }
      if (start < copied) {
        const mark = out.length;
        copied = this.coverRest(window, row, copied);
        since = copied;
        onReplace?.(window, start, copied, out.bytes.subarray(mark, out.length));
        continue;
      }
      let needsToken = false;
      if (shape !== undefined) {
        if (shape.isOpen) copied = this.closeScalar(shape, window, copied, start);
        if (shape.watchesKeys) copied = this.numberKeys(shape, window, copied, start);
        if (!isStandard(rows, row)) needsToken = this.prepareRow(shape, window, row);
      }
      if (out === draft) draftText(kernel, this.output, copied, start);
      else out.append(source, copied * unitBytes, start * unitBytes);
      copied = start;
      const mark = out.length;
      let end = needsToken ? USE_PLACEHOLDER : replacer(out, window, row, since);
      if (end === USE_PLACEHOLDER && placeholder !== undefined) {
        out.length = mark;
        end = placeholder(out, window, row, since);
        if (account !== undefined) account.placeholders++;
      }
      if (end === KEEP) {
        out.length = mark;
        if (this.rewriting.isUnlisted?.(rows[row]))
          this.rewriting.onUnlisted?.(textOfId(rows[row]), offsetOf(window, start));
        continue;
      }
      if (shape !== undefined && !(isStandard(rows, row) && shape.isUsual(end, out.bytes, mark, out.length))) {
        const fitted = shape.fit(start, end, utf8Text(out.bytes, mark, out.length));
        out.length = mark;
        out.appendText(fitted);
      }
      if (splitsJsonEscape(window.text, start) && (out.length === mark || out.bytes[mark] !== window.text[start])) {
        out.appendByte(BACKSLASH);
        out.bytes.copyWithin(mark + 1, mark, out.length - 1)[mark] = BACKSLASH;
      }
      if (unitBytes === 2) widen(out, mark, window.encoding === 'utf16be');
      onReplace?.(window, start, end, out.bytes.subarray(mark, out.length));
      copied = end;
      since = end;
      this.wasAddress = kindOf(rows, row) <= IPV6;
      if (account !== undefined) account.replaced[doubtOf(rows, row)]++;
    }
    if (shape !== undefined) {
      copied = this.closeScalar(shape, window, copied, window.to);
      if (shape.watchesKeys) copied = this.numberKeys(shape, window, copied, window.to);
      shape.leave();
    }
    if (out === draft) finishDraft(this.output);
    if (copied * unitBytes < window.sourceEnd) this.output.append(source, copied * unitBytes, window.sourceEnd);
    this.resumeOffset = offsetOf(window, since);
  }

  /** Keeps a name within its value. Returns whether only a token could be restored in the match's place. */
  private prepareRow(shape: Shape, { rows }: Window, row: number): boolean {
    const [start, end, kind] = [startOf(rows, row), endOf(rows, row), kindOf(rows, row)];
    if (kind > IPV6 && kind !== NUMBER_KIND) setEnd(rows, row, shape.endOfName(start, end));
    const { hasMap, replacer, placeholder } = this.rewriting;
    return kind <= IPV6 && hasMap === true && replacer !== placeholder && shape.isNumber(start, end);
  }

  /** Ends the shape's open key or value, if that is due by `limit`. Returns how far the text is copied now. */
  private closeScalar(shape: Shape, window: Window, copied: number, limit: number): number {
    if (shape.dueAt > shape.origin + limit) return copied;
    return this.insert(window, copied, shape.dueAt - shape.origin, shape.close());
  }

  /** Numbers the unchanged keys before `limit` that equal a changed one. Returns how far the text is copied now. */
  private numberKeys(shape: Shape, window: Window, copied: number, limit: number): number {
    let end = copied;
    for (const { position, text } of shape.suffixesBefore(limit))
      end = this.insert(window, end, position - shape.origin, text);
    return end;
  }

  private insert(window: Window, copied: number, index: number, text: string): number {
    const { out } = this;
    const end = Math.max(copied, index) | 0;
    out.append(window.source, copied * window.unitBytes, end * window.unitBytes);
    const mark = out.length;
    out.appendText(text);
    if (window.unitBytes === 2) widen(out, mark, window.encoding === 'utf16be');
    return end;
  }

  /** Deals with a match that starts in replaced text, which ends at `covered`. Returns where that text ends now. */
  private coverRest(window: Window, row: number, covered: number): number {
    const { out } = this;
    const { placeholder, replacer } = this.rewriting;
    if (placeholder === undefined || endOf(window.rows, row) <= covered) return covered;
    if (kindOf(window.rows, row) === NUMBER_KIND) return covered;
    // A placeholder stands for the whole union, but a mask or a pseudonym only for its address.
    if (this.wasAddress && replacer !== placeholder) {
      const mark = out.length;
      placeholder(out, window, row);
      if (window.unitBytes === 2) widen(out, mark, window.encoding === 'utf16be');
      this.wasAddress = false;
    }
    return endOf(window.rows, row);
  }
}

/** Turns what follows `mark` from UTF-8 into UTF-16. */
function widen(out: ByteBuffer, mark: number, bigEndian: boolean): void {
  const text = utf8Text(out.bytes, mark, out.length);
  out.length = mark;
  out.reserve(2 * text.length);
  out.length += writeUtf16(out.bytes, text, mark);
  if (bigEndian) swapPairs(out.bytes.subarray(mark, out.length));
}
