export { type Address, AddressSyntaxError, type FutureAddress, type IpAddress } from './address/address.js';
export { format, type Style } from './address/format.js';
export { type ParseOptions, parse, tryParse } from './address/parse.js';
export type { MatchBatch } from './scan/batch.js';
export type { Encoding } from './scan/encoding.js';
export type { Match } from './scan/match.js';
export type { Doubt, ScanOptions } from './scan/options.js';
export { Scanner, scan } from './scan/scanner.js';
export { createScanStream, type ScanStreamOptions } from './streams/scan-stream.js';
