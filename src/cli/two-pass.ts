// `redact --two-pass` on standard output. Its first reading is that of a copy, so both come to the same text.

import { basename, resolve, sep } from 'node:path';
import { heldPath } from '../files/walk.js';
import type { RewriteSpec } from '../run/operations/rewrite.js';
import { secretsOf } from '../run/secrets.js';
import type { Threading } from '../run/threads/threading.js';
import { gatherFirst } from '../run/two-readings.js';
import { archiveOptionsFrom, type Inputs } from './inputs.js';
import type { REWRITING_OPTIONS } from './options/rewriting.js';
import type { OptionValues } from './options/table.js';
import { Meter } from './progress.js';

/** Gives the second reading's spec, and why it leaves inputs out, by their names; or nothing, if an input cannot be read. */
export async function readFirst(
  { paths, list }: Inputs,
  values: OptionValues<typeof REWRITING_OPTIONS>,
  planned: RewriteSpec,
  threading: Threading,
): Promise<{ spec: RewriteSpec; unfit: Map<string, string> } | undefined> {
  const meter = new Meter(list, planned.plan);
  const given = paths.flatMap((path) => (path === '-' ? [] : [path, basename(resolve(path))]));
  const names = [...given, ...list.map(({ path }) => path ?? '')].map((path) => heldPath(path).replaceAll(sep, '/'));
  const check = { target: 'copy', secrets: secretsOf(planned.mode.options) } as const;
  const reading = { ...archiveOptionsFrom(values), check };
  const first = await gatherFirst(list, names, planned, { reading, threading, warn: meter.warn, onRead: meter.onRead });
  meter.clear();
  const faults = first?.refusals.filter(({ unfitFor }) => unfitFor === undefined) ?? [];
  for (const { error } of faults) meter.warn(error.message);
  if (first === undefined || faults.length > 0) {
    meter.warn('nothing was written');
    return undefined;
  }
  return { spec: first.spec, unfit: new Map(first.refusals.map(({ input, unfitFor = '' }) => [input.name, unfitFor])) };
}
