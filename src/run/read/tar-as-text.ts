// Feeds a tar to one sink, headers included, so that offsets and line numbers are those of the tar itself.
//
// A member that is compressed or UTF-16 would show no address that way. It goes to a sink of its own, under its own
// name, and the tar's sink gets filler in its place: as many bytes and line ends, so that later positions stay right.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { unreadNotice } from '../../core/bytes/documents.js';
import { sniffEncoding } from '../../core/bytes/encoding.js';
import { formatOf } from '../../core/bytes/formats.js';
import { ZipWatch } from '../../core/bytes/zip-end.js';
import { asBuffer } from '../../core/platform/node.js';
import { CHUNK_SIZE } from '../../core/scan/rows.js';
import type { Placement, TextSpan } from '../../core/scan/window.js';
import type { Member } from '../../files/archives/items.js';
import { inside, itemsOf, memberInput, type Nesting } from '../../files/archives/members.js';
import { BLOCK } from '../../files/archives/tar.js';
import { ChunkReader, type Chunks } from '../../files/chunks.js';
import { InputError } from '../../files/errors.js';
import { type Content, UnreadableFormat } from '../../files/unpack.js';
import type { Input } from '../../files/walk.js';
import { CR, isLineEnd, LF } from '../../kernel/ascii.js';
import { Feed, type Pause, type SinkOpener } from './feed.js';

type MemberReader = (archive: Input, member: Member, nesting: Nesting) => AsyncIterable<Pause>;

const NAME_LENGTH = 100;

export class TarAsText {
  private readonly feed: Feed;
  private readonly readMember: MemberReader;
  private readonly range: Placement['range'];
  private readonly warn: Placement['warn'];
  private readonly members: TextSpan[];
  private readonly countsLines: boolean;
  /** Each push has a cost, so a member, its padding and the next header go in one. */
  private readonly gathered = new ByteBuffer();
  private offset = 0;
  private lastByte = 0;

  constructor(input: Input, open: SinkOpener, placement: Placement, countsLines: boolean, readMember: MemberReader) {
    this.feed = new Feed(input, open(input, placement));
    this.readMember = readMember;
    this.range = placement.range;
    this.warn = placement.warn;
    this.members = placement.members ?? [];
    this.countsLines = countsLines;
  }

  async *read(archive: Input, content: Content, nesting: Nesting): AsyncGenerator<Pause> {
    const { feed } = this;
    // A fault waits for the next item: if there is none, the text was cut short, and must be ended first.
    let fault: InputError | undefined;
    let textMember: { name: string; watch: ZipWatch } | undefined;
    for await (const item of itemsOf(content, nesting)) {
      if (fault) yield fault;
      // Only its end shows that a member in the text was a zip with other data before it. That is reported.
      if ('framing' in item && item.isBody) textMember?.watch.take(asBuffer(item.framing));
      else {
        const format = textMember?.watch.format;
        if (format) yield new InputError(memberInput(archive, textMember?.name).name, new UnreadableFormat(format));
        textMember = undefined;
      }
      fault = 'fault' in item ? new InputError(memberInput(archive, item.path).name, item.fault) : undefined;
      if ('member' in item) {
        const { member } = item;
        yield* this.flush();
        const notice = member.head && unreadNotice(member.head, 0);
        const { name } = memberInput(archive, member.name);
        if (notice) this.warn?.(`${name}: not all is read: ${notice}`, name);
        if (this.isInText(member)) {
          this.members.push({ start: this.offset, end: this.offset + (member.storedSize ?? 0) });
          textMember = { name: member.name, watch: new ZipWatch(member.name) };
        } else yield* this.readApart(archive, member, nesting);
      }
      // With less than a block at hand the next read may wait, and results must not wait with it.
      if ('framing' in item)
        yield* this.add(item.isBody ? item.framing : this.apart(item.framing), content.reader.bytes.length < BLOCK);
      if (feed.isOver && !feed.isRefused) return;
    }
    yield* this.flush();
    // A tar inside the tar is part of the same text, and does not end it.
    if (nesting.depth === 1) yield* feed.end(fault === undefined && content.reader.failure === undefined);
    if (fault) yield fault;
  }

  /** After the tar's sink has refused its input, each further member gets a sink of its own. */
  private isInText({ type, head = new Uint8Array(0) }: Member): boolean {
    return type !== 'file' || (!formatOf(head) && sniffEncoding(head, true) === 'utf8' && !this.feed.isRefused);
  }

  private async *readApart(archive: Input, member: Member, nesting: Nesting): AsyncGenerator<Pause> {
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
    // It measures the member for the filler. It has no `return`, so that a sink that stops early leaves the rest readable.
    const next = async (): Promise<IteratorResult<Uint8Array>> => {
      const result = await source.next();
      const chunk: Uint8Array = result.done ? new Uint8Array(0) : result.value;
      length += chunk.length;
      for (let at = 0; countsLines && at < chunk.length; previous = chunk[at++])
        if (chunk[at] === CR || (chunk[at] === LF && previous !== CR)) lineEnds++;
      return result;
    };
    const chunks: Chunks = { [Symbol.asyncIterator]: () => ({ next }) };
    if (isInRange) yield* this.readMember(archive, { ...member, chunks }, nesting);
    try {
      while (!nesting.limits.isPassed && !(await next()).done);
    } catch (error) {
      yield new InputError(memberInput(archive, member.name).name, error);
    }
    // The filler is line feeds, then zeros. Zeros at the start of a line are skipped, and so make no line too long.
    for (let at = 0; at < length; at += CHUNK_SIZE) {
      const filler = new Uint8Array(Math.min(CHUNK_SIZE, length - at));
      yield* this.add(filler.fill(LF, 0, Math.max(0, (countsLines ? lineEnds : 1) - at)), false);
    }
  }

  /** A member that fills its last block would run into the next header's name, so that moves on by a byte. */
  private apart(header: Uint8Array): Uint8Array {
    if (this.lastByte === 0 || isLineEnd(this.lastByte)) return header;
    return Uint8Array.from(header).copyWithin(1, 0, NAME_LENGTH).fill(0, 0, 1);
  }

  private *add(bytes: Uint8Array, flushesNow: boolean): Generator<Pause> {
    this.lastByte = bytes.at(-1) ?? this.lastByte;
    this.offset += bytes.length;
    this.gathered.append(bytes);
    if (flushesNow || this.gathered.length >= CHUNK_SIZE / 2) yield* this.flush();
  }

  private *flush(): Generator<Pause> {
    yield* this.feed.push(this.gathered.contents());
    this.gathered.length = 0;
  }
}
