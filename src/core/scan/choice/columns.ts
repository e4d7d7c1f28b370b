// Where a file is read twice, a column's header counts as the key of the values that fill its cells.

import { writeAscii } from '#platform';
import { PARSE_AREA } from '../../../kernel/layout.js';
import { rows, text } from '../../../kernel/memory.js';
import {
  DOUBT,
  FILLS_FIELD,
  fieldNumberOf,
  formOf,
  IPV4,
  IPV4_WORD,
  KIND,
  MARKS,
  NUMBERING,
  PLAIN_FORM,
  PORT,
  ROW_SIZE,
  SURE,
  UNLIKELY,
  VERSION,
} from '../../../kernel/rows.js';
import { scoreOf } from '../../../kernel/rules/evidence.js';
import { ORDINARY, shapeOfIPv4 } from '../../../kernel/rules/shapes.js';
import { formatIPv4 } from '../../address/format.js';
import type { Kernel } from '../backend/kernel.js';
import { pad } from '../lines.js';
import { findPlain } from '../opt-in/found.js';
import type { Window } from '../window.js';

const START = PARSE_AREA + 64;
/** A value that nothing speaks for or against. */
const PROBE = '4.2.1.17';
const PROBE_SHAPE = shapeOfIPv4(0x04020111);

/** Writes a member of JSON for the rules to read, and returns where it ends. */
function writeMember(key: string, value: string): number {
  const end = START + writeAscii(text, `{"${key.replace(/[^ -~]|["\\]/g, '_').slice(-64)}":"${value}"}`, START);
  pad(START, end);
  return end;
}

function scoreUnder(key: string): number {
  const end = writeMember(key, PROBE) - '"}'.length;
  return scoreOf(PROBE_SHAPE, end - PROBE.length, end);
}

/** It overwrites the rows. */
const doubtUnder = (kernel: Kernel, key: string, value: string): number =>
  findPlain({ start: START, end: writeMember(key, value) }, kernel.findAddresses).at(-1)?.[DOUBT] ?? SURE;

export class ColumnEvidence {
  /** By a column's name: whether it is a key that changes a verdict, and then the doubt for each shape of a value. */
  private readonly columns = new Map<string, Map<number, number> | undefined>();

  apply(kernel: Kernel, window: Window, names: readonly string[]): void {
    const own = rows.slice(0, window.rowsEnd);
    for (let row = 0; row < own.length; row += ROW_SIZE) {
      const doubt = own[row + DOUBT];
      const isWeighed = doubt === SURE || doubt === UNLIKELY || doubt === VERSION || doubt === NUMBERING;
      if (!isWeighed || (own[row + MARKS] & FILLS_FIELD) === 0 || own[row + PORT] >= 0) continue;
      if (own[row + KIND] !== IPV4 || formOf(own, row) !== PLAIN_FORM) continue;
      const [name, shape] = [names[fieldNumberOf(own, row)], shapeOfIPv4(own[row + IPV4_WORD])];
      const doubts = shape === ORDINARY && doubt === SURE ? undefined : this.doubtsIn(name);
      if (doubts === undefined) continue;
      if (!doubts.has(shape)) doubts.set(shape, doubtUnder(kernel, name, formatIPv4(own[row + IPV4_WORD])));
      own[row + DOUBT] = doubts.get(shape) ?? doubt;
    }
    rows.set(own);
  }

  private doubtsIn(name: string): Map<number, number> | undefined {
    if (!this.columns.has(name)) this.columns.set(name, scoreUnder(name) === scoreUnder('x') ? undefined : new Map());
    return this.columns.get(name);
  }
}
