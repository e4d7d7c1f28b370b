import { asciiLabel } from '../../names/domain.js';
import { TOP_LEVEL_DOMAINS } from './top-level.generated.js';

let known: Set<string> | undefined;

/** Whether IANA's list, as the package `tlds` has it, holds the label. */
export function isTopLevelDomain(label: string): boolean {
  known ??= new Set(TOP_LEVEL_DOMAINS.split(' '));
  return known.has(asciiLabel(label));
}
