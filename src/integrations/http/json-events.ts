// A body of events in JSON: an array of them, as Fluent Bit sends, one object, or one after another.

import { CLOSE_BRACE, CLOSE_BRACKET, COLON, OPEN_BRACE, OPEN_BRACKET, QUOTE } from '../../kernel/ascii.js';
import { JsonCursor } from '../otlp/json-cursor.js';
import { RequestError } from '../otlp/tree.js';

const MAX_DEPTH = 512;

type OnEvent = (start: number, end: number) => void;

class EventReader extends JsonCursor {
  read(onEvent: OnEvent | undefined): void {
    while (this.at < this.end) {
      if (this.peek(this.at) !== OPEN_BRACE && this.peek(this.at) !== OPEN_BRACKET) this.fail();
      this.passValue(1, onEvent);
      this.at = this.skipSpace(this.at);
    }
  }

  protected fail(): never {
    throw new RequestError(400, `it is no array or object in JSON, near byte ${this.at}`);
  }

  private passValue(depth: number, onEvent?: OnEvent): void {
    if (depth > MAX_DEPTH) throw new RequestError(400, `values are nested over ${MAX_DEPTH} levels`);
    const start = this.at;
    const first = this.peek(start);
    if (first === OPEN_BRACKET)
      for (let more = this.opens(first, CLOSE_BRACKET); more; more = this.goesOn(CLOSE_BRACKET))
        this.passValue(depth + 1, onEvent);
    else if (first === OPEN_BRACE) {
      for (let more = this.opens(first, CLOSE_BRACE); more; more = this.goesOn(CLOSE_BRACE)) {
        if (this.peek(this.at) !== QUOTE) this.fail();
        this.passString();
        if (!this.takes(COLON)) this.fail();
        this.passValue(depth + 1);
      }
      onEvent?.(start, this.at);
    } else if (first === QUOTE) {
      this.passString();
      onEvent?.(start, this.at);
    } else this.moveTo(this.scalarEnd(start));
  }
}

/** Throws unless the body is valid. An event is an object or a string that lies in no object. */
export const forEachEvent = (body: Uint8Array, onEvent?: OnEvent): void => new EventReader(body).read(onEvent);

export function isValidJson(body: Uint8Array): boolean {
  try {
    forEachEvent(body);
    return true;
  } catch {
    return false;
  }
}
