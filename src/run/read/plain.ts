// A reader for the library, which has no target and takes the batches itself.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { ScanPlan } from '../../core/scan/options.js';
import type { ArchiveOptions } from '../../files/archives/members.js';
import { InputError } from '../../files/errors.js';
import type { Job } from '../operation.js';
import type { Batch } from '../steps.js';
import { Reader, type ReadingOptions } from './reader.js';

export function startPlainReader(
  plan: ScanPlan,
  open: Job<never>['open'],
  { members, memberGlob, maxExpansion }: ArchiveOptions,
  evidence?: ReadingOptions['evidence'],
): Promise<Reader<never>> {
  const start = (): Job<never> => ({ out: new ByteBuffer(), found: 0, open });
  const options = { members, memberGlob, maxExpansion, evidence, isAsync: true };
  return Reader.start({ spec: {}, plan, cuts: 'none', start }, options, { handsOver: false });
}

export const failuresIn = ({ steps }: Batch<never>): InputError[] =>
  steps.flatMap(([, step]) =>
    step.type === 'failure' && step.failure.error instanceof InputError ? [step.failure.error] : [],
  );
