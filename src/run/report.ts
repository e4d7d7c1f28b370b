// The lines of `--report`: docs/formats.md.

import { ByteBuffer } from '../core/bytes/byte-buffer.js';
import { DOUBTS } from '../core/scan/labels.js';
import { doubtOf, endOf, lineOf, startOf } from '../core/scan/rows.js';
import { type Window, writtenText } from '../core/scan/window.js';
import { writeAll } from '../files/blocking.js';
import { describeError } from '../files/errors.js';

export type Fate = 'left out' | 'copied unredacted' | 'name kept';

/** A file may still turn out binary, so its lines are held back, up to this. */
const MAX_HELD = 16 * 1024 * 1024;

/** A match in a name has the line 0. */
export function matchLine(file: string, window: Window, row: number, isInName: boolean): string {
  const { rows } = window;
  const line = isInName ? 0 : window.line + lineOf(rows, row);
  const text = writtenText(window, startOf(rows, row), endOf(rows, row));
  return `${JSON.stringify({ file, line, text, doubt: DOUBTS[doubtOf(rows, row)] })}\n`;
}

export class Report {
  private readonly held = new ByteBuffer();

  constructor(private readonly fd: number) {}

  add(lines: string): void {
    this.held.appendText(lines);
    if (this.held.length > MAX_HELD) this.flush();
  }

  addFile(file: string, fate: Fate, reason: string): void {
    this.add(`${JSON.stringify({ file, fate, reason })}\n`);
    this.flush();
  }

  flush(): void {
    try {
      writeAll(this.fd, this.held.contents());
    } catch (error) {
      throw new Error(`cannot write the report: ${describeError(error)}`);
    } finally {
      this.takeBack();
    }
  }

  /** Drops the lines since the last `flush`. */
  takeBack(): void {
    this.held.length = 0;
  }
}
