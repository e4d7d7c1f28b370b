import type { Operation } from '../operation.js';
import type { AggregateSpec } from './aggregate.js';
import type { AnnotateSpec } from './annotate.js';
import type { CountSpec } from './count.js';
import type { KeyCountSpec } from './count-keys.js';
import type { FindSpec } from './find.js';
import type { GatherSpec } from './gather.js';
import type { GrepSpec } from './grep.js';
import type { RewriteSpec } from './rewrite.js';
import type { WeighSpec } from './weigh.js';

export type Spec =
  FindSpec | GrepSpec | CountSpec | KeyCountSpec | AggregateSpec | AnnotateSpec | RewriteSpec | GatherSpec | WeighSpec;

/** Makes a worker's operation by the same function that made the main thread's, so both have the same type of result. */
export async function withOperation(
  spec: Spec,
  use: <Result>(operation: Operation<Spec, Result>) => Promise<void>,
): Promise<void> {
  switch (spec.command) {
    case 'find':
      return use(await (await import('./find.js')).finding(spec));
    case 'grep':
      return use((await import('./grep.js')).grepping(spec));
    case 'count':
      return use((await import('./count.js')).counting(spec));
    case 'count by keys':
      return use((await import('./count-keys.js')).countingByKeys(spec));
    case 'aggregate':
      return use((await import('./aggregate.js')).aggregating(spec));
    case 'annotate':
      return use((await import('./annotate.js')).annotating(spec));
    case 'rewrite':
      return use(new (await import('./rewrite.js')).RewriteOperation(spec));
    case 'gather':
      return use((await import('./gather.js')).gathering(spec));
    case 'weigh':
      return use((await import('./weigh.js')).weighing(spec));
  }
}
