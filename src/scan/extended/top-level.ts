import { loadPackage } from '../../bytes/load-package.js';
import { asciiLabel } from '../../names/domain.js';

let known: Set<string> | undefined;

/** Whether IANA's list, as the package `tlds` has it, holds the label. */
export function isTopLevelDomain(label: string): boolean {
  known ??= new Set(loadPackage<string[]>('tlds').map(asciiLabel));
  return known.has(asciiLabel(label));
}
