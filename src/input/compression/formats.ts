import type { Decoder } from './decoder.js';

// Tells a file's format by its first bytes.

export interface Format {
  readonly name: string;
  /** One character a byte; `?` stands for any. */
  readonly magics: readonly string[];
  /** Without a decoder, the format is refused. */
  readonly load?: () => Promise<{ decode: Decoder }>;
}

const SKIPPABLE_FRAMES = Array.from({ length: 16 }, (_, low) => `${String.fromCharCode(0x50 + low)}*M\x18`);

const FORMATS: readonly Format[] = [
  { name: 'gzip', magics: ['\x1f\x8b'], load: () => import('./gzip.js') },
  { name: 'zstd', magics: ['(\xb5/\xfd', ...SKIPPABLE_FRAMES], load: () => import('./zstd.js') },
  { name: 'bzip2', magics: ['BZh?1AY&SY', 'BZh?\x17rE8P\x90'], load: () => import('./bzip2.js') },
  { name: 'xz', magics: ['\xfd7zXZ\0'], load: () => import('./xz.js') },
  { name: 'zip', magics: ['PK\x03\x04', 'PK\x05\x06', 'PK\x07\x08'] },
  { name: '7z', magics: ["7z\xbc\xaf'\x1c"] },
  { name: 'rar', magics: ['Rar!\x1a\x07'] },
  { name: 'lz4', magics: ['\x04"M\x18', '\x02!L\x18'] },
  { name: 'lzip', magics: ['LZIP\x01'] },
  { name: 'lzma', magics: [']\0\0??\xff\xff\xff\xff\xff\xff\xff\xff'] },
  { name: 'lzop', magics: ['\x89LZO\0'] },
  { name: 'snappy', magics: ['\xff\x06\0\0sNaPpY'] },
  { name: 'compress (.Z)', magics: ['\x1f\x9d'] },
  { name: 'cab', magics: ['MSCF\0\0\0\0'] },
  { name: 'Windows event log (evtx)', magics: ['ElfFile\0'] },
  { name: 'UTF-32', magics: ['\xff\xfe\0\0', '\0\0\xfe\xff'] },
];

const FIRST_BYTES = new Set(FORMATS.flatMap(({ magics }) => magics.map((magic) => magic.charCodeAt(0))));

function agrees(head: Uint8Array, magic: string): boolean {
  for (let at = 0; at < magic.length && at < head.length; at++) {
    if (magic[at] !== '?' && magic.charCodeAt(at) !== head[at]) return false;
  }
  return true;
}

export const formatOf = (head: Uint8Array): Format | undefined =>
  !FIRST_BYTES.has(head[0])
    ? undefined
    : FORMATS.find(({ magics }) => magics.some((magic) => head.length >= magic.length && agrees(head, magic)));

/** Whether more bytes could still make `head` the start of a format. */
export const mayBecomeFormat = (head: Uint8Array): boolean =>
  FORMATS.some(({ magics }) => magics.some((magic) => head.length < magic.length && agrees(head, magic)));
