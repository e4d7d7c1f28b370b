// Adds items to arrays in a JSON object, by edits that leave all its other bytes alone.

import { utf8Text } from '#platform';
import type { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { BACKSLASH, CLOSE_BRACE, CLOSE_BRACKET, COMMA, OPEN_BRACE, OPEN_BRACKET, QUOTE } from '../../kernel/ascii.js';
import { JsonWalker, type Member } from './json-walker.js';

export interface Addition {
  /** The array is `parent.key`, or `key` at the top. */
  readonly parent?: string;
  readonly key: string;
  /** Each item as JSON, under its identity. */
  readonly items: Map<string, string>;
  /** The identity of an item that is there already. */
  readonly identify: (item: unknown) => string;
  /** Tells the items of an earlier annotation, which stay only if this one has them too. */
  readonly isOurs?: (item: unknown) => boolean;
}

/** Which of the items that are there already stay. Those are taken out of the addition. */
export const reconcile = (present: readonly unknown[], { items, identify, isOurs }: Addition): boolean[] =>
  present.map((item) => items.delete(identify(item)) || !isOurs?.(item));

type Edit = [start: number, end: number, text: string];

const inner = new JsonWalker();
const memberText = (key: string, { items }: Addition): string => `"${key}":[${[...items.values()].join()}]`;

/** The additions as new members, each with a comma before it. */
export function newMembers(additions: readonly Addition[]): string {
  let text = '';
  let openParent: string | undefined;
  for (const addition of additions) {
    const { parent, key } = addition;
    if (parent !== undefined && parent === openParent) text = `${text.slice(0, -1)},${memberText(key, addition)}}`;
    else text += parent === undefined ? `,${memberText(key, addition)}` : `,"${parent}":{${memberText(key, addition)}}`;
    openParent = parent;
  }
  return text;
}

/** The items of a valid array, as they are written. */
function itemTexts(bytes: Uint8Array, start: number, end: number): string[] {
  const texts: string[] = [];
  for (let at = start + 1, from = at, depth = 0; at < end; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) for (at++; bytes[at] !== QUOTE; ) at += bytes[at] === BACKSLASH ? 2 : 1;
    else if (depth === 0 && (byte === COMMA || byte === CLOSE_BRACKET)) {
      texts.push(utf8Text(bytes, from, at));
      from = at + 1;
    } else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) depth++;
    else if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) depth--;
  }
  return texts;
}

/** A value that is no array becomes the first item of one. */
function extend(bytes: Uint8Array, { start, end }: Member, addition: Addition): Edit[] {
  const { items } = addition;
  const value: unknown = JSON.parse(utf8Text(bytes, start, end));
  const present = Array.isArray(value) ? value : value === null ? [] : [value];
  const stays = reconcile(present, addition);
  if (stays.includes(false)) {
    const kept = Array.isArray(value) ? itemTexts(bytes, start, end).filter((_, index) => stays[index]) : [];
    return [[start, end, `[${[...kept, ...items.values()].join()}]`]];
  }
  if (items.size === 0) return [];
  const text = `${present.length > 0 ? ',' : ''}${[...items.values()].join()}]`;
  if (bytes[start] === OPEN_BRACKET) return [[end - 1, end, text]];
  return value === null
    ? [[start, end, `[${text}`]]
    : [
        [start, start, '['],
        [end, end, text],
      ];
}

function planEdits(bytes: Uint8Array, object: JsonWalker, additions: readonly Addition[]): Edit[] {
  const edits: Edit[] = [];
  const fresh: Addition[] = [];
  const addMembers = (to: JsonWalker, text: string): void => {
    const isFirst = to.isEmpty && !edits.some(([start]) => start === to.close);
    edits.push([to.close, to.close, isFirst ? text.slice(1) : text]);
  };
  for (const addition of additions) {
    const { parent, key } = addition;
    // ECS allows dotted keys in the place of nested ones.
    const dottedKey = parent === undefined ? key : `${parent}.${key}`;
    const holder = parent === undefined ? undefined : object.member(parent);
    const isNested = holder !== undefined && inner.walk(bytes, holder.start, holder.end);
    const existing = (isNested ? inner.member(key) : undefined) ?? object.member(dottedKey);
    if (existing) edits.push(...extend(bytes, existing, addition));
    else if (isNested) addMembers(inner, `,${memberText(key, addition)}`);
    else fresh.push(holder ? { ...addition, parent: undefined, key: dottedKey } : addition);
  }
  if (fresh.length > 0) addMembers(object, newMembers(fresh));
  return edits.sort((a, b) => a[0] - b[0]);
}

/** Appends the object in [start, end), which `object` has just walked, with the additions. */
export function appendMerged(
  out: ByteBuffer,
  bytes: Uint8Array,
  start: number,
  end: number,
  object: JsonWalker,
  additions: readonly Addition[],
): void {
  let copied = start;
  for (const [from, to, text] of additions.length > 0 ? planEdits(bytes, object, additions) : []) {
    out.append(bytes, copied, from);
    out.appendText(text);
    copied = to;
  }
  out.append(bytes, copied, end);
}
