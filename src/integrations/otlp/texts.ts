// Lays the texts of a request out as lines, so that one scan serves hundreds of them. A value stands after its key:
//
//   service.version: 1.2.3.4 ⏎⏎ client.address: 192.0.2.1 ⏎⏎ the body ⏎⏎
//
// The empty line keeps a `=` at the end of one text from joining it to the next, as in quoted-printable.

import type { ScanPlan } from '../../core/scan/options.js';
import type { Window, WindowSink } from '../../core/scan/window.js';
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
const LINE_BREAK = LF | (LF << 8);
const JOINER = COLON | (SPACE << 8);

/** Some texts, and for each three numbers in `places`: its node, its start and its end. */
export interface Piece {
  readonly text: Uint8Array;
  readonly places: readonly number[];
  readonly placesEnd: number;
}

const places: number[] = [];
let placesEnd = 0;

/** Appends a text and two bytes after it. It goes behind the request, since `copyWithin` is the cheapest copy. */
function appendLine(tree: Tree, codec: Codec, node: number, ending: number): void {
  const { scratch, nodes } = tree;
  const start = nodes[node + START];
  const end = nodes[node + END];
  if (codec.isVerbatim(tree, node)) {
    scratch.reserve(end - start);
    scratch.bytes.copyWithin(scratch.length, start, end);
    scratch.length += end - start;
  } else scratch.append(codec.textOf(tree, node));
  scratch.reserve(2);
  scratch.view.setUint16(scratch.length, ending, true);
  scratch.length += 2;
}

/** Lays out texts from `firstNode` on until the piece is full. Returns the node to go on with. */
function fillPiece(tree: Tree, codec: Codec, firstNode: number, endNode: number): number {
  const { nodes, scratch } = tree;
  const base = scratch.length;
  let node = firstNode;
  let place = 0;
  for (let last = NONE; node < endNode; node += NODE_SIZE) {
    const kind = nodes[node + KIND];
    if (!isText(kind)) continue;
    const key = kind === STRING || kind === BYTES ? tree.keyOf(node) : NONE;
    if (key !== NONE && key === last) scratch.view.setUint16(scratch.length - 2, JOINER, true);
    else if (scratch.length - base >= PIECE_SIZE) break;
    else if (key !== NONE && nodes[key + END] - nodes[key + START] <= MAX_CONTEXT) appendLine(tree, codec, key, JOINER);
    places[place++] = node;
    places[place++] = scratch.length - base;
    appendLine(tree, codec, node, LINE_BREAK);
    places[place++] = scratch.length - base - 2;
    last = kind === KEY ? node : NONE;
  }
  placesEnd = place;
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
  const { scratch, bytes } = tree;
  for (let node = firstNode; node < endNode; ) {
    node = fillPiece(tree, codec, node, endNode);
    const text = scratch.bytes.subarray(bytes.length, scratch.length);
    scratch.length = bytes.length;
    if (placesEnd > 0) take({ text, places, placesEnd });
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
      areQuiet &&= !text.includes(0);
      if (areQuiet) scanPiece(plan, text, look);
    };
    forEachPiece(tree, codec, take, firstNode, endNode);
    return areQuiet;
  };
}

/** It does not watch the encoding, since one value in another must not cost its batch. */
export function scanPiece(plan: ScanPlan, text: Uint8Array, take: WindowSink): void {
  new WindowScanner({ ...plan, watchesEncoding: false }, take, { encoding: 'utf8' }).end(text);
}
