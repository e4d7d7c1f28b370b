// What the readers of tar and zip give, and what their writers take.

import type { Chunks, Contents } from '../chunks.js';

/** Its texts are held as Latin-1, one character a byte, so that a name in any encoding survives. */
export interface MemberInfo {
  readonly path: string;
  readonly type: 'file' | 'folder' | 'symlink' | 'hardlink' | 'label' | 'special';
  readonly mode?: number;
  readonly mtime?: Date;
  readonly link?: string;
  readonly comment?: string;
  readonly owner?: { uid?: number; gid?: number; uname?: string; gname?: string };
  /** In a zip: without compression. */
  readonly isStored?: boolean;
}

export interface Member extends MemberInfo {
  /** The path as text, for output and globs. */
  readonly name: string;
  /** They may be left unread, and are of no use once the next item is asked for. */
  readonly chunks: Chunks;
  /** In a tar: the first bytes as stored, and how many there are in all. */
  readonly head?: Uint8Array;
  readonly storedSize?: number;
}

/** A reader never throws: it gives a `fault`, and goes on if it can. A comment is held as a member's texts are. */
export type Item =
  | { readonly member: Member }
  | { readonly fault: unknown; readonly path?: string }
  | { readonly comment: string }
  /** In a tar: bytes that no member's `chunks` has given. A body is the data of the last header, with its padding. */
  | { readonly framing: Uint8Array; readonly isBody?: boolean };

export const heldAsText = (held: string): string => Buffer.from(held, 'latin1').toString();

export type NewItem =
  { readonly member: MemberInfo; readonly size: number; readonly chunks?: Contents } | { readonly comment: string };
