// Feeds each member of an archive to a sink of its own.

import type { Item, Member } from '../../files/archives/items.js';
import {
  choiceOf,
  countedChunks,
  inside,
  itemsOf,
  memberInput,
  type Nesting,
  textOf,
} from '../../files/archives/members.js';
import { InputError } from '../../files/errors.js';
import { type Content, unpack } from '../../files/unpack.js';
import type { Input } from '../../files/walk.js';
import { feedChunks, type Pause, type SinkOpener } from './feed.js';

export interface Reading extends Nesting {
  readonly onName?: (name: Uint8Array) => void;
}

function namesOf(item: Item): (string | undefined)[] {
  if (!('member' in item)) return 'comment' in item ? [item.comment] : [];
  const { path, link, comment, owner } = item.member;
  return [path, link, comment, owner?.uname, owner?.gname];
}

export async function* feedMember(
  archive: Input,
  member: Member,
  open: SinkOpener,
  nesting: Reading,
): AsyncGenerator<Pause> {
  const choice = choiceOf(member.name, nesting);
  if (member.type !== 'file' || choice === 'excluded') return;
  const input = memberInput(archive, member.name);
  let content: Content;
  try {
    content = await unpack(countedChunks(member, nesting), { name: member.name });
  } catch (error) {
    if (choice === 'chosen') yield new InputError(input.name, error);
    return;
  }
  if (content.archive) yield* feedMembers(input, content, open, inside(nesting, choice === 'chosen'));
  else if (choice === 'chosen') yield* feedChunks(input, open, textOf(content, nesting));
  else await content.reader.close();
}

export async function* feedMembers(
  archive: Input,
  content: Content,
  open: SinkOpener,
  nesting: Reading,
  fd?: number,
): AsyncGenerator<Pause> {
  for await (const item of itemsOf(content, nesting, fd)) {
    if (nesting.onName) for (const name of namesOf(item)) if (name) nesting.onName(Buffer.from(name, 'latin1'));
    if ('member' in item) yield* feedMember(archive, item.member, open, nesting);
    else if ('fault' in item) yield new InputError(memberInput(archive, item.path).name, item.fault);
  }
}
