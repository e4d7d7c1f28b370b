// Standard output as a target.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { Failure, Target } from '../steps.js';

/** Less than this waits for more, or for the end of its batch. */
const MIN_WRITE = 32 * 1024;

export interface Console {
  write(bytes: Uint8Array): void;
  warn(message: string): void;
}

export class StreamTarget implements Target {
  private readonly waiting = new ByteBuffer();

  constructor(private readonly console: Console) {}

  write(bytes: Uint8Array): void {
    if (bytes.length < MIN_WRITE) this.waiting.append(bytes);
    else {
      this.flush();
      this.console.write(bytes);
    }
  }

  flush(): void {
    const bytes = this.waiting.contents();
    this.waiting.length = 0;
    if (bytes.length > 0) this.console.write(bytes);
  }

  fail({ error }: Failure): void {
    this.warn(error.message);
  }

  warn(message: string): void {
    this.flush();
    this.console.warn(message);
  }
}

/** For a first reading, whose failures the second meets again and tells. */
export const SILENCE: Target = { write() {}, fail() {}, warn() {} };
