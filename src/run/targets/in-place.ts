// The files themselves as a target. All of them are replaced or none, so that a refused run can be repeated.

import { describeError } from '../../files/errors.js';
import { Handoff } from '../../files/handoff.js';
import { heldPath, type Input, toPath, withoutRepeats } from '../../files/walk.js';
import { AttributeCopier } from '../../files/writing/attributes.js';
import { Replacement } from '../../files/writing/replacement.js';
import { SyncQueue, syncFolder } from '../../files/writing/sync.js';
import { findWriters } from '../../files/writing/writers.js';
import { andOthers, type Ending, type Header, type Target } from '../steps.js';
import { FilesTarget } from './files.js';

/** Files that get their attributes at once. Each holds two descriptors meanwhile. */
const BATCH = 48;

export class InPlaceTarget extends FilesTarget implements Target {
  /** The files that have been put in place. */
  readonly committed: Replacement[] = [];
  /** By path, held as Latin-1. */
  private readonly files = new Map<string, Replacement>();
  /** Those whose drafts differ from them. The others are left alone. */
  private readonly changed: Replacement[] = [];
  private current: { readonly file: Replacement; readonly text: Handoff<Uint8Array> } | undefined;

  /** Makes a draft for each file, and returns those that can be replaced. It comes before any reading. */
  prepare(inputs: readonly Input[]): Input[] {
    // A second pass would make pseudonyms of pseudonyms.
    for (const input of withoutRepeats(inputs))
      try {
        this.files.set(heldPath(input.path ?? ''), new Replacement(input));
      } catch (cause) {
        this.failWith(input, cause);
      }
    return [...this.files.values()].map(({ input }) => input);
  }

  begin({ input }: Header): void {
    const file = this.files.get(heldPath(input.path ?? ''));
    this.current = file && { file, text: new Handoff((text) => file.writeDraft(text)) };
  }

  async write(bytes: Uint8Array): Promise<void> {
    const { current } = this;
    if (current && !(await this.attempt(current.file.input, () => current.text.put(bytes)))) this.current = undefined;
  }

  async end({ isWhole, found }: Ending): Promise<void> {
    const { current } = this;
    this.current = undefined;
    if (!current || !isWhole) return current?.text.cancel();
    const { file, text } = current;
    await this.attempt(file.input, async () => {
      await text.end();
      if (found > 0 && !file.isSameAsDraft()) this.changed.push(file);
    });
  }

  /** Puts the drafts on the disk, and then in place, unless anything has failed or the signal aborts. */
  async commit(signal: AbortSignal): Promise<void> {
    const { changed, committed } = this;
    const mayGoOn = (): boolean => this.failures === 0 && !signal.aborted;
    await this.seal(mayGoOn);
    await this.refuseWriters();
    for (const file of changed)
      if (mayGoOn() && (await this.attempt(file.input, () => file.commit()))) committed.push(file);
    for (const { folder, input } of new Map(committed.map((file) => [file.folder, file])).values())
      await this.attempt(input, () => syncFolder(toPath(folder)));
    const bare = committed.flatMap(({ isBare, input }) => (isBare ? [input.name] : []));
    if (bare.length > 0)
      this.warn(`${andOthers(bare)}: any ACL or extended attribute is lost, so only the owner has access now`);
  }

  /** Whether every file that has changed is in place. */
  get isComplete(): boolean {
    return this.committed.length === this.changed.length;
  }

  /** Removes the drafts that are left. */
  async discard(): Promise<void> {
    await this.current?.text.cancel();
    for (const file of this.files.values()) file.discard();
  }

  private async seal(mayGoOn: () => boolean): Promise<void> {
    const { changed } = this;
    const [syncs, attributes] = [new SyncQueue(), new AttributeCopier()];
    for (let next = 0; next < changed.length && mayGoOn(); ) {
      const batch: { file: Replacement; original: Buffer; copy: number }[] = [];
      for (; next < changed.length && batch.length < BATCH; next++) {
        const file = changed[next];
        try {
          batch.push({ file, original: file.target, copy: file.openDraft() });
        } catch (cause) {
          // Descriptors may have run out, so the file is tried again once the others have given theirs back.
          if (batch.length > 0) break;
          this.failWith(file.input, cause);
        }
      }
      const isCopied = attributes.copy(batch);
      for (const [index, { file, copy }] of batch.entries())
        await this.attempt(file.input, () => file.seal(copy, isCopied[index], syncs));
    }
    attributes.close();
    const failure = await syncs.settle();
    if (failure === undefined) return;
    const error = new Error(`cannot put the new files on the disk: ${describeError(failure)}`);
    this.fail({ input: changed[0].input, error, isFatal: true });
  }

  private async refuseWriters(): Promise<void> {
    const writers = findWriters(new Set(this.changed.map(({ identity }) => identity)));
    for (const file of this.changed)
      await this.attempt(file.input, () => {
        file.checkUnchanged();
        const writer = writers.get(file.identity);
        if (writer) throw new Error(`${writer} has it open for writing, and its later lines would be lost`);
      });
  }
}
