// Lays the texts of a request out as lines, so that one scan serves hundreds of them. A value stands after its key:
//
//   service.version: 1.2.3.4 ⏎⏎ client.address: 192.0.2.1 ⏎⏎ the body ⏎⏎
//
// The empty line keeps a `=` at the end of one text from joining it to the next, as in quoted-printable.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { COLON, LF, SPACE } from '../../kernel/ascii.js';
import { BYTES, type Codec, END, isText, KEY, KIND, NODE_SIZE, NONE, START, STRING, type Tree } from './tree.js';

const PIECE_SIZE = 128 * 1024;
/** A longer key is no context: each item of an array would need a copy. */
const MAX_CONTEXT = 128;
const SHORT_TEXT = 160;
const LINE_BREAK = LF | (LF << 8);
const JOINER = COLON | (SPACE << 8);

/** Some texts, and for each three numbers in `places`: its node, its start and its end. */
export class Piece {
  readonly text = new ByteBuffer(2 * PIECE_SIZE);
  readonly places: number[] = [];
  placesEnd = 0;
}

const piece = new Piece();

/** Calls `take` for each piece, which is valid only during the call. */
export function forEachPiece(tree: Tree, codec: Codec, take: (piece: Piece) => void): void {
  const { bytes, nodes } = tree;
  const { text, places } = piece;
  const source = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const copy = (node: number): void => {
    const start = nodes[node + START];
    const end = nodes[node + END];
    if (!codec.isVerbatim(tree, node)) text.append(codec.textOf(tree, node));
    else if (end - start > SHORT_TEXT || end + 3 > bytes.length) text.append(bytes, start, end);
    else {
      text.reserve(end - start + 3);
      const { view } = text;
      for (let from = start, to = text.length; from < end; from += 4, to += 4)
        view.setInt32(to, source.getInt32(from, true), true);
      text.length += end - start;
    }
  };
  const appendPair = (pair: number): void => {
    text.reserve(2);
    text.view.setUint16(text.length, pair, true);
    text.length += 2;
  };
  const flush = (): void => {
    if (piece.placesEnd > 0) take(piece);
    text.length = piece.placesEnd = 0;
  };
  text.length = piece.placesEnd = 0;
  for (let node = 0, last = NONE; node < tree.end; node += NODE_SIZE) {
    const kind = nodes[node + KIND];
    if (!isText(kind)) continue;
    const key = kind === STRING || kind === BYTES ? tree.keyOf(node) : NONE;
    if (key !== NONE && key === last) text.view.setUint16(text.length - 2, JOINER, true);
    else {
      if (text.length >= PIECE_SIZE) flush();
      if (key !== NONE && nodes[key + END] - nodes[key + START] <= MAX_CONTEXT) {
        copy(key);
        appendPair(JOINER);
      }
    }
    places[piece.placesEnd++] = node;
    places[piece.placesEnd++] = text.length;
    copy(node);
    places[piece.placesEnd++] = text.length;
    appendPair(LINE_BREAK);
    last = kind === KEY ? node : NONE;
  }
  flush();
}
