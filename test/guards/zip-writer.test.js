import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { zipChunks } from '../../src/files/archives/write.ts';

const mtime = new Date(1e12);
const textOf = (index, size) => Buffer.alloc(size, `line of member ${index}\n`);

/** Every chunk lies in one buffer, which is overwritten as soon as the next is asked for. */
async function* itemsOf(sizes, isStored) {
  const shared = Buffer.alloc(3000);
  function* chunksOf(text) {
    for (let at = 0; at < text.length; at += shared.length) {
      yield shared.subarray(0, text.copy(shared, 0, at));
      shared.fill(0);
    }
  }
  for (const [index, size] of sizes.entries())
    yield {
      member: { type: 'file', path: `${index}.log`, mtime, isStored },
      size,
      chunks: chunksOf(textOf(index, size)),
    };
}

test.each([false, true])('members are whole though their chunks are overwritten (stored: %s)', async (isStored) => {
  const sizes = [0, 1, 65_536, 65_537, ...Array(200).fill(100), 300_000, 5000, 70_000];
  const zip = await buffer(zipChunks(itemsOf(sizes, isStored)));
  const members = Object.entries(unzipSync(zip));
  expect(members.map(([name]) => name)).toEqual(sizes.map((_, index) => `${index}.log`));
  expect(members.filter(([, data], index) => !textOf(index, sizes[index]).equals(data)).map(([name]) => name)).toEqual(
    [],
  );
  expect(zip.equals(await buffer(zipChunks(itemsOf(sizes, isStored))))).toBe(true);
});

test('users get the one version of yazl whose private state is tested', () => {
  const manifest = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  expect(manifest('.').dependencies.yazl).toBe(manifest('node_modules/yazl').version);
});
