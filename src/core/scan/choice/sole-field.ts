// Tells whether a search wants just one field, which the kernel can then go straight to.

import { MAX_CLUE, MAX_NAME } from '../../../kernel/fields/state.js';
import type { Layout } from '../../fields/layout.js';
import { type FieldChoice, judgeField } from '../../fields/names.js';
import type { ScanPlan } from '../options.js';

export interface SoleField {
  /** Its path, or its column's name. */
  readonly name: string;
  readonly column: number;
  /** Text that a line must hold, in any letter case, to have the field's key or to be a header with its column. */
  readonly clue: string;
}

/** Whether nothing needs the matches of other fields, or changes a match before its field is known. */
export function allowsSoleField(plan: ScanPlan): boolean {
  const { fields, rules, hasOptIn, networks, unmaps } = plan;
  return (
    fields?.patterns.length === 1 &&
    !(fields.keepsOthers || fields.takesBroken || hasOptIn || networks || unmaps) &&
    rules === 'current' &&
    plan.kinds !== 0 &&
    (plan.known ?? plan.evidence ?? plan.alsoSet ?? plan.nth ?? plan.keys) === undefined
  );
}

export function soleFieldIn(layout: Layout, choice: FieldChoice): SoleField | undefined {
  const columns = layout.format === 'table' ? layout.columns : [];
  const names =
    layout.format === 'lines'
      ? [choice.patterns[0].written]
      : columns.filter((column) => judgeField(choice, column).isChosen);
  const [name] = names;
  if (names.length !== 1 || name.length > MAX_NAME || !judgeField(choice, name).isNamed) return undefined;
  if (layout.format === 'table' ? layout.separator === ' ' : !/^[\w@-]+(\.[\w@-]+)*$/.test(name)) return undefined;
  // The Kelvin sign is a `k` in lower case.
  const [clue] = /^[a-jl-z\d_@-]*/i.exec(name.replace(/^k+/i, '')) ?? [];
  return clue ? { name, column: columns.indexOf(name), clue: clue.slice(0, MAX_CLUE) } : undefined;
}
