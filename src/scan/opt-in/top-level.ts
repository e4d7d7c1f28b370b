import { asciiLabel } from '../../names/domain.js';
import { loadPackage } from '../../platform/node.js';

let known: Set<string> | undefined;

/** Whether IANA's list, as the package `tlds` has it, holds the label. */
export function isTopLevelDomain(label: string): boolean {
  known ??= new Set(loadPackage<string[]>('tlds').map(asciiLabel));
  return known.has(asciiLabel(label));
}
