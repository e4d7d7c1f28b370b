export { type Address, AddressSyntaxError, type FutureAddress, type IpAddress } from './core/address/address.js';
export { AddressSet, type SetSource } from './core/address/address-set.js';
export { type AddressClass, classify } from './core/address/classes.js';
export { format, type Style } from './core/address/format.js';
export type { Legacy } from './core/address/legacy.js';
export { AddressListError, type ListOptions } from './core/address/lists/reader.js';
export { type ParseOptions, parse, tryParse } from './core/address/parse.js';
export type { Encoding } from './core/bytes/encoding.js';
export { type Domain, parseDomain } from './core/names/domain.js';
export { type Email, type EmailOptions, parseEmail } from './core/names/email.js';
export { parseUrl, stripZone, type Url } from './core/names/url.js';
export type { MatchBatch } from './core/scan/matches/batch.js';
export type { Match } from './core/scan/matches/match.js';
export type { ByteRange, Doubt, Kind, MatchOptions, ScanOptions } from './core/scan/options.js';
export { Scanner, scan } from './core/scan/scanner.js';
export { InputError } from './files/errors.js';
export { pinoDestination, pinoHooks } from './integrations/pino.js';
export { type AggregateOptions, aggregate } from './operations/aggregate/aggregate.js';
export type { AnnotateOptions } from './operations/annotate/annotator.js';
export { type Annotated, annotateValue } from './operations/annotate/values.js';
export type { RedactOptions } from './operations/rewrite/redaction.js';
export type { Replace, RewriteOptions } from './operations/rewrite/rewrite.js';
export { redactValue, scanValue, type ValueMatch } from './operations/values/values.js';
export { createInputStream, type FileMatch, listFiles, type ScanFilesOptions, scanFiles } from './run/library.js';
export { loadAddressSet } from './run/lists.js';
export { createAnnotateStream } from './streams/node/annotate-stream.js';
export { createRedactor, createRestorer, type Redactor, rewrite } from './streams/node/buffers.js';
export type { StreamOptions } from './streams/node/stage-stream.js';
export {
  createGrepStream,
  createRedactStream,
  createRewriteStream,
  createScanStream,
} from './streams/node/transforms.js';
export type { GrepOptions, ScanStreamOptions } from './streams/stages.js';
