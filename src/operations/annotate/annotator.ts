// One event in, one JSON object out.

import { isUtf8, searchable, utf8Bytes, utf8Text } from '#platform';
import { choiceIndex } from '../../core/address/format.js';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { CODES, optionName } from '../../core/errors.js';
import { canonicalText, offsetOf, toMatch } from '../../core/scan/matches/match.js';
import { checkCount, type MatchOptions, planInPlace, type ScanPlan } from '../../core/scan/options.js';
import { ADDRESS_KINDS, IPV4, kindOf, ROW_SIZE, startOf } from '../../core/scan/rows.js';
import { scanWhole } from '../../core/scan/whole.js';
import { RefusalError, type Window } from '../../core/scan/window.js';
import { RFC5952 } from '../../kernel/address/write.js';
import { CLOSE_BRACE, CR, isLineEnd, LF, QUOTE, SPACE } from '../../kernel/ascii.js';
import { Enricher, type EnrichOptions, type Sources, sourcesFrom } from '../enrich/enricher.js';
import { DEFAULT_MAX_LINE } from '../select/lines.js';
import { OFFSETS } from '../values/texts.js';
import { AddressList } from './address-list.js';
import { appendMerged, newMembers } from './json-merge.js';
import { appendBase64, appendEscaped, appendLossy, hasMisleadingEscape, unescaped } from './json-text.js';
import { JsonWalker } from './json-walker.js';
import { additionsFor, type Finding, OWN_KEYS, SCHEMAS, type Schema } from './schemas.js';

export interface AnnotateOptions extends MatchOptions, EnrichOptions {
  /** The default is `ecs`. */
  schema?: Schema;
  /** Add the matches, with their enrichment, as `ipsift.matches`. `mmdb` and `tags` imply it. */
  details?: boolean;
  /** The longest event in bytes. The default is 64 MiB. */
  maxLine?: number;
}

const MESSAGE_OPENING = utf8Bytes('{"message":"');
const RELATED_OPENING = utf8Bytes(',"related":{"ip":[');
const RELATED_CLOSING = utf8Bytes(']}}');
const LONG_EVENT = 1024 * 1024;
const AS_EVENT = { encoding: 'utf8', isOneLine: true } as const;

/** What is found in one event: plain addresses where they are all that is wanted, and else `list`. */
export class Findings {
  readonly addresses = new AddressList();
  list: Finding[] = [];

  /** Turns each offset into that of another encoding. */
  move(place: (offset: number) => number): void {
    this.list = this.list.map(({ start, details, ...finding }) => {
      const moved: Record<string, unknown> | undefined = details && { ...details };
      if (moved) for (const name of OFFSETS) moved[name] = place(Number(moved[name]));
      return { ...finding, start: place(start), details: moved };
    });
  }

  clear(): void {
    this.addresses.clear();
    if (this.list.length > 0) this.list = [];
  }
}

export class Annotator {
  readonly plan: ScanPlan;
  readonly maxLine: number;
  readonly schema: Schema;
  private readonly enricher: Enricher | undefined;
  /** Then an event's matches take next to no memory. */
  readonly needsOnlyAddresses: boolean;
  private readonly eventFindings = new Findings();
  private readonly walker = new JsonWalker();

  constructor(
    options: AnnotateOptions,
    sources: Sources = sourcesFrom(options),
    plan: ScanPlan = planInPlace(options, false),
  ) {
    this.plan = { ...plan, style: RFC5952, unique: false };
    this.maxLine = checkCount('maxLine', options.maxLine) ?? DEFAULT_MAX_LINE;
    this.schema = SCHEMAS[choiceIndex('schema', options.schema ?? 'ecs', SCHEMAS)];
    const hasSources = sources.databases.length + sources.tagLists.length > 0;
    this.enricher = options.details || hasSources ? new Enricher(sources) : undefined;
    this.needsOnlyAddresses = this.schema === 'ecs' && !this.enricher && (this.plan.kinds & ~ADDRESS_KINDS) === 0;
  }

  get hasDetails(): boolean {
    return this.enricher !== undefined;
  }

  /** `place` turns an offset in the scanned input into one in the event. */
  note(findings: Findings, window: Window, row: number, place: (offset: number) => number): void {
    if (this.needsOnlyAddresses) findings.addresses.add(window.rows, row);
    else findings.list.push(this.finding(window, row, place));
  }

  finding(window: Window, row: number, place: (offset: number) => number): Finding {
    const { rows } = window;
    const start = place(offsetOf(window, startOf(rows, row)));
    let details: object | undefined;
    if (this.enricher !== undefined) {
      const { line: _, ...match } = toMatch(window, row, RFC5952);
      const [end, outerStart, outerEnd] = [match.end, match.outerStart, match.outerEnd].map((offset) => place(offset));
      details = { ...match, start, end, outerStart, outerEnd, ...this.enricher.describe(rows, row) };
    }
    return { kind: kindOf(rows, row), canonical: canonicalText(window, row, RFC5952), start, details, path: 'message' };
  }

