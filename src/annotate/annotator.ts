// One event in, one JSON object out.

import { base64Text, isUtf8, utf8Bytes, utf8Text } from '#platform';
import { choiceIndex } from '../address/format.js';
import type { ByteBuffer } from '../bytes/byte-buffer.js';
import { Enricher, type EnrichOptions, type Sources, sourcesFrom } from '../enrich/enricher.js';
import { RFC5952 } from '../kernel/address/write.js';
import { KIND, ROW_SIZE, START } from '../kernel/rows.js';
import { canonicalText, offsetOf, toMatch } from '../scan/matches/match.js';
import { checkCount, type MatchOptions, planScan, type ScanPlan } from '../scan/options.js';
import { RefusalError, type Window } from '../scan/window.js';
import { WindowScanner } from '../scan/window-scanner.js';
import { DEFAULT_MAX_LINE } from '../select/lines.js';
import { appendMerged, newMembers } from './json-merge.js';
import { appendEscaped, unescaped } from './json-text.js';
import { JsonWalker } from './json-walker.js';
import { additionsFor, type Finding, SCHEMAS, type Schema } from './schemas.js';

export interface AnnotateOptions extends MatchOptions, EnrichOptions {
  /** The default is `ecs`. */
  schema?: Schema;
  /** Add the matches, with their enrichment, as `ipsift.matches`. `mmdb` and `tags` imply it. */
  details?: boolean;
  /** The longest event in bytes. The default is 64 MiB. */
  maxLine?: number;
}

const MESSAGE_OPENING = utf8Bytes('{"message":"');
const MESSAGE_CLOSING = utf8Bytes('"}');
const AS_UTF8 = { encoding: 'utf8' } as const;

export class Annotator {
  readonly plan: ScanPlan;
  readonly maxLine: number;
  private readonly schema: Schema;
  private readonly enricher: Enricher | undefined;
  private readonly walker = new JsonWalker();

  constructor(options: AnnotateOptions, sources: Sources = sourcesFrom(options)) {
    this.plan = { ...planScan(options, false), style: RFC5952, range: undefined, unique: false };
    this.maxLine = checkCount('maxLine', options.maxLine) ?? DEFAULT_MAX_LINE;
    this.schema = SCHEMAS[choiceIndex('schema', options.schema ?? 'ecs', SCHEMAS)];
    const hasSources = sources.databases.length + sources.tagLists.length > 0;
    this.enricher = options.details || hasSources ? new Enricher(sources) : undefined;
  }

  /** `place` turns an offset in the scanned input into one in the event. */
  finding(window: Window, row: number, place: (offset: number) => number): Finding {
    const { rows } = window;
    const start = place(offsetOf(window, rows[row + START]));
    let details: object | undefined;
    if (this.enricher !== undefined) {
      const { line: _, ...match } = toMatch(window, row, RFC5952);
      const [end, outerStart, outerEnd] = [match.end, match.outerStart, match.outerEnd].map((offset) => place(offset));
      details = { ...match, start, end, outerStart, outerEnd, ...this.enricher.describe(rows, row) };
    }
    return { kind: rows[row + KIND], canonical: canonicalText(window, row, RFC5952), start, details, path: 'message' };
  }

  /** Scans an event and appends its object. `original` is given where `event` could not hold all of it. */
  annotate(out: ByteBuffer, event: Uint8Array, original?: Uint8Array): void {
    if (event.length > this.maxLine)
      throw new RefusalError(`the event is longer than ${this.maxLine} bytes (--max-line)`);
    const isObject = original === undefined && this.isObject(event, 0, event.length);
    const resolved = isObject && this.walker.hasEscapes ? unescaped(event) : undefined;
    const findings: Finding[] = [];
    const place = (offset: number): number => resolved?.origins[offset] ?? offset;
    const gather = (window: Window): void => {
      for (let row = 0; row < window.rowsEnd; row += ROW_SIZE) findings.push(this.finding(window, row, place));
    };
    new WindowScanner(this.plan, gather, AS_UTF8).end(resolved?.bytes ?? event);
    if (isObject) this.writeObject(out, event, 0, event.length, findings);
    else this.writeMessage(out, event, 0, event.length, findings, original);
  }

  /** Appends the object of an event that is scanned already. Returns false, with nothing done, if it needs `annotate`. */
  write(out: ByteBuffer, bytes: Uint8Array, start: number, end: number, findings: readonly Finding[]): boolean {
    if (!this.isObject(bytes, start, end)) this.writeMessage(out, bytes, start, end, findings);
    else if (this.walker.hasEscapes && unescaped(bytes.subarray(start, end)) !== undefined) return false;
    else this.writeObject(out, bytes, start, end, findings);
    return true;
  }

  private isObject(bytes: Uint8Array, start: number, end: number): boolean {
    return this.walker.walk(bytes, start, end) && (this.walker.isAscii || isUtf8(bytes.subarray(start, end)));
  }

  private writeObject(
    out: ByteBuffer,
    bytes: Uint8Array,
    start: number,
    end: number,
    findings: readonly Finding[],
  ): void {
    const { walker } = this;
    if (this.schema === 'ocsf' && findings.length > 0) {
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
    findings: readonly Finding[],
    original?: Uint8Array,
  ): void {
    out.append(MESSAGE_OPENING);
    const mark = out.length;
    let lossless = original;
    if (!appendEscaped(out, bytes, start, end) && !isUtf8(bytes.subarray(start, end))) {
      lossless = bytes.subarray(start, end);
      out.length = mark;
      out.appendText(JSON.stringify(utf8Text(lossless)).slice(1, -1));
    }
    if (lossless) out.appendText(`","message_base64":"${base64Text(lossless)}`);
    if (findings.length === 0) out.append(MESSAGE_CLOSING);
    else out.appendText(`"${newMembers(additionsFor(this.schema, findings))}}`);
  }
}
