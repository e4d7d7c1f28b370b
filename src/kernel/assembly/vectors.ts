export function equal(bytes: v128, byte: u8): v128 {
  return i8x16.eq(bytes, i8x16.splat(byte));
}

/** One bit for each of the 16 bytes, first byte lowest. */
export function bits(lanes: v128): u64 {
  return u64(u32(i8x16.bitmask(lanes)));
}

/** The bytes that are in a set, which holds each member at the index of its low four bits. `lowBits` is all 15. */
export function members(bytes: v128, set: v128, lowBits: v128): v128 {
  return i8x16.eq(i8x16.swizzle(set, v128.and(bytes, lowBits)), bytes);
}
