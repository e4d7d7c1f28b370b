import { type AnnotateOptions, Annotator } from '../annotate/annotator.js';
import { LineAnnotator } from '../annotate/line-annotator.js';
import { ByteBuffer } from '../bytes/byte-buffer.js';
import type { Sources } from '../enrich/enricher.js';
import type { Job } from '../input/job.js';
import type { ScanPlan } from '../scan/options.js';

export interface AnnotateSpec {
  readonly command: 'annotate';
  readonly plan: ScanPlan;
  readonly options: Pick<AnnotateOptions, 'schema' | 'details' | 'maxLine'>;
  readonly sources: Sources;
}

export function annotateJob({ plan, options, sources }: AnnotateSpec): Job {
  const annotator = new Annotator(options, sources, plan);
  const job: Job = {
    plan: annotator.plan,
    out: new ByteBuffer(),
    found: 0,
    open: (_input, placement) => new LineAnnotator(annotator, job.out, placement, () => job.found++),
  };
  return job;
}
