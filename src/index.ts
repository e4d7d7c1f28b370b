export { type Address, AddressSyntaxError, type FutureAddress, type IpAddress } from './address/address.js';
export { AddressSet, type SetSource } from './address/address-set.js';
export { type AddressClass, classify } from './address/classes.js';
export { format, type Style } from './address/format.js';
export type { Legacy } from './address/legacy.js';
export { AddressListError, type ListOptions } from './address/lists/reader.js';
export { type ParseOptions, parse, tryParse } from './address/parse.js';
export { type AggregateOptions, aggregate } from './aggregate/aggregate.js';
export type { AnnotateOptions } from './annotate/annotator.js';
export type { Encoding } from './bytes/encoding.js';
export { InputError } from './input/errors.js';
export { createInputStream, type FileMatch, listFiles, type ScanFilesOptions, scanFiles } from './input/files.js';
export { loadAddressSet } from './input/lists.js';
export { pinoDestination, pinoHooks } from './integrations/pino.js';
export { type Domain, parseDomain } from './names/domain.js';
export { type Email, type EmailOptions, parseEmail } from './names/email.js';
export { parseUrl, stripZone, type Url } from './names/url.js';
export type { RedactOptions } from './rewrite/redaction.js';
export type { Replace, RewriteOptions } from './rewrite/rewrite.js';
export type { MatchBatch } from './scan/matches/batch.js';
export type { Match } from './scan/matches/match.js';
export type { ByteRange, Doubt, Kind, MatchOptions, ScanOptions } from './scan/options.js';
export { Scanner, scan } from './scan/scanner.js';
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
