// Small texts that the first reading keeps, so that the second need not open, inflate or judge them again.

import type { Stats } from 'node:fs';
import { copyOf } from '../../core/platform/node.js';
import type { Item } from '../../files/archives/items.js';
import type { Input } from '../../files/walk.js';

const BUDGET = 64 * 1024 * 1024;
/** About what the objects around one text take. */
const OVERHEAD = 1024;

/** An archive's items, which are kept only if all of them can be. */
export interface Recording {
  add(item: Item, text?: Uint8Array): void;
  giveUp(): void;
  end(): void;
}

export class Kept {
  readonly files = new Map<Input, { readonly text: Uint8Array; readonly stats: Stats }>();
  /** Those whose members are all small texts. */
  readonly archives = new Map<Input, readonly Item[]>();
  private room = BUDGET;

  /** Returns whether so many bytes more may be kept. */
  reserve(length: number): boolean {
    this.room -= length + OVERHEAD;
    return this.room >= 0;
  }

  record(archive: Input): Recording {
    let items: Item[] | undefined = [];
    return {
      add: (item, text) => {
        if (!items || !this.reserve(text?.length ?? 0)) items = undefined;
        else
          items.push(
            'member' in item ? { member: { ...item.member, head: undefined, text: text && copyOf(text) } } : item,
          );
      },
      giveUp: () => {
        items = undefined;
      },
      end: () => items && this.archives.set(archive, items),
    };
  }
}
