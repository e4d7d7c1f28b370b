// A pipe can be read only once, so a run that must read it again reads a copy of it.

import { closeSync } from 'node:fs';
import type { Chunks } from '../files/chunks.js';
import { faultOf } from '../files/errors.js';
import { openInput, streamedChunks } from '../files/read.js';
import { Spool, SpoolError } from '../files/spool.js';
import type { Input } from '../files/walk.js';

/** The inputs, with each that is no regular file read into a spool. The caller closes those that it gets in `spools`. */
export async function spoolPipes(inputs: readonly Input[], spools: Spool[], signal?: AbortSignal): Promise<Input[]> {
  const spooled: Input[] = [];
  for (const input of inputs) {
    const isPipe = input.size === undefined && !input.isUnmeasured && !input.isFolder && input.fault === undefined;
    spooled.push(isPipe ? await spoolPipe(input, spools, signal) : input);
  }
  return spooled;
}

async function* untilAborted(chunks: Chunks, signal: AbortSignal | undefined): Chunks {
  for await (const chunk of chunks) {
    signal?.throwIfAborted();
    yield chunk;
  }
}

async function spoolPipe(input: Input, spools: Spool[], signal: AbortSignal | undefined): Promise<Input> {
  let fd: number | undefined;
  try {
    fd = openInput(input);
    const spool = await Spool.of(untilAborted(streamedChunks(fd), signal));
    spools.push(spool);
    return { ...input, spool: spool.fd };
  } catch (error) {
    if (error instanceof SpoolError || signal?.aborted) throw error;
    return { ...input, fault: faultOf(error) };
  } finally {
    if (fd) closeSync(fd);
  }
}
