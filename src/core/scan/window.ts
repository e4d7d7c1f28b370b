import { decodeLeniently, type Encoding } from '../bytes/encoding.js';
import { CODES, type ErrorCode } from '../errors.js';
import type { Layout } from '../fields/layout.js';
import type { FieldNotes } from '../fields/names.js';
import type { FileEvidence } from './by-value/evidence-record.js';

/**
 * A part of the input, with its matches. The decided parts of successive windows join to the whole input, and each match is in the
 * window where it starts. Its arrays are the thread's working memory: the next scan of any scanner overwrites them.
 */
export interface Window {
  /** One byte for each code unit. */
  text: Uint8Array;
  rows: Int32Array;
  /** The index after the last row. */
  rowsEnd: number;
  /** All of `text` that is loaded, context included. */
  textStart: number;
  textEnd: number;
  /** The decided part of `text`. */
  from: number;
  to: number;
  /** `text[i]` is at offset `base + i * offsetScale` of the input. */
  base: number;
  offsetScale: number;
  /** The number of the line that `from` is in. */
  line: number;
  encoding: Encoding;
  /** The input as it came: `text[i]` stands for the `unitBytes` bytes at `i * unitBytes`. */
  source: Uint8Array;
  unitBytes: number;
  /** Where the decided part ends in `source`. That includes the odd byte at the end of cut UTF-16. */
  sourceEnd: number;
  isLast: boolean;
  /** Where fields are chosen: their names, by the number in a row. */
  fieldNames?: readonly string[];
  /** Under `timesLines`, at `row / ROW_SIZE`: the time of each row's line in whole seconds since 1970, or NaN. */
  times?: Float64Array;
  /** Under `since` or `until`: whether the line at this index is kept. An index before `from` stands for the first line. */
  isInPeriod?: (index: number) => boolean;
}

/** The characters of `text[start]` to `text[end]`. */
export function writtenText({ source, unitBytes, encoding }: Window, start: number, end: number): string {
  return decodeLeniently(source.subarray(start * unitBytes, end * unitBytes), encoding);
}

export type WindowSink = (window: Window) => void;

/** Is shown each window before its sink is. Where `mayHaveZero` is false, the window's text has no zero. */
export type WindowWatch = (window: Window, mayHaveZero: boolean) => void;

/** What takes an input chunk by chunk. It keeps no chunk after `push` returns. */
export interface ChunkSink {
  /** Whether the rest of the input can make no difference. */
  readonly isDone: boolean;
  push(chunk: Uint8Array): void;
  /** A last chunk given here needs no carry. */
  end(chunk?: Uint8Array): void;
  /** Ends an input that is cut short: what stands after the last separator may be half an address, and is dropped. */
  abort(): void;
}

/** An input is malformed, or goes past a stated limit. A sink throws it to refuse that input alone. */
export class RefusalError extends RangeError {
  readonly code: ErrorCode;

  constructor(message: string, code: ErrorCode = CODES.badInput) {
    super(message);
    this.code = code;
  }
}

/** In offsets. */
export interface TextSpan {
  readonly start: number;
  readonly end: number;
}

/** Where in a file the first chunk comes from. */
export interface Placement {
  /** Known where `origin` is not 0, since only a file's start tells it. */
  readonly encoding?: Encoding;
  /** The offset of the first byte. */
  readonly origin?: number;
  /** Bytes outside it are only context. */
  readonly range?: { readonly start: number; readonly end: number };
  /** The number of the line at the start of the range. */
  readonly line?: number;
  /** Whether the input counts as one line whatever line ends it holds, as an event does. */
  readonly isOneLine?: boolean;
  /** For a tar that is read as one text: where its members' texts lie, as far as it has been read. */
  readonly members?: TextSpan[];
  /** What a first reading has found in the file. */
  readonly evidence?: FileEvidence;
  /** Given where the range starts at a record, so that the text before it need not be read for fields. */
  readonly layout?: Layout;
  /** Gets the fields and keys that hold matches. */
  readonly notes?: FieldNotes;
  readonly watch?: WindowWatch;
  /** Is told of a match that fails, as one over `maxDistinct` does. That is left out, and the scan goes on. */
  readonly onFailedMatch?: (error: unknown, window: Window, row: number) => void;
  /** When the file was last written, in seconds since 1970. It gives syslog's times their year. The default is now. */
  readonly fileTime?: number;
  /** Is given the offset of the first match in each line that `since` or `until` leaves out for having no time. */
  readonly onUntimed?: (offset: number) => void;
  /** Of the warnings with the same `topic`, one is enough. */
  readonly warn?: (message: string, topic: string) => void;
}
