import { utf8Bytes } from '#platform';

const isFirstHalf = (unit: number): boolean => (unit & 0xfc00) === 0xd800;

/** Turns the pieces of a text into UTF-8. A piece may end between the halves of a character. */
export class PieceEncoder {
  private firstHalf = '';

  encode(piece: string): Uint8Array {
    const text = this.firstHalf + piece;
    this.firstHalf = isFirstHalf(text.charCodeAt(text.length - 1)) ? text.slice(-1) : '';
    return utf8Bytes(this.firstHalf === '' ? text : text.slice(0, -1));
  }

  /** Gives `take` the bytes for a first half that no second one followed. */
  flush(take: { push(bytes: Uint8Array): void }): void {
    const { firstHalf } = this;
    this.firstHalf = '';
    if (firstHalf !== '') take.push(utf8Bytes(firstHalf));
  }
}
