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

/** Each thread has its own. They append whole lines to one open file. */
export class Report {
  private readonly fd: number;
  private readonly held = new ByteBuffer();

  constructor(fd: number) {
    this.fd = fd;
  }

  /** A match in a name has the line 0. */
  addMatch(file: string, window: Window, row: number, isInName: boolean): void {
    const { rows } = window;
    const line = isInName ? 0 : window.line + lineOf(rows, row);
    const text = writtenText(window, startOf(rows, row), endOf(rows, row));
    this.add({ file, line, text, doubt: DOUBTS[doubtOf(rows, row)] });
  }

  addFile(file: string, fate: Fate, reason: string): void {
    this.add({ file, fate, reason });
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

  private add(entry: object): void {
    this.held.appendText(`${JSON.stringify(entry)}\n`);
    if (this.held.length > MAX_HELD) this.flush();
  }
}
