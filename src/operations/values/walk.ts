// Copies a JavaScript value, and shows a function each text in it that a logger could print.

import { isBytes } from '../../core/bytes/arrays.js';
import { RefusalError } from '../../core/scan/window.js';
import { KeysApart } from './keys-apart.js';
import type { Text, TextPlace } from './texts.js';

export type Step = string | number;

export interface Place extends TextPlace {
  readonly outer?: Place;
  readonly step?: Step;
  /** Whether all under it counts as standing in no field. */
  readonly isLoose?: boolean;
}

export type MapText = <Input extends Text>(text: Input, place: Place) => Input;
type Members = Record<PropertyKey, unknown>;

const MAX_DEPTH = 512;
/** An object is walked for each field that it stands in. In a dense graph, such as a socket's, those are countless. */
const MAX_FIELDS = 8;
const TOP: Place = { field: '' };
const LOOSE: Place = { field: '', isLoose: true };
/** These may be hidden from `for…in`, or be getters that work only on the original. */
const ERROR_KEYS = ['name', 'message', 'stack', 'code', 'cause', 'errors'];
/** Methods whose results are printed. They may read what a copy cannot have, such as private fields. */
const PRINTERS = ['toJSON', 'toString', Symbol.toPrimitive, Symbol.for('nodejs.util.inspect.custom')];
const STANDARD_PRINTERS = new Set<unknown>([Object, Array, Error, Function].map(({ prototype }) => prototype.toString));
const { propertyIsEnumerable: isEnumerable, toString: tagged } = Object.prototype;

export function pathOf(place: Place): Step[] {
  const path: Step[] = [];
  for (let at: Place | undefined = place; at?.step !== undefined; at = at.outer) path.push(at.step);
  return path.reverse();
}

function memberPlace(outer: Place, key: string): Place {
  const { field, isLoose } = outer;
  return { outer, step: key, key, field: isLoose ? '' : field === '' ? key : `${field}.${key}`, isLoose };
}

const itemPlace = (outer: Place, step: number): Place => ({ ...outer, outer, step });
const keyPlace = (outer: Place, step: string): Place => ({ outer, step, field: outer.field, isKey: true });

/** A getter that throws must not cost the record. */
function attempt(get: () => unknown): unknown {
  try {
    return get();
  } catch {
    return undefined;
  }
}

/** An assignment would run setters, such as that of `__proto__`. */
function define(object: object, key: PropertyKey, value: unknown, enumerable: boolean): void {
  if (enumerable && !(key in object)) (object as Members)[key] = value;
  else Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}

function printedKeys(object: object, isError: boolean): (string | symbol)[] {
  const keys: (string | symbol)[] = [];
  const isArray = Array.isArray(object);
  for (const key in object) if (!isArray || !/^\d+$/.test(key)) keys.push(key);
  for (const key of Object.getOwnPropertySymbols(object)) if (isEnumerable.call(object, key)) keys.push(key);
  if (!isError) return keys;
  return [...new Set([...ERROR_KEYS.filter((key) => key in object), ...keys, ...Reflect.ownKeys(object)])];
}

/** What `JSON.stringify` makes of Node's bytes. */
const isBytesAsJson = ({ type, data }: Members): boolean =>
  type === 'Buffer' && Array.isArray(data) && data.every((byte) => byte === (Number(byte) & 0xff));

const mayHoldTexts = (value: unknown): value is object =>
  typeof value === 'function' ? Object.keys(value).length > 0 : typeof value === 'object' && value !== null;

function emptyLike(object: object, isError: boolean): object {
  if (typeof object !== 'function') return Array.isArray(object) ? [] : isError ? new Error() : {};
  return function (this: unknown, ...args: unknown[]): unknown {
    return Reflect.apply(object, this, args);
  };
}

/** A stack repeats the message, and must not keep what was hidden there. */
function matchStack({ message }: Members, copy: Members): void {
  if (typeof copy.stack === 'string' && typeof message === 'string' && copy.message !== message)
    copy.stack = copy.stack.replace(message, () => String(copy.message));
}

class Walk {
  private readonly mapText: MapText;
  /** The copies of the objects that are being walked, and by field, of all that were. */
  private readonly open = new Map<object, unknown>();
  private readonly done = new Map<object, Map<string | undefined, unknown>>();
  private depth = 0;

  constructor(mapText: MapText) {
    this.mapText = mapText;
  }

  copy(value: unknown, place: Place): unknown {
    if (typeof value === 'string') return this.mapText(value, place);
    if (typeof value === 'symbol') return this.copySymbol(value, place);
    if (!mayHoldTexts(value)) return value;
    if (this.open.has(value)) return this.open.get(value);
    const copies = this.done.get(value) ?? new Map<string | undefined, unknown>();
    const isLoose = place.isLoose || (copies.size >= MAX_FIELDS && !copies.has(place.field));
    const field = isLoose ? undefined : place.field;
    if (copies.has(field)) return copies.get(field);
    if (++this.depth > MAX_DEPTH) throw new RefusalError(`the value is nested over ${MAX_DEPTH} levels`);
    const copy = this.copyObject(value as Members, isLoose ? { ...place, ...LOOSE } : place, value);
    this.depth--;
    this.open.delete(value);
    this.done.set(value, copies.set(field, copy));
    return copy;
  }

  private copySymbol(symbol: symbol, place: Place): symbol {
    const text = symbol.description ?? '';
    const mapped = this.mapText(text, place);
    return mapped === text ? symbol : Symbol(mapped);
  }

