// Feeds each member of an archive to a sink of its own; or a tar to one sink, as the bytes that it is.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { sniffEncoding } from '../../core/bytes/encoding.js';
import { formatOf } from '../../core/bytes/formats.js';
import { ZipWatch } from '../../core/bytes/zip-end.js';
import { asBuffer } from '../../core/platform/node.js';
import type { Placement } from '../../core/scan/window.js';
import { CR, LF } from '../../kernel/ascii.js';
import { CHUNK_SIZE } from '../../kernel/layout.js';
import { ChunkReader, type Chunks } from '../chunks.js';
import { InputError } from '../errors.js';
import { Feed, type SinkOpener, type Step } from '../feed.js';
import { type Content, UnreadableFormat, unpack } from '../unpack.js';
import type { Input } from '../walk.js';
import type { Member } from './items.js';
import { choiceOf, countedChunks, inside, itemsOf, memberInput, type Nesting, textOf } from './members.js';

async function* feedMember(archive: Input, member: Member, open: SinkOpener, nesting: Nesting): AsyncGenerator<Step> {
  const choice = choiceOf(member.name, nesting);
  if (member.type !== 'file' || choice === 'excluded') return;
  const input = memberInput(archive, member.name);
  let content: Content;
  try {
    content = await unpack(countedChunks(member, nesting), { name: member.name });
  } catch (error) {
    if (choice === 'chosen') yield new InputError(input.name, error);
    return;
  }
  if (content.archive) yield* feedMembers(input, content, open, inside(nesting, choice === 'chosen'));
  else if (choice === 'chosen') yield* new Feed(input, open(input, {})).drain(textOf(content, nesting));
  else await content.reader.close();
}

export async function* feedMembers(
  archive: Input,
  content: Content,
  open: SinkOpener,
  nesting: Nesting,
  fd?: number,
): AsyncGenerator<Step> {
  for await (const item of itemsOf(content, nesting, fd)) {
    if ('member' in item) yield* feedMember(archive, item.member, open, nesting);
    else if ('fault' in item) yield new InputError(memberInput(archive, item.path).name, item.fault);
  }
}

/**
 * A tar as one text, headers included. A member that would give nothing that way, being compressed or UTF-16, is read
 * under its own name; the text gets blank filler in its place, so that later lines and offsets hold.
 */
export class TarAsText {
  private readonly feed: Feed;
  private readonly open: SinkOpener;
  private readonly range: Placement['range'];
  private readonly countsLines: boolean;
  /** A member is gathered with its padding and the next header, since each push has a cost. */
  private readonly gathered = new ByteBuffer();
  private offset = 0;

  constructor(input: Input, open: SinkOpener, placement: Placement, countsLines: boolean) {
    this.feed = new Feed(input, open(input, placement));
    // The range chooses among the hidden members, and does not apply within them.
    this.open = (member) => open(member, { range: { start: 0, end: Number.POSITIVE_INFINITY } });
    this.range = placement.range;
    this.countsLines = countsLines;
  }

  async *read(archive: Input, content: Content, nesting: Nesting): AsyncGenerator<Step> {
    const { feed } = this;
    let fault: InputError | undefined;
    let last: { name: string; watch: ZipWatch } | undefined;
    for await (const item of itemsOf(content, nesting)) {
      if (fault) yield fault;
      // A member that goes into the text may turn out to be a zip.
      if ('framing' in item && item.isBody) last?.watch.take(asBuffer(item.framing));
      else {
        const format = last?.watch.format;
        if (format) yield new InputError(memberInput(archive, last?.name).name, new UnreadableFormat(format));
        last = undefined;
      }
      fault = 'fault' in item ? new InputError(memberInput(archive, item.path).name, item.fault) : undefined;
      if ('member' in item) {
        const { member } = item;
        yield* this.flush();
        if (this.isInText(member)) last = { name: member.name, watch: new ZipWatch(member.name) };
        else yield* this.readMember(archive, member, nesting);
      }
      if ('framing' in item) yield* this.add(item.framing, content.reader.bytes.length < 512);
      if (feed.isOver && !feed.isRefused) return;
    }
    yield* this.flush();
    if (nesting.depth === 1) yield* feed.end(fault === undefined && content.reader.failure === undefined);
    if (fault) yield fault;
  }

  /** Once the text has been refused, the other members are still read, by name. */
  private isInText({ type, head = new Uint8Array(0) }: Member): boolean {
    return type !== 'file' || (!formatOf(head) && sniffEncoding(head, true) === 'utf8' && !this.feed.isRefused);
  }

  private async *readMember(archive: Input, member: Member, nesting: Nesting): AsyncGenerator<Step> {
    const format = member.head && formatOf(member.head);
    if (format === 'tar') {
      const content: Content = { reader: new ChunkReader(member.chunks), layers: [], archive: format };
      yield* this.read(memberInput(archive, member.name), content, inside(nesting, false));
      return;
    }
    const { start = 0, end = Number.POSITIVE_INFINITY } = this.range ?? {};
    const isInRange = this.offset >= start && this.offset < end;
    const { countsLines } = this;
    let [length, lineEnds, previous] = [0, 0, 0];
    const source = member.chunks[Symbol.asyncIterator]();
    const next = async (): Promise<IteratorResult<Uint8Array>> => {
      const result = await source.next();
      const chunk: Uint8Array = result.done ? new Uint8Array(0) : result.value;
      length += chunk.length;
      for (let at = 0; countsLines && at < chunk.length; previous = chunk[at++])
        if (chunk[at] === CR || (chunk[at] === LF && previous !== CR)) lineEnds++;
      return result;
    };
    const chunks: Chunks = { [Symbol.asyncIterator]: () => ({ next }) };
    if (isInRange) yield* feedMember(archive, { ...member, chunks }, this.open, nesting);
    try {
      while (!nesting.limits.isPassed && !(await next()).done);
    } catch (error) {
      yield new InputError(memberInput(archive, member.name).name, error);
    }
    // One line end at least makes the zeros after it a hole, which no line has to hold.
    for (let at = 0; at < length; at += CHUNK_SIZE) {
      const filler = new Uint8Array(Math.min(CHUNK_SIZE, length - at));
      yield* this.add(filler.fill(LF, 0, Math.max(0, (countsLines ? lineEnds : 1) - at)), false);
    }
  }

  private *add(bytes: Uint8Array, isUrgent: boolean): Generator<Step> {
    this.offset += bytes.length;
    this.gathered.append(bytes);
    if (isUrgent || this.gathered.length >= CHUNK_SIZE / 2) yield* this.flush();
  }

  private *flush(): Generator<Step> {
    yield* this.feed.push(this.gathered.contents());
    this.gathered.length = 0;
  }
}
