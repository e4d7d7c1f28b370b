// The work of a relay or a worker. SIGHUP makes it anew from the lists and databases, and swaps it in one step.

import { describeError } from '../files/errors.js';
import type { ListState, Work, WorkSource } from '../integrations/work-source.js';
import { ListReading } from './list-reading.js';
import { MapQueue } from './map-queue.js';
import { type PipelineValues, WorkMaker } from './options/annotate.js';
import { warn } from './output.js';

/** So often, a reload starts again because a file changed under it. */
const MAX_READINGS = 3;

export class LiveWork implements WorkSource {
  current!: Work;
  lists: ListState = { loadedAt: 0, changedAt: undefined, reloads: 0, failedReloads: 0 };
  private readonly maker: WorkMaker;
  private legacy: ListReading['legacy'] | undefined;
  private mapQueue: MapQueue | undefined;
  private isLoading = true;
  private isReloadWanted = false;

  /** From here on SIGHUP does not kill. One that comes before the end of `load` is obeyed after it. */
  constructor(values: PipelineValues, operands: readonly string[]) {
    this.maker = new WorkMaker(values, operands);
    process.on('SIGHUP', () => {
      this.isReloadWanted = true;
      if (!this.isLoading) void this.reloadWhileWanted();
    });
  }

  async load(): Promise<void> {
    const reading = new ListReading();
    this.adopt(await this.maker.make(reading), reading);
    const { numbers } = this.maker;
    if (numbers?.hasMap) this.mapQueue = new MapQueue(numbers);
    void this.reloadWhileWanted();
  }

  async use<Result>(task: (work: Work) => Result): Promise<Result> {
    return this.mapQueue ? this.mapQueue.run(() => task(this.current)) : task(this.current);
  }

  private adopt(work: Work, { legacy, changedAt }: ListReading): void {
    this.current = work;
    this.legacy = legacy;
    this.lists = { ...this.lists, loadedAt: Date.now(), changedAt };
  }

  /** All signals that come during one reload are served by the next. */
  private async reloadWhileWanted(): Promise<void> {
    this.isLoading = true;
    while (this.isReloadWanted) {
      this.isReloadWanted = false;
      try {
        const { fileCount } = await this.reload();
        this.lists = { ...this.lists, reloads: this.lists.reloads + 1 };
        warn(`reloaded the lists and databases: ${fileCount} ${fileCount === 1 ? 'file' : 'files'}`);
      } catch (error) {
        this.lists = { ...this.lists, failedReloads: this.lists.failedReloads + 1 };
        warn(`cannot reload, so the old lists and databases stay: ${describeError(error)}`);
      }
    }
    this.isLoading = false;
  }

  private async reload(): Promise<ListReading> {
    for (let readings = 1; ; readings++) {
      const reading = new ListReading(this.legacy);
      const work = await this.maker.make(reading);
      const changed = await reading.changedFile();
      if (changed === undefined) {
        this.adopt(work, reading);
        return reading;
      }
      if (readings === MAX_READINGS) throw new Error(`${changed}: it is still being written`);
    }
  }
}
