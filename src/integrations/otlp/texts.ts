// Lays the texts of a request out as lines, so that one scan serves hundreds of them. A value stands after its key:
//
//   service.version: 1.2.3.4 ⏎⏎ client.address: 192.0.2.1 ⏎⏎ the body ⏎⏎
//
// The empty line keeps a `=` at the end of one text from joining it to the next, as in quoted-printable.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { Window } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import { COLON, LF, SPACE } from '../../kernel/ascii.js';
import type { Rewriting } from '../../operations/rewrite/rewriter.js';
import {
  type AreQuiet,
  BYTES,
  type Codec,
  END,
  isText,
  KEY,
  KIND,
  NODE_SIZE,
  NONE,
  START,
  STRING,
  type Tree,
} from './tree.js';

const PIECE_SIZE = 128 * 1024;
/** A longer key is no context: each item of an array would need a copy. */
const MAX_CONTEXT = 128;
const SHORT_TEXT = 256;
const LINE_BREAK = LF | (LF << 8);
const JOINER = COLON | (SPACE << 8);

/** Some texts, and for each three numbers in `places`: its node, its start and its end. */
export class Piece {
  readonly text = new ByteBuffer(2 * PIECE_SIZE);
  readonly places: number[] = [];
  placesEnd = 0;
}

const piece = new Piece();

/** Appends a text and two bytes after it. */
function appendLine(tree: Tree, codec: Codec, node: number, ending: number): void {
  const { text } = piece;
  const { bytes, nodes, view: source } = tree;
  const start = nodes[node + START];
  const end = nodes[node + END];
  if (!codec.isVerbatim(tree, node)) text.append(codec.textOf(tree, node));
  else if (end - start > SHORT_TEXT || end + 16 > bytes.length) text.append(bytes, start, end);
  else {
    text.reserve(end - start + 16);
    const { view } = text;
    for (let from = start, to = text.length; from < end; from += 16, to += 16) {
      view.setInt32(to, source.getInt32(from, true), true);
      view.setInt32(to + 4, source.getInt32(from + 4, true), true);
      view.setInt32(to + 8, source.getInt32(from + 8, true), true);
      view.setInt32(to + 12, source.getInt32(from + 12, true), true);
    }
    text.length += end - start;
  }
  text.reserve(2);
  text.view.setUint16(text.length, ending, true);
  text.length += 2;
}

/** Lays out texts from `firstNode` on until the piece is full. Returns the node to go on with. */
function fillPiece(tree: Tree, codec: Codec, firstNode: number, endNode: number): number {
  const { nodes } = tree;
  const { text, places } = piece;
  let node = firstNode;
  let place = 0;
  text.length = 0;
  for (let last = NONE; node < endNode; node += NODE_SIZE) {
    const kind = nodes[node + KIND];
    if (!isText(kind)) continue;
    const key = kind === STRING || kind === BYTES ? tree.keyOf(node) : NONE;
    if (key !== NONE && key === last) text.view.setUint16(text.length - 2, JOINER, true);
    else if (text.length >= PIECE_SIZE) break;
    else if (key !== NONE && nodes[key + END] - nodes[key + START] <= MAX_CONTEXT) appendLine(tree, codec, key, JOINER);
    places[place++] = node;
    places[place++] = text.length;
    appendLine(tree, codec, node, LINE_BREAK);
    places[place++] = text.length - 2;
    last = kind === KEY ? node : NONE;
  }
  piece.placesEnd = place;
  return node;
}

/** Calls `take` for each piece, which is valid only during the call. */
export function forEachPiece(
  tree: Tree,
  codec: Codec,
  take: (piece: Piece) => void,
  firstNode = 0,
  endNode = tree.end,
): void {
  for (let node = firstNode; node < endNode; ) {
    node = fillPiece(tree, codec, node, endNode);
    if (piece.placesEnd > 0) take(piece);
  }
}

/** `prepare` may add rows, as that of a `Rewriting` does. A text with a zero may be UTF-16, so it is never quiet. */
export function quietTest(tree: Tree, codec: Codec, { plan, prepare }: Pick<Rewriting, 'plan' | 'prepare'>): AreQuiet {
  return (firstNode, endNode) => {
    let areQuiet = true;
    const look = (window: Window): void => {
      areQuiet &&= window.rowsEnd === 0 && (prepare?.(window, plan) ?? window).rowsEnd === 0;
    };
    const take = ({ text }: Piece): void => {
      areQuiet &&= !text.contents().includes(0);
      if (areQuiet) new WindowScanner(plan, look, { encoding: 'utf8' }).end(text.contents());
    };
    forEachPiece(tree, codec, take, firstNode, endNode);
    return areQuiet;
  };
}
