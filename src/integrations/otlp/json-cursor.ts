// Steps through the arrays and objects of a body in JSON.

import { COMMA, SPACE } from '../../kernel/ascii.js';
import { escapeBits } from '../../operations/annotate/json-text.js';
import { BAD, JsonTokens } from '../../operations/annotate/json-tokens.js';

export abstract class JsonCursor extends JsonTokens {
  protected readonly view: DataView;
  protected at: number;

  constructor(bytes: Uint8Array) {
    super();
    this.bytes = bytes;
    this.end = bytes.length;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const hasByteOrderMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    this.at = this.skipSpace(hasByteOrderMark ? 3 : 0);
  }

  protected abstract fail(): never;

  protected moveTo(end: number): void {
    if (end === BAD) this.fail();
    this.at = end;
  }

  /** Takes the byte if it comes next, and any space after it. */
  protected takes(byte: number): boolean {
    const { bytes } = this;
    // Senders seldom write any space.
    if (bytes[this.at] !== byte) {
      if (bytes[this.at] <= SPACE) this.at = this.skipSpace(this.at);
      if (bytes[this.at] !== byte) return false;
    }
    if (bytes[++this.at] <= SPACE) this.at = this.skipSpace(this.at);
    return true;
  }

  /** Whether a first item follows the opening of an array or an object. */
  protected opens(opening: number, closing: number): boolean {
    if (!this.takes(opening)) this.fail();
    return this.peek(this.at) !== closing || this.close(closing);
  }

  protected goesOn(closing: number): boolean {
    return this.takes(COMMA) || this.close(closing);
  }

  private close(closing: number): false {
    if (this.peek(this.at) !== closing) this.fail();
    this.at++;
    return false;
  }

  /** Passes the string that opens here, four bytes at a time while those cannot end it. Sets `hasEscapes`. */
  protected passString(): void {
    const { view, end } = this;
    let at = this.at + 1;
    while (at + 4 <= end && escapeBits(view.getInt32(at, true)) === 0) at += 4;
    this.hasEscapes = false;
    this.moveTo(this.stringEnd(at - 1));
  }
}
