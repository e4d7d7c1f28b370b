// The tokens and stand-ins that `restore` met and its map lacks.

import type { Account } from './account.js';

export interface Unlisted {
  count: number;
  first: { readonly text: string; readonly file: string; readonly offset: number };
}

export interface RestoringAccount extends Account {
  unlisted?: Unlisted;
}

export function noteUnlisted(account: RestoringAccount, met: Unlisted['first']): void {
  account.unlisted ??= { count: 0, first: met };
  account.unlisted.count++;
}

/** Threads end in any order, so the first of all goes by file and offset. */
export function addUnlisted(total: RestoringAccount, { unlisted: part }: RestoringAccount): void {
  if (part === undefined) return;
  const { count, first } = total.unlisted ?? { count: 0, first: part.first };
  const isEarlier = part.first.file === first.file ? part.first.offset < first.offset : part.first.file < first.file;
  total.unlisted = { count: count + part.count, first: isEarlier ? part.first : first };
}

export const describeUnlisted = ({ count, first }: Unlisted): string =>
  count === 1
    ? `the map lacks 1 token, which stays as it is: ${first.text} in ${first.file}`
    : `the map lacks ${count} tokens, which stay as they are; the first is ${first.text} in ${first.file}`;
