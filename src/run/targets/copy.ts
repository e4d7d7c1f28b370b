// A clean copy as a target: text is written as it comes, an archive is made anew, and compression is put back.
// Every path in the copy is made new, so no name or link can lead outside.

import { type Chunks, copies } from '../../files/chunks.js';
import { Handoff } from '../../files/handoff.js';
import type { Input } from '../../files/walk.js';
import type { Destination } from '../../files/writing/destination.js';
import type { RewriteOperation } from '../operations/rewrite.js';
import type { SecretFinder } from '../secrets.js';
import type { Ending, Failure, Header, Target } from '../steps.js';
import { Archive, type Container, Folder, OneFile } from './copy-containers.js';
import { type CopyLayout, packed } from './copy-format.js';
import { asGzipName } from './copy-names.js';
import { FilesTarget } from './files.js';

/** A text or an archive that is being written. */
interface Output {
  readonly header: Header;
  readonly writer: Handoff<Uint8Array> | Archive;
  /** The compression that became gzip, for want of its program. */
  readonly unwritable: string | undefined;
  hasFailed?: boolean;
}

export class CopyTarget extends FilesTarget implements Target {
  rewritten = 0;
  leftOut = 0;
  keptBinary = 0;
  private readonly root: Container;
  private readonly oneFile: OneFile;
  /** Outermost first. A new archive is the first from the start. */
  private readonly outputs: Output[] = [];
  private hasFile = false;

  constructor(
    private readonly destination: Destination,
    private readonly layout: CopyLayout,
    private readonly operation: RewriteOperation,
    private readonly secrets: SecretFinder,
    warn: (message: string) => void,
  ) {
    super(warn);
    this.oneFile = new OneFile(destination);
    this.root = layout.is === 'folder' ? new Folder(destination, this.redact) : this.oneFile;
    const { archive, layers = [] } = layout.format ?? {};
    if (layout.is === 'new archive') this.open({ input: { name: destination.name }, archive, layers }, undefined);
  }

  begin(header: Header): void {
    const format = this.layout.is === 'file' && this.outputs.length === 0 ? this.layout.format : undefined;
    this.open({ ...header, ...format }, header.archive);
    if (format && header.keptFor)
      this.failOutput(new Error(`it cannot be written in another format: ${header.keptFor}`));
  }

  async write(bytes: Uint8Array): Promise<void> {
    const { writer, hasFailed } = this.outputs[this.outputs.length - 1];
    if (!hasFailed && writer instanceof Handoff) await writer.put(bytes).catch((cause) => this.failOutput(cause));
  }

  async end({ isWhole }: Pick<Ending, 'isWhole'>): Promise<void> {
    const [{ header, writer, unwritable, hasFailed }] = this.outputs.splice(-1);
    const { input, keptFor, archive } = header;
    if (!isWhole || hasFailed) return writer.cancel();
    if (!(await this.attempt(input, () => writer.end()))) return;
    this.hasFile = true;
    if (unwritable) this.warn(`${input.name}: written as gzip, since the ${unwritable} program is not installed`);
    if (keptFor) {
      this.keptBinary++;
      this.operation.report?.addFile(input.name, 'copied unredacted', keptFor);
      this.warn(`${input.name}: copied as it is, with any address in it: ${keptFor}`);
    } else if (!archive) this.rewritten++;
  }

  async addOther(input: Input): Promise<void> {
    await this.attempt(input, async () => {
      const reason = input.unfitFor ?? (await this.container().add(input));
      if (reason) this.leaveOut(input, reason);
    });
  }

  override fail(failure: Failure): void {
    if (failure.unfitFor) this.leaveOut(failure.input, failure.unfitFor);
    else super.fail(failure);
  }

  /** Ends the copy once the run is over. */
  async finish([first]: readonly Input[]): Promise<void> {
    if (this.layout.is === 'new archive' && this.failures === 0) await this.end({ isWhole: true });
    if (this.layout.is === 'file' && !this.hasFile && this.failures === 0)
      this.failWith(first, 'nothing of it can be copied');
    if (!this.oneFile.becomesGzip || this.failures > 0) return;
    this.destination.rename(asGzipName);
    this.warn(`the copy is ${this.destination.name}`);
  }

  /** Closes what an early end has left open. */
  async cancel(): Promise<void> {
    while (this.outputs.length > 0) await this.end({ isWhole: false });
  }

  private readonly redact = (text: string): string => {
    const secret = this.secrets.find(Buffer.from(text, 'latin1'));
    if (secret === undefined) return this.operation.rewriteName(text);
    this.warn(`a name or a comment holds ${secret.name}, and is written as [SECRET]`);
    return '[SECRET]';
  };

  private container(): Container {
    const writer = this.outputs.at(-1)?.writer;
    return writer instanceof Archive ? writer : this.root;
  }

  /** `origin` is the format of the archive that it is a copy of. */
  private open(header: Header, origin: string | undefined): void {
    const { input, layers, archive } = header;
    const container = this.container();
    const { pack, unwritable } = packed(layers);
    const store = (plain: Chunks): Promise<void> => container.store(input, pack(plain), unwritable !== undefined);
    const writer = archive
      ? new Archive(archive, origin ?? this.destination.narrow, this.redact, store)
      : new Handoff<Uint8Array>(async (text) => store(layers.length > 0 ? copies(text) : text));
    this.outputs.push({ header, writer, unwritable });
  }

  private failOutput(cause: unknown): void {
    const output = this.outputs[this.outputs.length - 1];
    output.hasFailed = true;
    this.failWith(output.header.input, cause);
  }

  private leaveOut({ name }: Input, reason: string): void {
    this.leftOut++;
    this.operation.report?.addFile(name, 'left out', reason);
    this.warn(`${name}: left out: ${reason}`);
  }
}
