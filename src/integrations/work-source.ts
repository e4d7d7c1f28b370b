// What the relay and the worker do to each request or event. It may change while they run.

import type { Annotator } from '../operations/annotate/annotator.js';
import type { Rewriting } from '../operations/rewrite/rewriter.js';

export type Work = Annotator | Rewriting;

/** Times are in milliseconds since 1970. */
export interface ListState {
  /** The start, or the last good reload. */
  readonly loadedAt: number;
  /** When the newest list or database in use was written. Nothing where none is a file. */
  readonly changedAt: number | undefined;
  readonly reloads: number;
  readonly failedReloads: number;
}

export interface WorkSource {
  readonly current: Work;
  readonly lists: ListState;
  /**
   * Runs `task` at once with the current work. If that meets a busy map, it waits without blocking and runs `task`
   * again, so an unfinished `task` must have changed nothing.
   */
  use<Result>(task: (work: Work) => Result): Promise<Result>;
}
