// The evidence that the kernel weighs, by name. The kernel stops once the verdict is settled; this lists all of it.

import { countsInCell, decides, SHAPES } from '../../core/cues/cue.js';
import { CUE_SIEVES } from '../../core/cues/sieves.js';
import { offsetOf } from '../../core/scan/matches/match.js';
import { planScan } from '../../core/scan/options.js';
import { endOf, IPV4, IPV6, ipv4Of, kindOf, ROW_SIZE, startOf } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { WindowScanner } from '../../core/scan/window-scanner.js';
import { sieveAt } from '../../kernel/rules/cue-layout.js';
import { cuesThatHold, hasDecidingPort } from '../../kernel/rules/evidence.js';
import { fillsCell } from '../../kernel/rules/field-edges.js';
import { ORDINARY, shapeOfIPv4, shapeOfIPv6 } from '../../kernel/rules/shapes.js';

function evidenceOfRow({ rows }: Window, row: number): string[] {
  const [start, end] = [startOf(rows, row), endOf(rows, row)];
  const isIPv4 = kindOf(rows, row) === IPV4;
  const shape = isIPv4 ? shapeOfIPv4(ipv4Of(rows, row)) : shapeOfIPv6(rows, row, end - start);
  if (!isIPv4 && shape === ORDINARY) return [];
  const cues = CUE_SIEVES.flatMap((sieve, number) => {
    const holding = cuesThatHold(sieveAt(number), shape, start, end);
    return sieve.filter((cue, bit) => ((holding >> bit) & 1) === 1 && (countsInCell(cue) || !fillsCell(start, end)));
  });
  const evidence = [SHAPES[shape], ...cues];
  const side = (title: string, isFor: boolean): string => {
    const items = evidence
      .filter(({ weight }) => weight >= 0 === isFor)
      .map((item) => `${item.name} (${decides(item) ? 'decides' : item.weight > 0 ? `+${item.weight}` : item.weight})`);
    return `${title}: ${items.join('; ') || 'nothing'}`;
  };
  return [side('for', true), side('against', false), ...(hasDecidingPort(row) ? ['its port decides'] : [])];
}

/** Lines that tell the evidence on both sides, by the start of each value that is weighed. */
export function evidenceIn(line: string): Map<number, string[]> {
  const evidence = new Map<number, string[]>();
  const scanner = new WindowScanner(planScan({ doubtful: true }), (window) => {
    const { rows } = window;
    for (let row = 0; row < window.rowsEnd; row += ROW_SIZE) {
      if (kindOf(rows, row) <= IPV6) evidence.set(offsetOf(window, startOf(rows, row)), evidenceOfRow(window, row));
    }
  });
  scanner.scanWhole(line);
  return evidence;
}
