// Two readings. The first writes nothing, and learns what one line cannot tell: for a search, the evidence of each file;
// for redaction, the values that the second then hides in any spelling.

import type { ScanPlan } from '../core/scan/options.js';
import type { Input } from '../files/walk.js';
import { gathering } from './operations/gather.js';
import { RewriteOperation, type RewriteSpec } from './operations/rewrite.js';
import { planWeighing, weighing } from './operations/weigh.js';
import type { ReadingOptions } from './read/reader.js';
import { type RunOptions, run } from './run.js';
import type { Failure, Header, Target, Totals } from './steps.js';
import { FilesTarget } from './targets/files.js';
import { SILENCE } from './targets/stream.js';

/** It takes the names of all that the second reading will write, and tells only of a failure that ends the run. */
class FirstTarget extends FilesTarget implements Target {
  /** Of the inputs that are no text, or cannot be read. */
  readonly refusals: Failure[] = [];

  constructor(
    private readonly addName: (name: string) => void,
    private readonly tell: (message: string) => void,
  ) {
    super(() => {});
  }

  begin({ input }: Header): void {
    this.addOther(input);
  }

  write(): void {}

  addOther({ info, comment }: Input): void {
    for (const name of [comment, info?.path, info?.link, info?.comment, info?.owner?.uname, info?.owner?.gname])
      if (name) this.addName(name);
  }

  override fail(failure: Failure): void {
    if (failure.isFatal && !this.isStopped) this.tell(failure.error.message);
    if (failure.isFatal) super.fail(failure);
    else this.addOther(failure.input);
    this.refusals.push(failure);
  }
}

export interface RewritingOptions extends RunOptions {
  warn(message: string): void;
}

export interface Rewritten<Files> {
  readonly target: Files;
  readonly operation: RewriteOperation;
  readonly totals: Totals;
}

/** The first reading of a search. Returns how to read the second time. */
export async function weighFirst(
  inputs: readonly Input[],
  plan: ScanPlan,
  options: RunOptions,
): Promise<ReadingOptions> {
  const operation = weighing(planWeighing(plan));
  await run(inputs, operation, SILENCE, options);
  return { ...options.reading, evidence: operation.total };
}

/**
 * The first reading of redaction. `names` are held as Latin-1. They may not be written anywhere, but the text may spell
 * their addresses. It gives nothing after a failure that every input would meet.
 */
export async function gatherFirst(
  inputs: readonly Input[],
  names: Iterable<string>,
  planned: RewriteSpec,
  options: RewritingOptions,
): Promise<{ spec: RewriteSpec; refusals: readonly Failure[] } | undefined> {
  let spec = planned;
  const operation = gathering({ command: 'gather', plan: spec.plan });
  const first = new FirstTarget(operation.addName, options.warn);
  const { check } = options.reading;
  const reading = { ...options.reading, check: check && { ...check, keepsBinary: false } };
  await first.attempt({ name: inputs[0]?.name ?? '' }, async () => {
    for (const name of names) operation.addName(name);
    await run(inputs, operation, first, { ...options, reading }).catch((error) => {
      if (!options.signal?.aborted) throw error;
    });
    if (!first.isStopped) spec = { ...spec, plan: { ...spec.plan, known: operation.known() } };
  });
  options.signal?.throwIfAborted();
  return first.failures > 0 ? undefined : { spec, refusals: first.refusals };
}

/** Rewrites the inputs into the target that `targetFor` makes. It gives nothing if a first reading has failed. */
export async function rewriteInputs<Files extends Target & { readonly failures: number }>(
  inputs: readonly Input[],
  names: Iterable<string>,
  planned: RewriteSpec,
  options: RewritingOptions,
  targetFor: (operation: RewriteOperation) => Files,
): Promise<Rewritten<Files> | undefined> {
  const first = planned.readsTwice
    ? await gatherFirst(inputs, names, planned, options)
    : { spec: planned, refusals: [] };
  if (first === undefined) return undefined;
  const operation = new RewriteOperation(first.spec);
  const target = targetFor(operation);
  const totals = await run(inputs, operation, target, options);
  operation.report?.flush();
  // The values of that input are not known, so their other spellings would stay.
  if (first.refusals.some(({ unfitFor }) => unfitFor === undefined) && target.failures === 0)
    throw new Error('an input changed between the two readings; nothing was written');
  return { operation, target, totals };
}
