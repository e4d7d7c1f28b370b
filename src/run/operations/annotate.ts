import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { type AnnotateOptions, Annotator } from '../../operations/annotate/annotator.js';
import { LineAnnotator } from '../../operations/annotate/line-annotator.js';
import type { Sources } from '../../operations/enrich/enricher.js';
import type { Job, Operation } from '../operation.js';

export interface AnnotateSpec {
  readonly command: 'annotate';
  readonly plan: ScanPlan;
  readonly options: Pick<AnnotateOptions, 'schema' | 'details' | 'maxLine'>;
  readonly sources: Sources;
}

export function annotating(spec: AnnotateSpec): Operation<AnnotateSpec> {
  const annotator = new Annotator(spec.options, spec.sources, spec.plan);
  const job: Job<never> = {
    out: new ByteBuffer(),
    found: 0,
    open: (_input, placement) => new LineAnnotator(annotator, job.out, placement, () => job.found++),
  };
  return { spec, plan: annotator.plan, cuts: 'lines', start: () => job };
}
