// Redaction that reads its inputs twice: the first reading gathers the values that the second hides in any spelling.

import type { Input } from '../files/walk.js';
import { gathering } from './operations/gather.js';
import { RewriteOperation, type RewriteSpec } from './operations/rewrite.js';
import { type RunOptions, run } from './run.js';
import type { Failure, Header, Target, Totals } from './steps.js';
import { FilesTarget } from './targets/files.js';

/** It takes the names of all that the second reading will write, and tells only of a failure that ends the run. */
class FirstReading extends FilesTarget implements Target {
  hasUnreadInput = false;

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
    this.hasUnreadInput ||= failure.unfitFor === undefined;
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

/**
 * Rewrites the inputs into the target that `targetFor` makes, after a first reading if the spec asks for one. `names`
 * are held as Latin-1. They may not be written anywhere, but the text may spell their addresses. It gives nothing if the
 * first reading has failed.
 */
export async function rewriteInputs<Files extends Target & { readonly failures: number }>(
  inputs: readonly Input[],
  names: Iterable<string>,
  planned: RewriteSpec,
  options: RewritingOptions,
  targetFor: (operation: RewriteOperation) => Files,
): Promise<Rewritten<Files> | undefined> {
  let spec = planned;
  let hadUnreadInput = false;
  if (spec.readsTwice) {
    const operation = gathering({ command: 'gather', plan: spec.plan });
    const first = new FirstReading(operation.addName, options.warn);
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
    if (first.failures > 0) return undefined;
    hadUnreadInput = first.hasUnreadInput;
  }
  const operation = new RewriteOperation(spec);
  const target = targetFor(operation);
  const totals = await run(inputs, operation, target, options);
  operation.report?.flush();
  // The values of that input are not known, so their other spellings would stay.
  if (hadUnreadInput && target.failures === 0)
    throw new Error('an input changed between the two readings; nothing was written');
  return { operation, target, totals };
}
