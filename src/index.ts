export { type Address, AddressSyntaxError, type FutureAddress, type IpAddress } from './address/address.js';
export { AddressSet, type SetSource } from './address/address-set.js';
export { type AddressClass, classify } from './address/classes.js';
export { format, type Style } from './address/format.js';
export type { Legacy } from './address/legacy.js';
export { AddressListError, type ListOptions } from './address/list.js';
export { type ParseOptions, parse, tryParse } from './address/parse.js';
export type { AnnotateOptions } from './annotate/annotator.js';
export type { Encoding } from './bytes/encoding.js';
export { InputError } from './input/errors.js';
export { createInputStream, type FileMatch, listFiles, type ScanFilesOptions, scanFiles } from './input/files.js';
export { pinoDestination, pinoHooks } from './integrations/pino.js';
export { type Domain, parseDomain } from './names/domain.js';
export { type Email, type EmailOptions, parseEmail } from './names/email.js';
export { parseUrl, stripZone, type Url } from './names/url.js';
export type { RedactOptions } from './rewrite/redaction.js';
export {
  createRedactor,
  createRestorer,
  type Redactor,
  type Replace,
  type RewriteOptions,
  rewrite,
} from './rewrite/rewrite.js';
export type { MatchBatch } from './scan/matches/batch.js';
export type { Match } from './scan/matches/match.js';
export type { ByteRange, Doubt, Kind, MatchOptions, ScanOptions } from './scan/options.js';
export { Scanner, scan } from './scan/scanner.js';
export { createAnnotateStream } from './streams/node/annotate-stream.js';
export { createGrepStream, type GrepOptions } from './streams/node/grep-stream.js';
export { createRedactStream, createRewriteStream } from './streams/node/rewrite-stream.js';
export { createScanStream, type ScanStreamOptions } from './streams/node/scan-stream.js';
