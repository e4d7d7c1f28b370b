// Looks for secrets in files that stay as they are.

import { closeSync } from 'node:fs';
import { Limits } from '../../files/archives/limits.js';
import { countedChunks, inside, itemsOf, type Nesting } from '../../files/archives/members.js';
import type { Chunks } from '../../files/chunks.js';
import { describeError } from '../../files/errors.js';
import { openInput } from '../../files/read.js';
import { chunksAt, Spool } from '../../files/spool.js';
import { type Content, unpack } from '../../files/unpack.js';
import { describePath } from '../../files/walk.js';
import { listEntries } from './entries.js';
import { isFatal } from './ledger.js';
import { type Secret, SecretError, SecretFinder } from './secrets.js';

/** Looks through a file's own bytes, and all that they unpack to. */
export async function secretIn(
  finder: SecretFinder,
  chunks: () => Chunks,
  nesting: Nesting,
): Promise<SecretError | undefined> {
  if (finder.isEmpty) return undefined;
  let content: Content | undefined;
  try {
    for await (const _ of finder.guard(chunks()));
    content = await unpack(chunks(), { nesting });
    if (content.archive)
      for await (const item of itemsOf(content, { ...nesting, refusesDocuments: false })) {
        if (!('member' in item)) continue;
        const spool = await Spool.of(countedChunks(item.member, nesting));
        const secret = await secretIn(finder, () => spool.chunks(), inside(nesting, true)).finally(() => spool.close());
        if (secret) return secret;
      }
    else if (content.layers.length > 0) for await (const _ of finder.guard(content.reader.rest()));
  } catch (error) {
    if (error instanceof SecretError) return error;
    if (isFatal(error) || nesting.limits.isPassed) throw error;
  } finally {
    await content?.reader.close();
  }
  return undefined;
}

/** A warning for each file under the paths that holds a secret. No glob applies: what it excludes stays in the folder. */
export async function* secretWarnings(paths: readonly string[], secrets: readonly Secret[]): AsyncGenerator<string> {
  const finder = new SecretFinder(secrets);
  const isChosen = (): boolean => true;
  const inputs = paths.map((path) => describePath(path));
  for (const { type, input } of listEntries(inputs, isChosen, false)) {
    const { name, size } = input;
    if (type !== 'file' || !size) continue;
    let fd: number | undefined;
    try {
      const file = openInput(input);
      fd = file;
      const nesting = { limits: new Limits(() => size), depth: 1, isChosen };
      const secret = await secretIn(finder, () => chunksAt(file, 0, size), nesting);
      if (secret) yield `${name}: ${secret.message}, so whoever gets it can undo the redaction; move it away`;
    } catch (error) {
      yield `${name}: not searched for ${secrets.map(({ name }) => name).join(' or ')}: ${describeError(error)}`;
    } finally {
      if (fd) closeSync(fd);
    }
  }
}
