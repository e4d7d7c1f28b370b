// What stands in for bytes/workspace.ts in WebAssembly: its arrays, as bare addresses with no bounds checks.

import { ANCHORS_OFFSET, CUE_TABLE_OFFSET, PRINT_OFFSET, ROWS_OFFSET } from '../layout';

@unmanaged
export class Bytes {
  @inline @operator('[]') get(index: i32): i32 {
    return load<u8>(changetype<usize>(this) + index);
  }

  @inline @operator('[]=') set(index: i32, value: i32): void {
    store<u8>(changetype<usize>(this) + index, value);
  }
}

@unmanaged
export class Words {
  @inline @operator('[]') get(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + (index << 2));
  }

  @inline @operator('[]=') set(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + (index << 2), value);
  }
}

@unmanaged
class HalfWords {
  @inline @operator('[]') get(index: i32): i32 {
    return load<u16>(changetype<usize>(this) + (index << 1));
  }
}

@unmanaged
export class View {
  @inline setUint8(index: i32, value: i32): void {
    store<u8>(changetype<usize>(this) + index, value);
  }

  @inline setInt32(index: i32, value: i32, littleEndian: bool): void {
    store<i32>(changetype<usize>(this) + index, littleEndian ? value : bswap(value));
  }
}

export const printArea = changetype<View>(PRINT_OFFSET);
export const text = changetype<Bytes>(0);
export const anchors = changetype<Words>(ANCHORS_OFFSET);
export const rows = changetype<Words>(ROWS_OFFSET);
export const cueTable = changetype<Words>(CUE_TABLE_OFFSET);
export const cueTransitions = changetype<HalfWords>(CUE_TABLE_OFFSET);

export function unsigned(value: i32): u32 {
  return u32(value);
}
