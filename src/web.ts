// `ipsift/web`: the part of the library that needs nothing of Node.

export { type Address, AddressSyntaxError, type FutureAddress, type IpAddress } from './core/address/address.js';
export { AddressSet, type SetSource } from './core/address/address-set.js';
export { type AddressClass, classify } from './core/address/classes.js';
export { format, type Style } from './core/address/format.js';
export type { Legacy } from './core/address/legacy.js';
export { AddressListError, type ListOptions } from './core/address/lists/reader.js';
export { type ParseOptions, parse, tryParse } from './core/address/parse.js';
export type { Encoding } from './core/bytes/encoding.js';
export type { MatchBatch } from './core/scan/matches/batch.js';
export type { Match } from './core/scan/matches/match.js';
export type { ByteRange, Doubt, Kind, MatchOptions, ScanOptions } from './core/scan/options.js';
export { Scanner, scan } from './core/scan/scanner.js';
export { type AggregateOptions, aggregate } from './operations/aggregate/aggregate.js';
export type { AnnotateOptions } from './operations/annotate/annotator.js';
export { type Annotated, annotateValue } from './operations/annotate/values.js';
export type { RedactOptions } from './operations/rewrite/redaction.js';
export {
  createRedactor,
  type Redactor,
  type Replace,
  type RewriteOptions,
  rewrite,
} from './operations/rewrite/rewrite.js';
export { redactValue, scanValue, type ValueMatch } from './operations/values/values.js';
export type { ScanStreamOptions } from './streams/stages.js';
export { createRedactStream, createScanStream } from './streams/web/transforms.js';
