// The set entries `country:DE` and `AS64500`, as ranges.

import { badOption } from '../errors.js';
import { Database, type DatabaseFile, type Origin } from './mmdb.js';
import { RangeCollector, type RangeSet } from './ranges.js';
import { subtract } from './set-algebra.js';

const FIELDS: readonly [what: string, prefix: string, nameOf: (origin: Origin) => string | number | undefined][] = [
  ['countries', 'COUNTRY:', ({ country }) => country?.toUpperCase()],
  ['AS numbers', 'AS', ({ asn }) => asn],
];

/** `names` are in upper case. As in enrichment, the first database that knows a field gives it. */
export function rangesOfOrigins(names: readonly string[], files: readonly DatabaseFile[]): RangeSet {
  const databases = files.map(({ name, bytes }) => new Database(name, bytes));
  const all = new RangeCollector();
  for (const [what, prefix, nameOf] of FIELDS) {
    const written = names.filter((name) => name.startsWith(prefix));
    if (written.length === 0) continue;
    const wanted = new Set(written.map((name) => name.slice(prefix.length)).map((name) => Number(name) || name));
    const known = new RangeCollector();
    let isKnown = false;
    for (const database of databases) {
      const [earlier, chosen] = [known.build(), new RangeCollector()];
      const isLast = database === databases.at(-1);
      database.forEachNetwork((range, origin) => {
        const name = nameOf(origin);
        if (name === undefined) return;
        isKnown = true;
        if (!isLast) known.add(range);
        if (wanted.has(name)) chosen.add(range);
      });
      all.addSet(subtract(chosen.build(), earlier));
    }
    if (!isKnown)
      throw badOption(
        `${written[0].replace('COUNTRY', 'country')} needs a database with ${what}, and none that is given has them`,
      );
  }
  return all.build();
}
