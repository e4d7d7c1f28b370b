// A misspelt option would be ignored, and a filter or a mask with it.

import { quote } from './address.js';
import { editDistance } from './edit-distance.js';

/** Those of all our functions, since callers share one object among them. */
const OPTION_NAMES = new Set(
  `also backslash batch brackets decode details doubtful encoding family fields file follow fromStart glob hash highWaterMark
  hosts in includeEmpty invert key keys kind legacy lineStart lines map mask maskChar maxDistinct maxExpansion maxLine memberGlob
  members mmdb networks notIn nth numbered onError range objects schema signal since sort standIn strict style tags text twoPass
  unique unmap until`.split(/\s+/),
);

function nearestName(name: string): string {
  const distance = (known: string): number => editDistance(name.slice(0, 32).toLowerCase(), known.toLowerCase());
  return [...OPTION_NAMES].reduce((best, known) => (distance(known) < distance(best) ? known : best));
}

/** A number passes, since `lines.map(scan)` gives one. */
export function checkOptionNames(options: unknown): void {
  if (typeof options === 'string' || typeof options === 'function' || Array.isArray(options))
    throw new TypeError(
      `the options must be an object, not ${Array.isArray(options) ? 'an array' : `a ${typeof options}`}`,
    );
  for (const name in options as object) {
    if (!OPTION_NAMES.has(name))
      throw new TypeError(`unknown option ${quote(name)}: the nearest is ${nearestName(name)}`);
  }
}
