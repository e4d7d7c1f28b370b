// Feeds each member of an archive to a sink of its own.

import type { Member } from '../../files/archives/items.js';
import { choiceOf, countedChunks, inside, itemsOf, memberInput, type Nesting } from '../../files/archives/members.js';
import { InputError } from '../../files/errors.js';
import { type Content, unpack } from '../../files/unpack.js';
import type { Input } from '../../files/walk.js';
import { feedChunks, type Pause, type SinkOpener } from './feed.js';

export async function* feedMember(
  archive: Input,
  member: Member,
  open: SinkOpener,
  nesting: Nesting,
): AsyncGenerator<Pause> {
  const choice = choiceOf(member.name, nesting);
  if (member.type !== 'file' || choice === 'excluded') return;
  const input = memberInput(archive, member.name);
  const inner = inside(nesting, choice === 'chosen');
  let content: Content;
  try {
    content = await unpack(countedChunks(member, nesting), { name: member.name, nesting: inner });
  } catch (error) {
    if (choice === 'chosen') yield new InputError(input.name, error);
    return;
  }
  if (content.archive) yield* feedMembers(input, content, open, inner);
  else if (choice === 'chosen') yield* feedChunks(input, open, content.reader.rest());
  else await content.reader.close();
}

export async function* feedMembers(
  archive: Input,
  content: Content,
  open: SinkOpener,
  nesting: Nesting,
  fd?: number,
): AsyncGenerator<Pause> {
  for await (const item of itemsOf(content, nesting, fd)) {
    if ('member' in item) yield* feedMember(archive, item.member, open, nesting);
    else if ('fault' in item) yield new InputError(memberInput(archive, item.path).name, item.fault);
  }
}
