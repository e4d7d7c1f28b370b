// The first reading of `--two-pass`.

import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import {
  addEvidence,
  checkEntries,
  emptyEvidence,
  entriesOf,
  type FileEvidence,
  takeEvidence,
} from '../../core/scan/by-value/file-evidence.js';
import { planScan, type ScanPlan } from '../../core/scan/options.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import type { Job } from '../job.js';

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

export function weighJob({ plan }: WeighSpec, byFile: EvidenceByFile = new Map()): Job {
  let entries = 0;
  function grow(name: string, change: (evidence: FileEvidence) => void): void {
    const evidence = byFile.get(name) ?? emptyEvidence();
    entries -= entriesOf(evidence);
    change(evidence);
    byFile.set(name, evidence);
    entries += entriesOf(evidence);
    checkEntries(entries);
  }
  return {
    plan,
    out: new ByteBuffer(),
    found: 0,
    // The second reading reports them.
    ignoresFaults: true,
    open: ({ name }, placement) =>
      new WindowScanner(
        plan,
        (window) => window.rowsEnd > 0 && grow(name, (evidence) => takeEvidence(evidence, window)),
        placement,
      ),
    drain: (isLast) => (isLast ? byFile : undefined),
    absorb(part) {
      for (const [name, more] of part as EvidenceByFile) grow(name, (evidence) => addEvidence(evidence, more));
    },
  };
}
