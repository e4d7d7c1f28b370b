// Standard output as the target of rewritten text. It keeps inputs apart, and notes those that do not come out whole.

import { isDocument } from '../../core/bytes/documents.js';
import type { Encoding } from '../../core/bytes/encoding.js';
import { LF } from '../../kernel/ascii.js';
import type { Ending, Header } from '../steps.js';
import { StreamTarget } from './stream.js';

const LINE_FEEDS: Readonly<Record<Encoding, Uint8Array>> = {
  utf8: Uint8Array.of(LF),
  utf16le: Uint8Array.of(LF, 0),
  utf16be: Uint8Array.of(0, LF),
};

export class TextStreamTarget extends StreamTarget {
  /** The names of the inputs that were archives, and of those that were binary. */
  readonly archives: string[] = [];
  readonly binaries: string[] = [];
  /** What has begun and not ended, outermost first. */
  private readonly open: { readonly header: Header; readonly members: string[] }[] = [];
  /** The encoding of the last text, while its last line lacks a line feed. */
  private unendedIn: Encoding | undefined;

  begin(header: Header): void {
    this.open.at(-1)?.members.push(header.input.info?.path ?? '');
    this.open.push({ header, members: [] });
  }

  override write(bytes: Uint8Array): void {
    if (this.unendedIn) super.write(LINE_FEEDS[this.unendedIn]);
    this.unendedIn = undefined;
    super.write(bytes);
  }

  end({ isBinary, unendedIn }: Ending): void {
    const [{ header, members }] = this.open.splice(-1);
    this.unendedIn = unendedIn ?? this.unendedIn;
    if (isBinary || (header.archive && isDocument(members))) this.binaries.push(header.input.name);
    else if (header.archive && this.open.length === 0) this.archives.push(header.input.name);
  }
}
