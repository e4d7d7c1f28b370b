// What annotate, rsyslog, worker and relay share.

import { planInPlace } from '../../core/scan/options.js';
import { Annotator } from '../../operations/annotate/annotator.js';
import { SCHEMAS, type Schema } from '../../operations/annotate/schemas.js';
import { numbering } from '../../operations/rewrite/numbering.js';
import { Numbers } from '../../operations/rewrite/numbers.js';
import { givesNumbers, type RedactOptions, redaction } from '../../operations/rewrite/redaction.js';
import type { Rewriting } from '../../operations/rewrite/rewriter.js';
import { keepingZeros } from '../../operations/values/wide-text.js';
import type { AnnotateSpec } from '../../run/operations/annotate.js';
import { ENRICH_OPTIONS, readSources } from './enrich.js';
import { REDACT_OPTIONS, redactOptionsFrom } from './redact.js';
import { KIND_OPTION, MATCH_OPTIONS, MAX_LINE_OPTION, scanOptionsFrom } from './scan.js';
import type { ListReader } from './sets.js';
import { type OptionValues, parseSize, UsageError } from './table.js';

export const ANNOTATE_OPTIONS = {
  schema: { value: 'NAME', choices: SCHEMAS, help: 'ecs for related.ip (default), or ocsf for observables' },
  ...ENRICH_OPTIONS,
  ...MAX_LINE_OPTION,
} as const;

export const PIPELINE_OPTIONS = {
  ...ANNOTATE_OPTIONS,
  redact: { help: 'redact events, in the place of annotating them' },
  ...REDACT_OPTIONS,
  ...MATCH_OPTIONS,
  ...KIND_OPTION,
} as const;

export async function annotateSpecFrom(
  values: OptionValues<typeof ANNOTATE_OPTIONS & typeof MATCH_OPTIONS>,
): Promise<AnnotateSpec> {
  const maxLine = parseSize('--max-line', values['max-line']);
  const options = { schema: values.schema as Schema, details: values.details, maxLine };
  return {
    command: 'annotate',
    options,
    plan: planInPlace(await scanOptionsFrom(values), false),
    sources: await readSources(values),
  };
}

export type PipelineValues = OptionValues<typeof PIPELINE_OPTIONS>;

/** An option of the other mode is an error: `--mask` without `--redact` would let every address through. */
function checkMode(values: PipelineValues, operands: readonly string[]): void {
  if (operands.length > 0) throw new UsageError('this command takes no path');
  const stray = Object.keys(values.redact ? ANNOTATE_OPTIONS : REDACT_OPTIONS).find(
    (name) => name in values && !(name in MATCH_OPTIONS),
  );
  if (stray) throw new UsageError(`--${stray} ${values.redact ? 'cannot be combined with' : 'needs'} --redact`);
}

/** Makes the work from the lists as they are at each call. The key and the numbers stay those of the first. */
export class WorkMaker {
  numbers: Numbers | undefined;
  private readonly values: PipelineValues;
  private readonly operands: readonly string[];
  private redactOptions: RedactOptions | undefined;

  constructor(values: PipelineValues, operands: readonly string[]) {
    this.values = values;
    this.operands = operands;
  }

  async make(reader?: ListReader): Promise<Annotator | Rewriting> {
    checkMode(this.values, this.operands);
    const values = { ...this.values, reader };
    if (values.redact) return keepingZeros(this.redaction(await this.redactOptionsFrom(values)));
    const { options, sources, plan } = await annotateSpecFrom(values);
    return new Annotator(options, sources, plan);
  }

  private async redactOptionsFrom(values: PipelineValues): Promise<RedactOptions> {
    const fresh = await (this.redactOptions ? scanOptionsFrom(values, true) : redactOptionsFrom(values, this.operands));
    const { in: inSet, notIn, also, ...others } = fresh;
    this.redactOptions ??= others;
    return { ...this.redactOptions, in: inSet, notIn, also };
  }

  private redaction(options: RedactOptions): Rewriting {
    if (!givesNumbers(options)) return redaction(options);
    const { plan } = redaction({ ...options, map: undefined });
    this.numbers ??= new Numbers(plan.maxDistinct, options.map);
    return { plan, ...numbering(this.numbers, Boolean(options.standIn)) };
  }
}

export const workFrom = (values: PipelineValues, operands: readonly string[]): Promise<Annotator | Rewriting> =>
  new WorkMaker(values, operands).make();
