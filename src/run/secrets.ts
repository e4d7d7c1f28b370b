// What must never be in a copy, since whoever gets it could undo the redaction.

import type { Chunks } from '../files/chunks.js';
import { everyLayerOf, outermost } from '../files/entries.js';
import { isFatal } from '../files/fatal.js';
import { readKey } from '../operations/rewrite/key.js';
import { MAP_MARK } from '../operations/rewrite/map-file.js';
import { SecretError } from '../operations/rewrite/text-check.js';

/** Plain data, so that it can go to a worker thread. */
export interface Secret {
  /** For messages, such as "the key in use". */
  readonly name: string;
  /** Any one of these gives it away, in either case. Each has at least 16 bytes. */
  readonly spellings: readonly Uint8Array[];
}

/** Fewer different digits may stand in any log, as zeros do. */
const LEAST_DIGITS_IN_HALF = 8;

/** The part of the Base64 that does not depend on what stands around the bytes, at each of their three offsets. */
const inBase64 = (bytes: Buffer): string[] =>
  [0, 1, 2].map((skip) => bytes.subarray(skip, bytes.length - ((bytes.length - skip) % 3)).toString('base64'));

export function keySecret(key: Uint8Array): Secret {
  const bytes = Buffer.from(key);
  const hex = bytes.toString('hex');
  // Where a line end parts the key, one half is whole.
  const halves = [hex.slice(0, 32), hex.slice(32)].filter((half) => new Set(half).size >= LEAST_DIGITS_IN_HALF);
  const digits = [hex, ...halves];
  const encoded = [bytes, ...digits.flatMap((text) => [Buffer.from(text), Buffer.from(text.toUpperCase())])];
  // Without its last zero, UTF-16 reads the same in both byte orders.
  const spellings = [...digits, ...encoded.flatMap(inBase64)].flatMap((text) => [
    Buffer.from(text),
    Buffer.from(text, 'utf16le').subarray(0, -1),
  ]);
  return { name: 'the key in use', spellings: [bytes, ...spellings] };
}

const mapSecret = (): Secret => ({
  name: 'a map',
  spellings: [Buffer.from(MAP_MARK), Buffer.from(MAP_MARK, 'utf16le').subarray(0, -1)],
});

/** Those of a run with these options. */
export function secretsOf({
  key,
  map,
}: object & { readonly key?: Uint8Array | string; readonly map?: string }): Secret[] {
  return [...(key === undefined ? [] : [keySecret(readKey(key))]), ...(map === undefined ? [] : [mapSecret()])];
}

const CASE_BIT = 0x20;
const PROBE = 8;
const HASH_BITS = 18;
const folded = (bytes: Uint8Array): Buffer => Buffer.from(bytes.map((byte) => byte | CASE_BIT));

const hashAt = (view: DataView, at: number): number =>
  (Math.imul(view.getInt32(at, true) | 0x20202020, 0x9e3779b1) +
    Math.imul(view.getInt32(at + 4, true) | 0x20202020, 0x85ebca6b)) >>>
  (32 - HASH_BITS);
const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** It probes the text at steps so short that a probe falls inside any spelling, and compares only around a hit. */
export class SecretFinder {
  private readonly spellings: { secret: Secret; bytes: Buffer }[];
  private readonly hashes = new Uint8Array(1 << HASH_BITS);
  private readonly step: number;
  private readonly longest: number;

  constructor(secrets: readonly Secret[]) {
    this.spellings = secrets.flatMap((secret) => secret.spellings.map((bytes) => ({ secret, bytes: folded(bytes) })));
    const lengths = this.spellings.map(({ bytes }) => bytes.length);
    this.step = Math.min(...lengths) - PROBE + 1;
    this.longest = Math.max(0, ...lengths);
    for (const { bytes } of this.spellings)
      for (let at = 0; at < this.step; at++) this.hashes[hashAt(viewOf(bytes), at)] = 1;
  }

  get isEmpty(): boolean {
    return this.spellings.length === 0;
  }

  find(text: Uint8Array): Secret | undefined {
    if (this.isEmpty) return undefined;
    const { hashes, step, longest } = this;
    const view = viewOf(text);
    for (let at = 0; at + PROBE <= text.length; at += step) {
      if (hashes[hashAt(view, at)] === 0) continue;
      const around = folded(text.subarray(Math.max(0, at - step), at + longest));
      const found = this.spellings.find(({ bytes }) => around.includes(bytes));
      if (found) return found.secret;
    }
    return undefined;
  }

  /** Returns a function that sees the chunks of one text, and throws a `SecretError` at one that completes a secret. */
  watch(): ((chunk: Uint8Array) => void) | undefined {
    if (this.isEmpty) return undefined;
    let tail: Uint8Array = new Uint8Array(0);
    return (chunk) => {
      const secret = this.find(Buffer.concat([tail, chunk.subarray(0, this.longest)])) ?? this.find(chunk);
      if (secret) throw new SecretError(secret.name);
      tail = Buffer.concat([tail, chunk.subarray(-this.longest)]).subarray(-this.longest);
    };
  }

  /** For a file that stays as it is: throws a `SecretError` if its own bytes hold a secret, or any that they unpack to. */
  async refuseIn(stored: () => Chunks, size: number, maxExpansion?: number): Promise<void> {
    if (this.isEmpty) return;
    const nesting = outermost(size, maxExpansion);
    for await (const layer of everyLayerOf(stored, nesting)) {
      const refuse = this.watch();
      try {
        for await (const chunk of layer) refuse?.(chunk);
      } catch (error) {
        if (error instanceof SecretError || isFatal(error) || nesting.limits.isPassed) throw error;
      }
    }
  }
}
