// The first reading of `--two-pass`.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import type { FileEvidence } from '../../core/scan/by-value/evidence-record.js';
import {
  addEvidence,
  checkEntries,
  emptyEvidence,
  entriesOf,
  takeEvidence,
} from '../../core/scan/by-value/file-evidence.js';
import { planScan, type ScanPlan } from '../../core/scan/options.js';
import type { Window } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import type { Operation } from '../operation.js';

export interface WeighSpec {
  readonly command: 'weigh';
  readonly plan: ScanPlan;
}

type EvidenceByFile = Map<string, FileEvidence>;

/** All of a file speaks, whatever the second reading will choose from it. */
export const planWeighing = ({ encoding }: ScanPlan): WeighSpec => ({
  command: 'weigh',
  plan: planScan({ doubtful: true, encoding }, false),
});

export function weighing(spec: WeighSpec): Operation<WeighSpec, EvidenceByFile> & { readonly total: EvidenceByFile } {
  const total: EvidenceByFile = new Map();
  let entries = 0;
  function grow(name: string, change: (evidence: FileEvidence) => void): void {
    const evidence = total.get(name) ?? emptyEvidence();
    entries -= entriesOf(evidence);
    change(evidence);
    total.set(name, evidence);
    entries += entriesOf(evidence);
    checkEntries(entries);
  }
  const weigh = (name: string, window: Window): void => {
    if (window.rowsEnd > 0) grow(name, (evidence) => takeEvidence(evidence, window));
  };
  return {
    spec,
    total,
    plan: spec.plan,
    cuts: 'anywhere',
    start: () => ({
      out: new ByteBuffer(),
      found: 0,
      open: ({ name }, placement) => new WindowScanner(spec.plan, (window) => weigh(name, window), placement),
      take() {
        const taken = new Map(total);
        total.clear();
        entries = 0;
        return taken;
      },
    }),
    merge(part) {
      for (const [name, more] of part) grow(name, (evidence) => addEvidence(evidence, more));
    },
  };
}
