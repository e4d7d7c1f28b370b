import { pipeline } from 'node:stream';
import { createDeflate } from 'node:zlib';
import { type Chunks, copies } from '../chunks.js';
import { gzipChunks } from './gzip.js';
import { findProgram, throughProgram } from './programs.js';

const OWN_WRITERS: Readonly<Record<string, (chunks: Chunks) => Chunks>> = {
  gzip: gzipChunks,
  zlib: (chunks) => pipeline(chunks, createDeflate(), () => {}),
};
/** xz's own default level takes ten times as long, for a tenth less. */
const PROGRAM_ARGUMENTS: Readonly<Record<string, string[]>> = { zstd: ['-cq'], xz: ['-c', '-3'], bzip2: ['-c'] };

export const canWrite = (format: string): boolean => format in OWN_WRITERS || findProgram(format) !== undefined;

/** Takes chunks that it may keep. Where it cannot write the format, it writes gzip. */
export function compress(format: string, chunks: Chunks): Chunks {
  const program = format in OWN_WRITERS ? undefined : findProgram(format);
  if (program === undefined) return (OWN_WRITERS[format] ?? gzipChunks)(chunks);
  const packed = throughProgram(program, PROGRAM_ARGUMENTS[format], chunks, ({ succeeded, complaint }) => {
    if (!succeeded) throw new Error(`${format} failed: ${complaint.trim()}`);
  });
  return copies(packed);
}
