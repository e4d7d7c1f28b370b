// A misspelt option would be ignored, and a filter or a mask with it. So would one that belongs to another function.

import { warn } from '#platform';
import { badArgument, CODES, withCode } from '../errors.js';
import { quote } from './address.js';
import { editDistance } from './edit-distance.js';

const READING = 'decode doubtful encoding family fields in keys legacy mmdb notIn nth';
const MATCHING = `${READING} also kind`;
const UNIQUE = 'maxDistinct unique';
const SELECTING = `${MATCHING} ${UNIQUE} networks range since unmap until`;
const SCANNING = `${SELECTING} style`;
const REWRITING = `${MATCHING} ${UNIQUE} style`;
const REDACTING = `${MATCHING} domain hash key map mask maskChar maxDistinct numbered standIn text`;
const ANNOTATING = `${MATCHING} details schema tags`;
const PARSING = 'brackets family legacy';
const LISTING = 'file strict';
const WEB_STREAM = 'lines onError';
const STREAM = `${WEB_STREAM} highWaterMark signal`;

/** The options that each public function heeds. */
const OPTIONS_OF = {
  scan: `${SCANNING} sort`,
  Scanner: SCANNING,
  scanValue: SCANNING,
  scanFiles: `${SCANNING} batch follow fromStart glob maxExpansion memberGlob members onError signal sort twoPass`,
  listFiles: 'glob',
  aggregate: `${READING} also hosts since style unmap until`,
  rewrite: REWRITING,
  createRedactor: REDACTING,
  redactValue: REDACTING,
  pinoHooks: REDACTING,
  pinoDestination: REDACTING,
  createRestorer: `${READING} hash key kind`,
  'createRestorer with a map': 'encoding hash map',
  annotateValue: ANNOTATING,
  createScanStream: `${SCANNING} ${STREAM} batch`,
  createGrepStream: `${SELECTING} ${STREAM} includeEmpty invert lineStart maxLine`,
  createRewriteStream: `${REWRITING} ${STREAM}`,
  createRedactStream: `${REDACTING} ${STREAM}`,
  createAnnotateStream: `${ANNOTATING} ${STREAM} maxLine objects`,
  'createScanStream of ipsift/web': `${SCANNING} ${WEB_STREAM} batch`,
  'createRedactStream of ipsift/web': `${REDACTING} ${WEB_STREAM}`,
  AddressSet: 'mmdb',
  'AddressSet.add': LISTING,
  'AddressSet.delete': LISTING,
  'AddressSet.replace': LISTING,
  loadAddressSet: 'mmdb strict',
  parse: PARSING,
  tryParse: PARSING,
  parseEmail: 'backslash',
};

type Caller = keyof typeof OPTIONS_OF;

let allNames: Set<string> | undefined;
/** For each function: the options that it heeds, and those that it has warned of. */
const settledNames = new Map<Caller, Set<string>>();

function settledNamesOf(caller: Caller): Set<string> {
  let names = settledNames.get(caller);
  if (names === undefined) {
    names = new Set(OPTIONS_OF[caller].split(' '));
    settledNames.set(caller, names);
  }
  return names;
}

/** That of any function passes, since callers share one object among them. */
function checkName(name: string): void {
  allNames ??= new Set(Object.values(OPTIONS_OF).join(' ').split(' '));
  if (allNames.has(name)) return;
  const distance = (known: string): number => editDistance(name.slice(0, 32).toLowerCase(), known.toLowerCase());
  const nearest = [...allNames].sort().reduce((best, known) => (distance(known) < distance(best) ? known : best));
  throw withCode(CODES.unknownOption, new TypeError(`unknown option ${quote(name)}: the nearest is ${nearest}`));
}

/** A number passes, since `lines.map(scan)` gives one. */
function checkIsObject(options: unknown): void {
  if (options === null) throw badArgument('the options must be an object, not null');
  if (typeof options === 'string' || typeof options === 'function' || Array.isArray(options))
    throw badArgument(
      `the options must be an object, not ${Array.isArray(options) ? 'an array' : `a ${typeof options}`}`,
    );
}

/** Throws for an option that no function has, and warns once of each that `caller` ignores. */
export function checkOptionsOf(caller: Caller, options: unknown): void {
  checkIsObject(options);
  for (const name in options as object) {
    const settled = settledNamesOf(caller);
    if (settled.has(name)) continue;
    checkName(name);
    if ((options as Record<string, unknown>)[name] === undefined) continue;
    settled.add(name);
    warn(`ipsift: ${caller} ignores the option ${name}`);
  }
}