  /** `original` differs from `object` where that is the result of its `toJSON`. */
  private copyObject(object: Members, place: Place, original: object): unknown {
    if (isBytes(object)) return (object.constructor as Uint8ArrayConstructor).from(this.mapText(object, place));
    const tag = tagged.call(object).slice(8, -1);
    const whole = this.copyWhole(object, tag, place);
    if (whole !== undefined) return whole;
    const isError = object instanceof Error || tag === 'Error';
    if (object === original && !isError && typeof object.toJSON === 'function') {
      const json = attempt(() => (object.toJSON as (key: string) => unknown)(String(place.step ?? '')) ?? null);
      if (json !== undefined && json !== object)
        return mayHoldTexts(json) ? this.copyObject(json as Members, place, original) : this.copy(json, place);
    }
    const isList = tag === 'Headers' || tag === 'URLSearchParams';
    const isMap = isList || tag === 'Map' || object instanceof Map;
    const isSet = tag === 'Set' || object instanceof Set;
    const copy = isMap ? new Map() : isSet ? new Set() : emptyLike(object, isError);
    this.open.set(original, copy);
    if (isMap)
      this.copyEntries([...(object as unknown as Map<unknown, unknown>)], copy as Map<unknown, unknown>, place);
    else if (isSet) this.copySet([...(object as unknown as Set<unknown>)], copy as Set<unknown>, place);
    else if (Array.isArray(object)) this.copyItems(object, copy as unknown[], place);
    if (isList) return copy;
    this.copyMembers(object, copy, place, isError);
    if (isError) matchStack(object, copy as Members);
    return this.withPrototype(object, copy);
  }

  /** For the objects that have one content, and no members. */
  private copyWhole(object: Members, tag: string, place: Place): unknown {
    const mapBytes = (...view: [ArrayBufferLike, number?, number?]): ArrayBuffer =>
      new Uint8Array(this.mapText(new Uint8Array(...view), place)).buffer;
    if (object instanceof DataView) return new DataView(mapBytes(object.buffer, object.byteOffset, object.byteLength));
    if (ArrayBuffer.isView(object)) return (object as unknown as Int32Array).slice();
    if (tag.endsWith('ArrayBuffer')) return mapBytes(object as unknown as ArrayBuffer);
    if (tag === 'Date') return new Date(Number(object));
    if (tag === 'String' || tag === 'Number' || tag === 'Boolean') return this.copy(object.valueOf(), place);
    if (tag === 'RegExp') {
      const text = this.mapText(String(object), place);
      return text === String(object) ? new RegExp(object as unknown as RegExp) : text;
    }
    if (!isBytesAsJson(object) || Object.keys(object).length > 2) return undefined;
    return { type: object.type, data: [...this.mapText(Uint8Array.from(object.data as number[]), place)] };
  }

  private copyItems(items: unknown[], copy: unknown[], place: Place): unknown[] {
    copy.length = items.length;
    items.forEach((item, index) => {
      copy[index] = this.copy(item, itemPlace(place, index));
    });
    return copy;
  }

  private copySet(items: unknown[], copy: Set<unknown>, place: Place): void {
    let apart: KeysApart | undefined;
    for (const [index, item] of this.copyItems(items, [], place).entries()) {
      if (typeof item === 'string' && item !== items[index]) {
        apart ??= new KeysApart(items);
        copy.add(item + apart.suffixFor(item));
      } else copy.add(item);
    }
  }

  /** Returns a function that maps the keys of one object, and keeps them apart. */
  private keyMapper(keys: readonly unknown[], place: Place): (key: unknown, step: string) => unknown {
    let apart: KeysApart | undefined;
    return (key, step) => {
      const mapped = this.copy(key, keyPlace(place, step));
      if (typeof mapped !== 'string' || mapped === key) return mapped;
      apart ??= new KeysApart(keys);
      return mapped + apart.suffixFor(mapped);
    };
  }

  private copyEntries(entries: [unknown, unknown][], copy: Map<unknown, unknown>, place: Place): void {
    const mapKey = this.keyMapper(
      entries.map(([key]) => key),
      place,
    );
    for (const [index, [key, item]] of entries.entries()) {
      const isNamed = typeof key !== 'object';
      const name = String(isNamed ? key : index);
      const mapped = mapKey(key, name);
      const value = this.copy(item, isNamed ? memberPlace(place, name) : itemPlace(place, index));
      // A list of headers or parameters may have a key twice.
      copy.set(mapped, copy.has(mapped) ? [copy.get(mapped), value].flat() : value);
    }
  }

  private copyMembers(object: Members, copy: object, place: Place, isError: boolean): void {
    const keys = printedKeys(object, isError);
    const mapKey = this.keyMapper(keys, place);
    for (const key of keys) {
      const name = typeof key === 'string' ? key : (key.description ?? '');
      const mapped = mapKey(key, name) as PropertyKey;
      const member = attempt(() => object[key]);
      const inner = memberPlace(place, name);
      // Under symbols, loggers keep the arguments and the finished line, which repeat other fields.
      const value = this.copy(member, typeof key === 'symbol' ? { ...inner, ...LOOSE } : inner);
      define(copy, mapped, value, !isError || isEnumerable.call(object, key));
    }
  }

  private withPrototype(object: Members, copy: object): object {
    const prototype = Object.getPrototypeOf(object);
    if (prototype !== Object.getPrototypeOf(copy)) Object.setPrototypeOf(copy, prototype);
    for (const name of PRINTERS) {
      const print = object[name];
      if (typeof print !== 'function' || STANDARD_PRINTERS.has(print)) continue;
      const printMapped = (...args: unknown[]): unknown => {
        const printed = print.apply(object, args);
        return printed === object ? copy : new Walk(this.mapText).copy(printed, LOOSE);
      };
      define(copy, name, printMapped, false);
    }
    return copy;
  }
}

/** A copy of the value, with the texts that `mapText` returns. */
export const mapTexts = (value: unknown, mapText: MapText): unknown => new Walk(mapText).copy(value, TOP);
