import { compareValues, copyValue, VALUE_WORDS } from '../kernel/address/value.js';

/** Sets `to` from the value at `from[at]`. */
export type ValueMap = (from: Int32Array, at: number, to: Int32Array) => void;

const INDEX_BITS = 17;
const ENTRY_WORDS = 2 * VALUE_WORDS;

/** Remembers results in 4 MiB. A value has one place there, and pushes out whatever had it before. */
export function cached(map: ValueMap): ValueMap {
  const entries = new Int32Array(ENTRY_WORDS << INDEX_BITS);
  const isUsed = new Uint8Array(1 << INDEX_BITS);
  return (from, at, to) => {
    let hash = 0;
    for (let word = 0; word < VALUE_WORDS; word++) hash = Math.imul(hash ^ from[at + word], 0x9e3779b1);
    const index = hash >>> (32 - INDEX_BITS);
    const entry = index * ENTRY_WORDS;
    if (isUsed[index] === 1 && compareValues(entries, entry, from, at) === 0) {
      copyValue(entries, entry + VALUE_WORDS, to, 0);
      return;
    }
    map(from, at, to);
    copyValue(from, at, entries, entry);
    copyValue(to, 0, entries, entry + VALUE_WORDS);
    isUsed[index] = 1;
  };
}
