// The records of a batch mostly have the same severity and attributes. So each field of a record is first compared with
// the one that stood in its place before. Once a scan has shown that such a field is quiet, which is to say that it has
// no match, its copies are passed over: equal bytes would be read and scanned with the same result.

import { type AreQuiet, BYTES, DETAIL, END, KEY_NODE, KIND, NODE_SIZE, NONE, PAIR, START, type Tree } from './tree.js';

const MAX_PLACES = 128;
const MAX_LENGTH = 512;
/** A scan of its own pays only for a field that goes on repeating. */
const FIRST_WAIT = 4;

class Field {
  start = 0;
  length = 0;
  firstNode = 0;
  endNode = 0;
  isQuiet = false;
  /** The copies in a row so far, and after how many it is scanned. That doubles, so there are few scans. */
  copies = 0;
  wait = FIRST_WAIT;
}

/** Eight bytes at a time, from the end. Doubles are equal only where their bits are, but for zeros, which count as unlike. */
function areSame(view: DataView, first: number, second: number, length: number): boolean {
  if (length < 8) {
    for (let at = 0; at < length; at++) if (view.getUint8(first + at) !== view.getUint8(second + at)) return false;
    return true;
  }
  for (let at = length - 8; ; at = at > 8 ? at - 8 : 0) {
    const word = view.getFloat64(first + at, true);
    if (word !== view.getFloat64(second + at, true) || word === 0) return false;
    if (at === 0) return true;
  }
}

export class Repeats {
  private readonly tree: Tree;
  private readonly areQuiet: AreQuiet;
  private readonly fields: Field[] = [];

  constructor(tree: Tree, areQuiet: AreQuiet) {
    this.tree = tree;
    this.areQuiet = areQuiet;
  }

  /** The end of the quiet copy that starts at `start`; or `NONE`, and then the caller reads the field and calls `note`. */
  skip(place: number, record: number, start: number, limit: number): number {
    if (place >= this.fields.length) return NONE;
    const field = this.fields[place];
    const end = start + field.length;
    if (end === start || end > limit || !areSame(this.tree.view, field.start, start, field.length)) {
      field.copies = 0;
      return NONE;
    }
    if (!field.isQuiet && !this.provesQuiet(field)) return NONE;
    if (field.endNode > field.firstNode) this.addCopy(field, record, start - field.start);
    return end;
  }

  /** The field's nodes are those from `firstNode` on. */
  note(place: number, start: number, end: number, firstNode: number): void {
    if (place >= MAX_PLACES) return;
    while (place >= this.fields.length) this.fields.push(new Field());
    const field = this.fields[place];
    field.start = start;
    field.length = end - start > MAX_LENGTH ? 0 : end - start;
    field.firstNode = firstNode;
    field.endNode = this.tree.end;
    field.isQuiet = firstNode === field.endNode;
  }

  private provesQuiet(field: Field): boolean {
    if (++field.copies < field.wait) return false;
    field.wait *= 2;
    // Bytes may be gzip or the like, which no scan shows.
    for (let node = field.firstNode; node < field.endNode; node += NODE_SIZE)
      if (this.tree.nodes[node + KIND] === BYTES) return false;
    field.isQuiet = this.areQuiet(field.firstNode, field.endNode);
    return field.isQuiet;
  }

  /** Of a copy only a pair is needed later. It has no nodes inside, and borrows its key. */
  private addCopy({ firstNode, endNode }: Field, record: number, shift: number): void {
    const { tree } = this;
    const { nodes } = tree;
    const isPair = nodes[firstNode + KIND] === PAIR;
    tree.passOver(endNode - firstNode - (isPair ? NODE_SIZE : 0));
    if (!isPair) return;
    const start = nodes[firstNode + START] + shift;
    const pair = tree.add(PAIR, record, start, nodes[firstNode + END] + shift, nodes[firstNode + DETAIL] + shift);
    tree.nodes[pair + KEY_NODE] = nodes[firstNode + KEY_NODE];
  }
}
