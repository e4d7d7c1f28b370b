// The tokens and stand-ins that `restore` met and its map lacks.

export interface Unlisted {
  count: number;
  first: { readonly text: string; readonly file: string; readonly offset: number };
}

interface Noted {
  unlisted: Unlisted | undefined;
}

export function noteUnlisted(account: Noted, met: Unlisted['first']): void {
  account.unlisted ??= { count: 0, first: met };
  account.unlisted.count++;
}

/** Threads end in any order, so the first of all goes by file and offset. */
export function addUnlisted(total: Noted, { unlisted: part }: Noted): void {
  if (part === undefined) return;
  const { count, first } = total.unlisted ?? { count: 0, first: part.first };
  const isEarlier = part.first.file === first.file ? part.first.offset < first.offset : part.first.file < first.file;
  total.unlisted = { count: count + part.count, first: isEarlier ? part.first : first };
}

export const describeUnlisted = ({ count, first }: Unlisted): string =>
  count === 1
    ? `the map lacks 1 token, which stays as it is: ${first.text} in ${first.file}`
    : `the map lacks ${count} tokens, which stay as they are; the first is ${first.text} in ${first.file}`;
