// What all formats share in keeping a redacted text's shape. docs/reference.md, "Whether the output still parses".

import { latin1Text } from '#platform';
import { type Window, writtenText } from '../../../core/scan/window.js';
import { isLineEnd } from '../../../kernel/ascii.js';
import { Keys, withRoundBrackets } from './keys.js';

/** How far from a match the ends of its key or value are sought. It is less than any plan's reach. */
export const SCALAR_REACH = 160;

export interface ShapeOptions {
  /** Whether a map is to undo each replacement, with all that was added to it. */
  readonly hasMap: boolean;
  readonly onBreak?: () => void;
}

interface Ending {
  /** For a key: how deep its object lies. */
  readonly level?: number;
  /** Closes a quote that the replacement opened. */
  readonly quote?: string;
  /** Stands before a key's number. */
  readonly mark?: string;
}

/** What must be put after a key that has no replacement in it. */
export interface Suffix {
  readonly position: number;
  readonly text: string;
}

/** A key or a value with a replacement in it, whose end is still to come. */
interface Scalar extends Ending {
  readonly keys: Keys | undefined;
  readonly start: number;
  readonly original: string;
  changed: string;
  /** `changed` stands for so much of `original`. */
  taken: number;
}

export const inDoubleQuotes = (text: string): string => JSON.stringify(text).slice(1, -1);
/** Gives each cell of a spelling such as `10,20,4,17` the replacement. */
export const inEachCell = (spelling: string, replacement: string): string =>
  spelling.replace(/[^\s,;|]+/g, () => replacement);

/** Follows one text's syntax. Positions count code units from the text's start, and indexes are into the window. */
export abstract class Shape {
  /** The position where `close` is due. */
  dueAt = Number.POSITIVE_INFINITY;
  /** The position of the window's index 0. */
  origin = 0;
  protected window!: Window;
  protected scalar: Scalar | undefined;
  protected readonly keysByLevel = new Map<number, Keys>();
  private followed = 0;
  /** The positions of the latest replaced text. */
  private replacedStart = -1;
  private replacedEnd = -1;
  private readonly suffixes: Suffix[] = [];
  /** Whether an object that is still open may have a changed key. */
  watchesKeys = false;

  constructor(protected readonly options: ShapeOptions) {}

  /** Moves the format's state over these indexes. */
  protected abstract follow(from: number, to: number): void;
  /** The text to write in the place of a match. */
  protected abstract spell(start: number, end: number, replacement: string): string;

  get isOpen(): boolean {
    return this.scalar !== undefined;
  }

  enter(window: Window): void {
    this.window = window;
    this.origin = window.base / window.offsetScale;
    this.followed = Math.max(this.followed, this.origin + window.from);
  }

  leave(): void {
    if (!this.window.isLast) this.reach(this.window.to);
  }

  /** Where a name ends, if it runs over the end of its value. */
  endOfName(_start: number, end: number): number {
    return end;
  }

  /** Whether a match stands as one or more numbers, where only a string can take its place. */
  isNumber(_start: number, _end: number): boolean {
    return false;
  }

  /** A quick test for a match in standard syntax whose replacement, `bytes[from…to]`, can stand as it is. */
  isUsual(_end: number, _bytes: Uint8Array, _from: number, _to: number): boolean {
    return false;
  }

  fit(start: number, end: number, replacement: string): string {
    [this.replacedStart, this.replacedEnd] = [this.origin + start, this.origin + end];
    const text = this.spell(start, end, replacement);
    const { scalar } = this;
    if (scalar !== undefined) {
      scalar.changed += scalar.original.slice(scalar.taken, this.origin + start - scalar.start) + replacement;
      scalar.taken = this.origin + end - scalar.start;
    }
    return text;
  }

  /** The text to put at the end of the open key or value. */
  close(): string {
    const { keys, original, changed, taken, quote = '', mark = '~' } = this.scalar as Scalar;
    this.scalar = undefined;
    this.dueAt = Number.POSITIVE_INFINITY;
    if (keys === undefined) return quote;
    this.watchesKeys = true;
    return keys.suffixOf(original, changed + original.slice(taken), mark) + quote;
  }

  /** For the unchanged keys before this index that equal a changed one. */
  suffixesBefore(limit: number): Suffix[] {
    this.reach(limit);
    this.watchesKeys = [...this.keysByLevel.values()].some((keys) => keys.hasChanged);
    return this.suffixes.splice(0);
  }

  /** Is told of each key by `follow`, with the position of its start and the index of its end. */
  protected passKey(position: number, end: number, level: number, mark = '~'): void {
    const start = position - this.origin;
    if (end - start > SCALAR_REACH || (this.replacedEnd > position && this.replacedStart < this.origin + end)) return;
    const text = this.keysAt(level).suffixOfUnchanged(this.ascii(start, end).trimEnd(), mark);
    if (text !== '') this.suffixes.push({ position: this.origin + end, text });
  }

  private keysAt(level: number): Keys {
    let keys = this.keysByLevel.get(level);
    if (keys === undefined) {
      keys = new Keys();
      this.keysByLevel.set(level, keys);
    }
    return keys;
  }

  protected open(start: number, end: number, ending: Ending): void {
    if (this.scalar !== undefined) return;
    const { level } = ending;
    const keys = level === undefined ? undefined : this.keysAt(level);
    this.scalar = {
      ...ending,
      keys,
      start: this.origin + start,
      original: this.ascii(start, end),
      changed: '',
      taken: 0,
    };
    this.dueAt = this.origin + end;
  }

  protected dropKeysAbove(level: number): void {
    if (this.keysByLevel.size > 0)
      for (const own of this.keysByLevel.keys()) if (own > level) this.keysByLevel.delete(own);
  }

  protected reach(to: number): void {
    const from = (this.followed - this.origin) | 0;
    if (to <= from) return;
    this.followed = this.origin + to;
    this.follow(from, to);
  }

  /** One character for each code unit. */
  protected ascii(start: number, end: number): string {
    const { window } = this;
    return window.unitBytes === 2 ? writtenText(window, start, end) : latin1Text(window.text, start, end);
  }

  /** The rest of the line, as far as it is sure to be loaded. */
  protected after(start: number): string {
    let end = start;
    while (end - start < SCALAR_REACH && !isLineEnd(this.window.text[end])) end++;
    return this.ascii(start, end);
  }

  protected before(end: number): string {
    let start = end;
    while (end - start < SCALAR_REACH && !isLineEnd(this.window.text[start - 1])) start--;
    return this.ascii(start, end);
  }

  /** The index of a position at or before `start`, as far back as it is sure to be loaded. */
  protected indexNear(position: number, start: number): number {
    return Math.max(position - this.origin, start - SCALAR_REACH);
  }

  /** Round brackets in quotes tell `restore` that the quotes were added. */
  protected asStrings(start: number, end: number, replacement: string): string {
    const text = this.options.hasMap ? withRoundBrackets(replacement) : replacement;
    return inEachCell(this.ascii(start, end), JSON.stringify(text));
  }

  protected broken(replacement: string): string {
    this.options.onBreak?.();
    return replacement;
  }
}
