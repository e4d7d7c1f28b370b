// Packs the files of a copy into an archive, in place of a folder.

import type { Stats } from 'node:fs';
import { PassThrough } from 'node:stream';
import type { MemberInfo, NewItem } from '../../files/archives/items.js';
import type { Chunks, Contents } from '../../files/chunks.js';
import { Spool } from '../../files/spool.js';
import type { Tree } from '../../files/writing/destination.js';

async function* readOnce(spool: Spool): Chunks {
  try {
    yield* spool.chunks();
  } finally {
    spool.close();
  }
}

const infoOf = (type: MemberInfo['type'], path: string, original: Stats | undefined): MemberInfo => ({
  type,
  path,
  mode: original && original.mode & 0o777,
  mtime: new Date(1000 * Math.floor((original?.mtimeMs ?? Date.now()) / 1000)),
});

export class NewArchive implements Tree {
  private readonly items = new PassThrough({ objectMode: true, highWaterMark: 1 });
  private readonly written: Promise<void>;

  constructor(write: (items: AsyncIterable<NewItem>) => Promise<void>) {
    this.written = write(this.items);
    // The next call throws it.
    this.written.catch(() => {});
  }

  async writeFile(path: string, chunks: Contents, original: Stats | undefined): Promise<void> {
    const spool = await Spool.of(chunks);
    await this.add({ member: infoOf('file', path, original), size: spool.size, chunks: readOnce(spool) });
  }

  async makeFolder(path: string, original: Stats | undefined): Promise<void> {
    if (path !== '') await this.add({ member: infoOf('folder', `${path}/`, original), size: 0 });
  }

  async makeLink(path: string, link: string, original: Stats): Promise<void> {
    await this.add({ member: { ...infoOf('symlink', path, original), link }, size: 0 });
  }

  async end(): Promise<void> {
    this.items.end();
    await this.written;
  }

  private async add(item: NewItem): Promise<void> {
    if (!this.items.write(item))
      await Promise.race([new Promise((resolve) => this.items.once('drain', resolve)), this.written]);
  }
}
