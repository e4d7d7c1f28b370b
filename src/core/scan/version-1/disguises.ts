// The disguises of version 1 of pseudonymised logs: docs/formats.md. They began as a copy of ../opt-in, and stored logs
// depend on every line of this folder. So it is never tuned, and takes only views and lists of rows from there.

import { DISGUISE_CLUE, FORM_CLUE } from '../../../kernel/clues.js';
import { formOf, PLAIN_FORM } from '../../../kernel/rows.js';
import type { Kernel } from '../backend/kernel.js';
import { cluesIn, findPlain, overlay, type Row } from '../opt-in/found.js';
import { place } from '../opt-in/placing.js';
import { type DisguiseReader, viewOf } from '../opt-in/view.js';
import type { ScanPlan } from '../options.js';
import type { Window } from '../window.js';
import { findDashedHosts } from './dashed-hosts.js';
import { defangAt, percentEscapeAt } from './defang.js';
import { findNumericHosts, settleLeadingZeros } from './legacy-forms.js';
import { findReverseIPv6, unreversed } from './reverse-names.js';

const disguiseAt: DisguiseReader = (bytes, at) => defangAt(bytes, at) ?? percentEscapeAt(bytes, at);

export function findVersion1Disguises(
  kernel: Kernel,
  window: Window,
  start: number,
  end: number,
  plan: ScanPlan,
): Row[] {
  const { decode, legacy } = plan;
  const view = viewOf(window, start, end, DISGUISE_CLUE, decode ? disguiseAt : undefined);
  let found = findPlain(view, kernel.findVersion1Addresses);
  if (decode) {
    const dashed = findDashedHosts(cluesIn(view.start, view.end, FORM_CLUE));
    found = overlay(overlay(dashed, found.map(unreversed)), findReverseIPv6(view));
  }
  if (legacy !== undefined) for (const row of found) if (formOf(row, 0) === PLAIN_FORM) settleLeadingZeros(row, legacy);
  return place(legacy === 'bsd' ? overlay(found, findNumericHosts(view)) : found, view, decode);
}
