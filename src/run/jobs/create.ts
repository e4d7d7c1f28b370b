import type { Job } from '../job.js';
import type { AnnotateSpec } from './annotate.js';
import type { CountSpec } from './count.js';
import type { FindSpec } from './find.js';
import type { GatherSpec } from './gather.js';
import type { GrepSpec } from './grep.js';
import type { FilesSpec, PiecesSpec } from './in-place.js';
import type { RewriteSpec } from './rewrite.js';
import type { StreamSpec } from './to-stream.js';
import type { WeighSpec } from './weigh.js';

/** A job as plain data, from which each thread makes its own. */
export type JobSpec =
  | FindSpec
  | GrepSpec
  | CountSpec
  | AnnotateSpec
  | RewriteSpec
  | GatherSpec
  | StreamSpec
  | FilesSpec
  | PiecesSpec
  | WeighSpec;

export async function createJob(spec: JobSpec): Promise<Job> {
  if (spec.command === 'find') return (await import('./find.js')).findJob(spec);
  if (spec.command === 'grep') return (await import('./grep.js')).grepJob(spec);
  if (spec.command === 'annotate') return (await import('./annotate.js')).annotateJob(spec);
  if (spec.command === 'rewrite') return (await import('./rewrite.js')).rewriteJob(spec, false);
  if (spec.command === 'gather') return (await import('./gather.js')).gatherJob(spec);
  if (spec.command === 'weigh') return (await import('./weigh.js')).weighJob(spec);
  if (spec.command === 'to stream') return (await import('./to-stream.js')).streamJob(spec, false);
  if (spec.command === 'files in place') return (await import('./in-place.js')).filesJob(spec);
  if (spec.command === 'pieces in place') return (await import('./in-place.js')).piecesJob(spec);
  return (await import('./count.js')).countJob(spec);
}
