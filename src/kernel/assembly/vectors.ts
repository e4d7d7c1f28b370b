export function equal(bytes: v128, byte: u8): v128 {
  return i8x16.eq(bytes, i8x16.splat(byte));
}

/** One bit for each of the 16 bytes, first byte lowest. */
export function bits(lanes: v128): u64 {
  return u64(u32(i8x16.bitmask(lanes)));
}
