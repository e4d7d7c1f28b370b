// Reads the bodies of requests, within a limit for each and one for all that are in hand.

import type { IncomingMessage } from 'node:http';
import { type Gunzip, gunzipSync } from 'node:zlib';
import { asBuffer } from '../../core/platform/node.js';
import { errorCode } from '../../files/errors.js';
import { RequestError } from '../otlp/tree.js';

export interface BodyLimits {
  readonly maxBody: number;
  readonly maxInHand: number;
}

/** The bytes that one request holds. */
export interface Share {
  bytes: number;
}

/** A body in chunks, since joining them costs a copy and an allocation. */
export interface Body {
  readonly chunks: readonly Uint8Array[];
  readonly length: number;
}

export const bodyOf = (chunks: readonly Uint8Array[]): Body => ({
  chunks,
  length: chunks.reduce((sum, { length }) => sum + length, 0),
});
export const joined = ({ chunks }: Body): Uint8Array => (chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));

/** Copies `bytes` over a body that is done with. A much larger one is let go, since it would not count as in hand. */
export function overwritten(old: Body, bytes: Uint8Array): Body {
  const chunks: Uint8Array[] = [];
  let at = 0;
  for (const chunk of bytes.length < 0.9 * old.length ? [] : old.chunks) {
    const part = bytes.subarray(at, at + chunk.length);
    chunk.set(part);
    chunks.push(chunk.subarray(0, part.length));
    at += part.length;
  }
  if (at < bytes.length) chunks.push(Buffer.from(bytes.subarray(at)));
  return { chunks, length: bytes.length };
}

export const encodingOf = ({ headers }: IncomingMessage): string =>
  headers['content-encoding']?.toLowerCase() || 'identity';

/** Unlike another `RequestError`, this is no fault of the request. */
export class OverloadError extends RequestError {}

export class Bodies {
  bytesInHand = 0;
  private readonly limits: BodyLimits;

  constructor(limits: BodyLimits) {
    this.limits = limits;
  }

  resize(share: Share, bytes: number): void {
    this.bytesInHand += bytes - share.bytes;
    share.bytes = bytes;
  }

  async read(request: IncomingMessage, share: Share): Promise<Body> {
    const encoding = encodingOf(request);
    if (encoding !== 'identity' && encoding !== 'gzip')
      throw new RequestError(415, 'the content encoding must be gzip, or none');
    if (Number(request.headers['content-length']) > this.limits.maxBody) throw this.tooLarge();
    const received = await this.receive(request, share);
    if (encoding !== 'gzip') return received;
    const body = this.unpacked(asBuffer(joined(received)));
    this.claim(share, body.length);
    return bodyOf([body]);
  }

  private tooLarge(): RequestError {
    return new RequestError(413, `the body is over ${this.limits.maxBody} bytes (--max-body)`);
  }

  private claim(share: Share, bytes: number): void {
    const { maxBody, maxInHand } = this.limits;
    if (bytes > maxBody) throw this.tooLarge();
    if (this.bytesInHand - share.bytes + bytes > maxInHand)
      throw new OverloadError(503, `over ${maxInHand} bytes are in hand (--max-in-hand)`);
    this.resize(share, bytes);
  }

  /** After a refusal the rest is read and dropped: a client whose upload breaks would not see the answer. */
  private receive(request: IncomingMessage, share: Share): Promise<Body> {
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      const take = (chunk: Buffer): void => {
        try {
          this.claim(share, share.bytes + chunk.length);
          chunks.push(chunk);
        } catch (error) {
          request.off('data', take);
          chunks.length = 0;
          reject(error);
        }
      };
      request.on('data', take);
      request.on('end', () => resolve(bodyOf(chunks.splice(0))));
      request.on('error', () =>
        reject(new RequestError(503, 'the client left or was too slow, before its body was whole')),
      );
    });
  }

  private unpacked(packed: Buffer): Buffer {
    // The last word of gzip tells its size, which saves joining many small chunks.
    const size = packed.length >= 4 ? packed.readUInt32LE(packed.length - 4) : 0;
    const { maxBody } = this.limits;
    try {
      const options = {
        maxOutputLength: maxBody,
        chunkSize: Math.max(16_384, Math.min(size, maxBody) + 1),
        info: true,
      };
      const { buffer, engine } = gunzipSync(packed, options) as unknown as { buffer: Buffer; engine: Gunzip };
      // zlib stops in silence at a zero after a member.
      if (packed.subarray(engine.bytesWritten).some((byte) => byte !== 0)) throw new Error('data after the end');
      return buffer;
    } catch (error) {
      throw errorCode(error) === 'ERR_BUFFER_TOO_LARGE'
        ? this.tooLarge()
        : new RequestError(400, 'the body is no whole gzip');
    }
  }
}
