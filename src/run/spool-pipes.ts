// A pipe can be read only once, so `--two-pass` reads a copy of it.

import { closeSync } from 'node:fs';
import { faultOf } from '../files/errors.js';
import { openInput, streamedChunks } from '../files/read.js';
import { Spool, SpoolError } from '../files/spool.js';
import type { Input } from '../files/walk.js';

/** The inputs, with each that is no regular file read into a spool. The caller closes those that it gets in `spools`. */
export async function spoolPipes(inputs: readonly Input[], spools: Spool[]): Promise<Input[]> {
  const spooled: Input[] = [];
  for (const input of inputs) {
    const isPipe = input.size === undefined && !input.isUnmeasured && input.fault === undefined;
    spooled.push(isPipe ? await spoolPipe(input, spools) : input);
  }
  return spooled;
}

async function spoolPipe(input: Input, spools: Spool[]): Promise<Input> {
  let fd: number | undefined;
  try {
    fd = openInput(input);
    const spool = await Spool.of(streamedChunks(fd));
    spools.push(spool);
    return { ...input, spool: spool.fd };
  } catch (error) {
    if (error instanceof SpoolError) throw error;
    return { ...input, fault: faultOf(error) };
  } finally {
    if (fd) closeSync(fd);
  }
}
