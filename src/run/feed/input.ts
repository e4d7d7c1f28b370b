// One input to a sink: as a small file, as a part of a plain file, or as whatever it unpacks to.

import { closeSync } from 'node:fs';
import type { ScanPlan } from '../../core/scan/options.js';
import { contextEnd, contextStart } from '../../core/scan/range.js';
import { chunkArea } from '../../core/scan/window-scanner.js';
import type { ArchiveOptions } from '../../files/archives/members.js';
import { InputError } from '../../files/errors.js';
import {
  inspect,
  lineStartBefore,
  openContent,
  openInput,
  type ReadOptions,
  rawChunks,
  readSmallFile,
} from '../../files/read.js';
import { compileGlobs, type Input } from '../../files/walk.js';
import { feedBytes, feedChunks, type Pause, type SinkOpener } from './feed.js';
import { type Part, placementOf } from './part.js';

export interface FeedOptions extends ReadOptions {
  readonly plan: Pick<ScanPlan, 'encoding' | 'reach' | 'countsLines' | 'nth'>;
  readonly archives?: ArchiveOptions;
  readonly onArchive?: (input: Input) => void;
}

/** Blocks the thread, and reads straight into the scanner's memory. Only for a caller that has the thread to itself. */
export const DIRECT_READS: ReadOptions = { blocking: true, buffer: chunkArea };

type Feeding = Iterable<Pause> | AsyncIterable<Pause>;

function feedSmallFile(input: Input, open: SinkOpener, { buffer, onRead }: FeedOptions): Pause[] | undefined {
  const bytes = buffer && readSmallFile(input, buffer);
  if (bytes === undefined) return undefined;
  onRead?.(bytes.length);
  return [feedBytes(input, open, bytes)];
}

/** Reads only the part and its context. That takes a plain regular file. */
function feedPart(input: Input, fd: number, open: SinkOpener, options: FeedOptions, part: Part): Feeding | undefined {
  if (!input.size) return undefined;
  const file = part.encoding ? { format: undefined, encoding: part.encoding } : inspect(fd, input.name);
  if (file.format !== undefined) return undefined;
  const { encoding = file.encoding, nth, reach } = options.plan;
  // `nth` counts from the start of the line.
  const start = nth === undefined ? part.start : lineStartBefore(fd, Math.min(part.start, input.size), encoding, 0);
  const origin = contextStart(start, reach);
  const chunks = rawChunks(fd, options, origin, contextEnd(part.end, reach));
  return feedChunks(input, open, chunks, { ...placementOf(part, encoding, reach), origin });
}

function refuseRange(format: string): void {
  if (format !== 'tar') throw new Error(`a range needs a plain file, not ${format}`);
}

/** Reads any input from its start: a pipe, a large or compressed file, or an archive. */
async function feedContent(
  input: Input,
  fd: number,
  open: SinkOpener,
  options: FeedOptions,
  part?: Part,
): Promise<Feeding> {
  let bytesRead = 0;
  const onRead = (length: number): void => {
    bytesRead += length;
    options.onRead?.(length);
  };
  const { members, memberGlob, maxExpansion } = options.archives ?? {};
  const reading = { ...options, onRead, onFormat: part ? refuseRange : options.onFormat };
  const content = await openContent(input, fd, reading, maxExpansion);
  const placement = part ? { range: part } : {};
  if (content.archive === undefined) return feedChunks(input, open, content.reader.rest(), placement);

  const nesting = { limits: content.limits, depth: 1, isChosen: await compileGlobs([memberGlob ?? []].flat()) };
  if (content.archive === 'tar' && !members && memberGlob === undefined) {
    const { TarAsText } = await import('./tar-as-text.js');
    const { encoding = 'utf8', countsLines } = options.plan;
    return new TarAsText(input, open, { ...placement, encoding }, countsLines).read(input, content, nesting);
  }
  if (part) throw new Error('a range needs a plain file, not members');
  options.onArchive?.(input);
  // A zip on disk is read by its directory, past `onRead`.
  if (content.archive === 'zip' && content.layers.length === 0 && input.size) onRead(input.size - bytesRead);
  const { feedMembers } = await import('./archive.js');
  return feedMembers(input, content, open, nesting, input.size ? fd : undefined);
}

/** Feeds an input, or each of its members, to a sink that `open` makes. A fault comes after the results before it. */
export async function* feedInput(
  input: Input,
  open: SinkOpener,
  options: FeedOptions,
  part?: Part,
): AsyncGenerator<Pause> {
  const small = part ? undefined : feedSmallFile(input, open, options);
  if (small) return yield* small;
  let fd = part?.fd;
  let feeding: Feeding | undefined;
  try {
    fd ??= openInput(input);
    feeding = part && feedPart(input, fd, open, options, part);
    feeding ??= await feedContent(input, fd, open, options, part);
    yield* feeding;
  } catch (error) {
    // Once it has begun, a feeding gives the input's faults as pauses. What it throws ends the run.
    if (feeding !== undefined) throw error;
    yield new InputError(input.name, error);
  } finally {
    if (fd !== undefined && input.path !== undefined && fd !== part?.fd && fd !== input.spool) closeSync(fd);
  }
}
