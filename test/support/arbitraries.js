// Generated text that is rich in near misses.

import fc from 'fast-check';

/** `PROPERTY_RUNS=50 PROPERTY_SEED=7 npm test` searches 50 times as long, elsewhere. */
export function check(property, runs) {
  return fc.assert(property, {
    seed: Number(process.env.PROPERTY_SEED ?? 1),
    numRuns: runs * Number(process.env.PROPERTY_RUNS ?? 1),
  });
}

const oneOf = (...items) => fc.constantFrom(...items);
const joined = (item, separator, minLength, maxLength) =>
  fc.array(item, { minLength, maxLength }).map((items) => items.join(separator));
const mostly = (usual, rare) => fc.oneof({ weight: 12, arbitrary: usual }, { weight: 1, arbitrary: rare });

const octet = mostly(
  fc.oneof(fc.nat(255).map(String), fc.nat(12).map(String), oneOf('0', '0', '1')),
  oneOf('256', '1000', '00', '010', '999', ''),
);
const dotted = mostly(joined(octet, '.', 4, 4), joined(octet, '.', 2, 7));
const group = mostly(
  fc.oneof(
    fc.nat(0xffff).map((value) => value.toString(16)),
    oneOf('0', '1', '22', '0a', '2001', 'db8', 'fe80', 'FFFF', 'add', 'Face', '0000'),
  ),
  oneOf('12345', 'facade', 'g', ''),
);
const elided = fc.tuple(joined(group, ':', 0, 4), joined(group, ':', 0, 4)).map((halves) => halves.join('::'));
const colons = fc.oneof(
  elided,
  elided,
  joined(group, ':', 8, 8),
  joined(group, ':', 5, 10),
  fc.tuple(fc.oneof(elided, joined(group, ':', 6, 6), oneOf(':', '::ffff')), dotted).map((parts) => parts.join(':')),
  oneOf('::', '::1', ':::'),
);
const zone = oneOf('%eth0', '%25en1', '%25', '%', '%20', '%25a%2Fb', '%1.', '%e-', '%25%41', '%a%2', '%_');
const future = oneOf('v7.x', 'V1F.a:b+c', 'v1.2', 'v.x', 'v7.', 'v7.1.2.3.4', 'vg.x');

export const addressLike = fc
  .tuple(
    mostly(fc.oneof(dotted, colons, colons), future),
    fc.option(zone, { nil: '', freq: 2 }),
    oneOf('_', '_', '_', '_', '[_]', '[_]', '[IPv6:_]', '[_', '_]'),
  )
  .map(([address, suffix, frame]) =>
    frame.split('_').join(address + (suffix.length % 2 || address.includes(':') ? suffix : '')),
  );

const glue = oneOf(
  ...' | | | |  |\t|\n|\r\n|\r|:|:|.|::|_|-|/|//|@|=|,|"|(|)|[|]|;|\0|\xe9|~~|<|>|</|\\|%|#'.split('|'),
  ...':80|:65536|:080|#53|.443|.5|/24|/129|/0|/7|/15|/8.sh|/24/|/9?a|%802/24|:*| port |.pcap|.example.com|.3com.net|-x'.split(
    '|',
  ),
  ...'\\n|\\x22|\\u003c|#012|%20|%3A|%19|\x1b[1;31m|[K'.split('|'),
  ...'\xa7 |frob-|==|-1|.jar|.so.|from |src=|section |tcp | version |1:|09:41:07:|2001:|12345:|::1:|"|\''.split('|'),
  ...'v|i|x|z|7|a|host|smtpd|vlan2001|i2001|version|Version: |ver |Chrome/|Edge/|edge/|Foo/|via |x['.split('|'),
  ...'\\012|\\f|.tar.gz|.log.1| -h|db:|:bad|:40112:|MIB::name.|NetToMedia.| = |2001:db8:1:2:3:4:5:6|10:15:30::'.split(
    '|',
  ),
);

export const logText = joined(
  fc.oneof({ weight: 3, arbitrary: glue }, addressLike, fc.oneof(dotted, colons)),
  '',
  1,
  14,
).filter((text) => !/[a-z\d]{24}/i.test(text));

/** Sixteen bytes with many zero groups, and so with every shape of elision. */
export const ipv6Bytes = fc
  .array(fc.oneof(oneOf(0, 0, 0, 1, 0xffff), oneOf(0), fc.nat(0xffff)), { minLength: 8, maxLength: 8 })
  .map((groups) => Uint8Array.from(groups.flatMap((value) => [value >> 8, value & 255])));

export const cutPoints = fc.array(fc.nat(), { maxLength: 6 });

export function cut(bytes, points) {
  const ends = [...points.map((point) => point % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  return ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
}
