// The opt-in rules are a third of the scanner's code. The command loads them only when an option needs them.

import type { Kernel } from './kernel/kernel.js';
import type { ScanPlan } from './options.js';
import type { Window } from './window.js';

export interface OptInRules {
  findRows(kernel: Kernel, window: Window, textStart: number, textEnd: number, plan: ScanPlan): number;
  canonicalName(kind: number, written: string, isDefanged: boolean): string;
}

let installed: OptInRules | undefined;

export function installOptInRules(rules: OptInRules): void {
  installed = rules;
}

export function optInRules(): OptInRules {
  if (installed === undefined) throw new Error('the opt-in rules are not loaded');
  return installed;
}
