/** The MaxMind DB format's encoding of short strings, 32-bit numbers and maps. */
function encode(value) {
  if (typeof value === 'string')
    return [
      0x40 | Math.min(value.length, 29),
      ...(value.length < 29 ? [] : [value.length - 29]),
      ...Buffer.from(value),
    ];
  if (typeof value === 'number') return [0xc4, ...[24, 16, 8, 0].map((shift) => (value >>> shift) & 255)];
  return [0xe0 | Object.keys(value).length, ...Object.entries(value).flat().flatMap(encode)];
}

/** An IPv4 database of one node, which gives the record for 0.0.0.0/1. */
export function database(record, pointer = 17) {
  const metadata = { node_count: 1, record_size: 24, ip_version: 4, binary_format_major_version: 2, build_epoch: 1 };
  return Buffer.from([
    0,
    0,
    pointer,
    0,
    0,
    1,
    ...Buffer.alloc(16),
    ...encode(record),
    ...Buffer.from('\xab\xcd\xefMaxMind.com', 'latin1'),
    ...encode(metadata),
  ]);
}
