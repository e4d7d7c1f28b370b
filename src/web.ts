// `ipsift/web`: the part of the library that needs nothing of Node.

export { type Address, AddressSyntaxError, type FutureAddress, type IpAddress } from './address/address.js';
export { AddressSet, type SetSource } from './address/address-set.js';
export { type AddressClass, classify } from './address/classes.js';
export { format, type Style } from './address/format.js';
export type { Legacy } from './address/legacy.js';
export { AddressListError, type ListOptions } from './address/lists/reader.js';
export { type ParseOptions, parse, tryParse } from './address/parse.js';
export { type AggregateOptions, aggregate } from './aggregate/aggregate.js';
export type { Encoding } from './bytes/encoding.js';
export type { RedactOptions } from './rewrite/redaction.js';
export { createRedactor, type Redactor, type Replace, type RewriteOptions, rewrite } from './rewrite/rewrite.js';
export type { MatchBatch } from './scan/matches/batch.js';
export type { Match } from './scan/matches/match.js';
export type { ByteRange, Doubt, Kind, MatchOptions, ScanOptions } from './scan/options.js';
export { Scanner, scan } from './scan/scanner.js';
export type { ScanStreamOptions } from './streams/stages.js';
export { createRedactStream, createScanStream } from './streams/web/transforms.js';
