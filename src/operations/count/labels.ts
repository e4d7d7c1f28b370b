// The groups of `count --by`.

import { CLASSES, classNumberOf } from '../../core/address/classes.js';
import { choiceIndex } from '../../core/address/format.js';
import { Enricher, type Enrichment, type Sources } from '../enrich/enricher.js';
import { type Grouping, NO_LABEL } from './grouping.js';

const CLASS_LABELS = CLASSES.map((name) => [name]);

const LABELS_OF: Readonly<Record<string, (known: Partial<Enrichment>) => string[]>> = {
  country: ({ country }) => [country ?? NO_LABEL],
  asn: ({ asn }) => [asn === undefined ? NO_LABEL : `AS${asn}`],
  tag: ({ tags }) => tags?.map(({ name }) => name) ?? [NO_LABEL],
};

export const GROUPS = ['class', ...Object.keys(LABELS_OF), 'file'];

/** Throws unless the options can tell an address's group. */
export function checkSources(group: string, { databases, tagLists }: Sources): void {
  const needsList = group === 'tag' || group === 'label';
  if (needsList ? tagLists.length === 0 : Object.hasOwn(LABELS_OF, group) && databases.length === 0)
    throw new RangeError(`--by ${group} needs ${needsList ? '--tag' : '--mmdb'}`);
}

export function labeller(group: string, sources: Sources): Grouping['labelsOf'] {
  choiceIndex('group', group, GROUPS);
  if (group === 'class') return (rows, row) => CLASS_LABELS[classNumberOf(rows, row)];
  const enricher = new Enricher(sources);
  const labelsOf = LABELS_OF[group];
  return (rows, row) => {
    checkSources(group, sources);
    return labelsOf(enricher.describe(rows, row) ?? {});
  };
}
