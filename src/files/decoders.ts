import type { Decoder } from './compression/decoder.js';

/** By the names of `formatOf`. A format that has no decoder, and is no archive, is refused. */
export const DECODERS: Readonly<Record<string, (() => Promise<Decoder>) | undefined>> = {
  gzip: async () => (await import('./compression/deflate.js')).inflating('gzip'),
  zlib: async () => (await import('./compression/deflate.js')).inflating('zlib'),
  zstd: async () => (await import('./compression/zstd.js')).decode,
  bzip2: async () => (await import('./compression/bzip2.js')).decode,
  xz: async () => (await import('./compression/xz.js')).decode,
};

export const isArchive = (format: string): boolean => format === 'tar' || format === 'zip';
