// Follows files by name, as `tail -F` does. It polls, since change events are missing on network
// file systems and say nothing of a file that was renamed out of the folder.

import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, InputError } from '../errors.js';
import { type Input, listInputs, OWN_OUTPUT, type WalkOptions } from '../walk.js';
import { FollowedPath, Neighbours } from './followed-path.js';
import { addsStampTo, hasPackedName } from './rotations.js';
import { FormatError, type TailOptions, type TailSinkOpener } from './tail.js';

const POLL_MS = 80;
/** Folders are walked again at most this often, and for at most a fiftieth of the time. */
const WALK_MS = 150;
const WALK_SHARE = 50;

export interface FollowOptions extends TailOptions, WalkOptions {
  /** Whether an error of a sink gives up that one input. */
  readonly isRefusal: (error: unknown) => boolean;
  readonly fromStart?: boolean;
  readonly signal?: AbortSignal;
  /** Told of a path that does not exist yet. */
  readonly onWait?: (name: string) => void;
}

/** A rotated file holds lines that were read under the log's own name. */
function liveInputs(inputs: readonly Input[], followed: Iterable<string>): Input[] {
  const logsByFolder = new Map<string, string[]>();
  for (const name of new Set([...inputs.map((input) => input.name), ...followed])) {
    const logs = logsByFolder.get(dirname(name)) ?? [];
    logs.push(basename(name));
    logsByFolder.set(dirname(name), logs);
  }
  const isRotated = (name: string): boolean =>
    hasPackedName(name) || Boolean(logsByFolder.get(dirname(name))?.some((log) => addsStampTo(basename(name), log)));
  return inputs.filter(({ name, isInFolder }) => !isInFolder || !isRotated(name));
}

/** Feeds sinks until `signal` aborts. It pauses after each chunk, and gives the fault of an input where there is one. */
export async function* followPaths(
  paths: readonly string[],
  open: TailSinkOpener,
  options: FollowOptions,
): AsyncGenerator<InputError | undefined> {
  const { signal } = options;
  const neighbours = new Neighbours();
  const followed = neighbours.paths;
  /** The last fault of each name, so that it is told once. */
  const faults = new Map<string, string>();
  const refused = new Set<string>();
  let walkAt = 0;
  let knownNames = '';

  function* blame(name: string, cause: unknown): Generator<InputError> {
    const isFinal = options.isRefusal(cause) || cause instanceof FormatError;
    if (!isFinal && (cause as NodeJS.ErrnoException).syscall === undefined) throw cause;
    if (isFinal) {
      refused.add(name);
      followed.get(name)?.close();
      followed.delete(name);
    }
    const error = new InputError(name, cause);
    if (faults.get(name) !== error.message && errorCode(cause) !== 'ENOENT') yield error;
    faults.set(name, error.message);
  }

  async function* walk(isFirst: boolean): AsyncGenerator<InputError> {
    const started = Date.now();
    const inputs = await listInputs(paths, options);
    const names = inputs.map(({ name }) => name).join('\0');
    for (const input of names === knownNames ? [] : liveInputs(inputs, followed.keys())) {
      const { name, path = '/dev/stdin' } = input;
      if (followed.has(name) || refused.has(name)) continue;
      try {
        if (input.fault === OWN_OUTPUT) throw new FormatError(OWN_OUTPUT.message);
        const entry = new FollowedPath({ ...input, path, fault: undefined }, open, options, neighbours);
        followed.set(name, entry);
        if (isFirst && !statSync(path, { throwIfNoEntry: false })) options.onWait?.(name);
        entry.mayWaitAsCopy = !isFirst;
        entry.attach(isFirst && !options.fromStart);
        entry.mayWaitAsCopy = true;
      } catch (error) {
        yield* blame(name, error);
      }
    }
    knownNames = names;
    const hasFolder = paths.some((path) => !followed.has(path) && !refused.has(path));
    walkAt = hasFolder ? Date.now() + Math.max(WALK_MS, WALK_SHARE * (Date.now() - started)) : Number.POSITIVE_INFINITY;
  }

  try {
    // One more round follows the signal, for the lines written just before it.
    for (let isLastRound = false; !isLastRound; ) {
      isLastRound = Boolean(signal?.aborted);
      neighbours.folders.clear();
      if (Date.now() >= walkAt) yield* walk(walkAt === 0);
      let isBusy = false;
      for (const [name, entry] of followed) {
        try {
          for (const _ of entry.poll()) {
            isBusy = true;
            yield;
          }
          if (entry.isIdle && entry.input.isInFolder && followed.delete(name)) knownNames = '';
        } catch (error) {
          yield;
          yield* blame(name, error);
        }
      }
      yield;
      if (paths.every((path) => refused.has(path))) break;
      await sleep(isBusy ? 0 : POLL_MS, undefined, { signal }).catch(() => {});
    }
    for (const entry of followed.values()) entry.close();
    yield;
  } finally {
    for (const entry of followed.values()) entry.close();
  }
}
