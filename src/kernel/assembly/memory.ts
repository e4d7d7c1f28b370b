// biome-ignore-all lint/suspicious/noShadowRestrictedNames: these types take the places of JavaScript's

// What stands in for ../memory.ts in WebAssembly: its arrays, as bare addresses with no bounds checks.
// The build compiles it under that file's name, and imports its types into every shared file.

import { ANCHORS_OFFSET, CUE_TABLE_OFFSET, PRINT_OFFSET, ROWS_OFFSET } from './layout';

export namespace Math {
  export function clz32(value: i32): i32 {
    return clz(value);
  }
}

@unmanaged
export class Uint8Array {
  @inline @operator('[]') get(index: i32): i32 {
    return load<u8>(changetype<usize>(this) + index);
  }

  @inline @operator('[]=') set(index: i32, value: i32): void {
    store<u8>(changetype<usize>(this) + index, value);
  }
}

@unmanaged
export class Int32Array {
  @inline @operator('[]') get(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + (index << 2));
  }

  @inline @operator('[]=') set(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + (index << 2), value);
  }
}

@unmanaged
class Uint16Array {
  @inline @operator('[]') get(index: i32): i32 {
    return load<u16>(changetype<usize>(this) + (index << 1));
  }
}

@unmanaged
export class DataView {
  @inline setUint8(index: i32, value: i32): void {
    store<u8>(changetype<usize>(this) + index, value);
  }

  @inline setInt32(index: i32, value: i32, littleEndian: bool): void {
    store<i32>(changetype<usize>(this) + index, littleEndian ? value : bswap(value));
  }
}

export const printArea = changetype<DataView>(PRINT_OFFSET);
export const text = changetype<Uint8Array>(0);
export const anchors = changetype<Int32Array>(ANCHORS_OFFSET);
export const rows = changetype<Int32Array>(ROWS_OFFSET);
export const cueTable = changetype<Int32Array>(CUE_TABLE_OFFSET);
export const cueTransitions = changetype<Uint16Array>(CUE_TABLE_OFFSET);

export function unsigned(value: i32): u32 {
  return u32(value);
}

// Never called: the build gives each table its address.
export function fixedBytes(_count: i32): Uint8Array {
  return unreachable();
}

export function fixedWords(_count: i32): Int32Array {
  return unreachable();
}
