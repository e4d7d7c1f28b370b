// The start of a stream, while its format is not known yet.

import { isBytes, joinBytes } from '../../core/bytes/arrays.js';
import { detach } from '../../core/scan/matches/detach.js';
import type { Window } from '../../core/scan/window.js';
import type { Rewriter } from './rewriter.js';
import type { Shape } from './shape/shape.js';
import { HEAD_BYTES, headOf, type Syntax } from './shape/syntax.js';

const NO_BYTES = new Uint8Array(0);
const ONLY_COMMENTS = /^(?:[ \t]*(?:#.*)?\r?\n)*.*$/;

/** Only a line with something to replace waits for the format, and not where it came whole in a write of its own. */
export class Opening {
  private head: Uint8Array | undefined = NO_BYTES;
  private readonly written: Window[] = [];
  private readonly waiting: Window[] = [];
  private mayWait = false;

  constructor(
    private readonly rewriter: Rewriter,
    private readonly syntaxOf: (head: string, isAll: boolean) => Syntax | undefined,
    private readonly shapeOf: (syntax: Syntax) => Shape | undefined,
  ) {}

  /** Is shown each chunk before it is scanned. */
  see(chunk: Uint8Array, isLast: boolean): void {
    if (this.head === undefined || !isBytes(chunk)) return;
    const head = this.head.length === 0 ? chunk : joinBytes([this.head, chunk.subarray(0, HEAD_BYTES)]);
    const text = headOf(head);
    const syntax = this.syntaxOf(text, isLast || head.length >= HEAD_BYTES);
    if (syntax !== undefined) {
      this.decide(syntax);
      return;
    }
    const before = headOf(this.head);
    // The caller may use its chunk again.
    this.head = new Uint8Array(head);
    // A live source writes whole lines, and its next may be long in coming.
    if (text !== before)
      this.mayWait =
        !ONLY_COMMENTS.test(text) && !(/(?:^|\n)$/.test(before) && /\S.*\r?\n$/.test(text.slice(before.length)));
  }

  take(window: Window): void {
    if (this.head === undefined) this.rewriter.take(window);
    else this.waiting.push(detach(window));
  }

  /** Writes what need not wait, after a chunk is scanned. */
  pause(): void {
    const { waiting } = this;
    while (waiting.length > 0 && (!this.mayWait || waiting[0].rowsEnd === 0)) {
      this.written.push(waiting[0]);
      this.rewriter.take(waiting.shift() as Window);
    }
  }

  private decide(syntax: Syntax): void {
    const shape = this.shapeOf(syntax);
    this.head = undefined;
    this.rewriter.shape = shape;
    for (const window of this.written.splice(0)) {
      shape?.enter(window);
      shape?.leave();
    }
    for (const window of this.waiting.splice(0)) this.rewriter.take(window);
  }
}