  /** Scans an event and appends its object. `original` is given where `event` could not hold all of it. */
  annotate(out: ByteBuffer, event: Uint8Array, original?: Uint8Array): void {
    if (event.length > this.maxLine)
      throw new RefusalError(
        `the event is longer than ${this.maxLine} bytes (${optionName('maxLine')})`,
        CODES.lineTooLong,
      );
    const isObject = original === undefined && this.isObject(event, 0, event.length);
    const resolved = isObject && this.walker.hasEscapes ? unescaped(event) : undefined;
    const findings = this.eventFindings;
    findings.clear();
    const place = (offset: number): number => resolved?.originOf(offset) ?? offset;
    const needsPlaces = isObject && this.mayHaveEarlierMatches();
    const gather = (window: Window): void => {
      for (let row = 0; row < window.rowsEnd; row += ROW_SIZE) {
        if (needsPlaces) findings.list.push(this.finding(window, row, place));
        else this.note(findings, window, row, place);
      }
    };
    scanWhole(this.plan, resolved?.bytes ?? event, gather, AS_EVENT);
    if (!isObject) {
      this.writeMessage(out, event, 0, event.length, findings, original);
      return;
    }
    const mark = out.length;
    this.writeObject(out, event, 0, event.length, findings);
    joinLines(out, mark);
  }

  /** Appends the object of an event that is scanned already. Returns false, with nothing done, if it needs `annotate`. */
  write(
    out: ByteBuffer,
    bytes: Uint8Array,
    start: number,
    end: number,
    findings: Findings,
    original?: Uint8Array,
  ): boolean {
    if (original || !this.isObject(bytes, start, end)) this.writeMessage(out, bytes, start, end, findings, original);
    else if (this.walker.hasEscapes && hasMisleadingEscape(bytes.subarray(start, end))) return false;
    else if (findings.addresses.count > 0 && this.mayHaveEarlierMatches()) return false;
    else this.writeObject(out, bytes, start, end, findings);
    return true;
  }

  private isObject(bytes: Uint8Array, start: number, end: number): boolean {
    return this.walker.walk(bytes, start, end) && (this.walker.isAscii || isUtf8(bytes.subarray(start, end)));
  }

  /** Those hold addresses that are not the event's, such as a tag's entry. Only a finding's place tells them apart. */
  private mayHaveEarlierMatches(): boolean {
    return this.walker.mayHaveKeyWith('ipsift');
  }

  private writeObject(
    out: ByteBuffer,
    bytes: Uint8Array,
    start: number,
    end: number,
    { addresses, list }: Findings,
  ): void {
    const { walker } = this;
    reserveForLongEvent(out, end - start);
    if (addresses.count > 0 && !walker.mayHaveKeyWith('related')) {
      out.append(bytes, start, walker.close);
      appendRelated(out, addresses);
      out.append(bytes, walker.close + 1, end);
      return;
    }
    const findings = addresses.count > 0 ? asFindings(addresses) : list;
    if (list.length > 0 && (this.schema === 'ocsf' || OWN_KEYS.some((key) => walker.mayHaveKeyWith(key)))) {
      let next = 0;
      walker.walk(bytes, start, end, (stringEnd, depth) => {
        let path: string | undefined;
        for (; next < findings.length && start + findings[next].start < stringEnd; next++) {
          path ??= walker.path(depth);
          findings[next].path = path;
        }
      });
    }
    appendMerged(out, bytes, start, end, walker, additionsFor(this.schema, findings));
  }

  private writeMessage(
    out: ByteBuffer,
    bytes: Uint8Array,
    start: number,
    end: number,
    findings: Findings,
    original?: Uint8Array,
  ): void {
    reserveForLongEvent(out, end - start);
    out.append(MESSAGE_OPENING);
    const mark = out.length;
    let lossless = original;
    if (!appendEscaped(out, bytes, start, end) && !isUtf8(bytes.subarray(start, end))) {
      lossless = bytes.subarray(start, end);
      out.length = mark;
      appendLossy(out, lossless);
    }
    if (lossless) {
      out.appendText('","message_base64":"');
      appendBase64(out, lossless);
    }
    out.appendByte(QUOTE);
    if (findings.addresses.count > 0) appendRelated(out, findings.addresses);
    else if (findings.list.length > 0) out.appendText(`${newMembers(additionsFor(this.schema, findings.list))}}`);
    else out.appendByte(CLOSE_BRACE);
  }
}

/** Growing by steps would copy a long event several times. Pages that are not used cost nothing. */
function reserveForLongEvent(out: ByteBuffer, length: number): void {
  if (length > LONG_EVENT) out.reserve(Math.min(5 * length, length + 2 ** 28));
}

/** In valid JSON, a line end can only be white space. A blank in its place keeps the offsets. */
function joinLines(out: ByteBuffer, start: number): void {
  while (isLineEnd(out.bytes[out.length - 1])) out.length--;
  const object = searchable(out.bytes.subarray(start, out.length));
  for (const lineEnd of [LF, CR])
    for (let at = object.indexOf(lineEnd); at >= 0; at = object.indexOf(lineEnd, at)) object[at] = SPACE;
}

/** Ends an object with its addresses. */
function appendRelated(out: ByteBuffer, addresses: AddressList): void {
  out.append(RELATED_OPENING);
  addresses.print(out);
  out.append(RELATED_CLOSING);
}

/** For an event that has `related` already. In ECS only the text and the field that a kind goes to matter. */
function asFindings(addresses: AddressList): Finding[] {
  const items = new ByteBuffer();
  addresses.print(items);
  const texts: string[] = JSON.parse(`[${utf8Text(items.contents())}]`);
  return texts.map((canonical) => ({ kind: IPV4, canonical, start: 0, details: undefined, path: '' }));
}
