// The first bytes of compressed files, archives and the like, where no text starts with them.

const SKIPPABLE_FRAMES = Array.from({ length: 16 }, (_, low) => `${String.fromCharCode(0x50 + low)}*M\x18`);

/** By the format's name. One character a byte; `?` stands for any. */
export const MAGIC_NUMBERS: Readonly<Record<string, readonly string[]>> = {
  gzip: ['\x1f\x8b'],
  zstd: ['(\xb5/\xfd', ...SKIPPABLE_FRAMES],
  bzip2: ['BZh?1AY&SY', 'BZh?\x17rE8P\x90'],
  xz: ['\xfd7zXZ\0'],
  zip: ['PK\x03\x04', 'PK\x05\x06', 'PK\x07\x08', 'PK00PK\x03\x04'],
  '7z': ["7z\xbc\xaf'\x1c"],
  rar: ['Rar!\x1a\x07'],
  lz4: ['\x04"M\x18', '\x02!L\x18'],
  lzip: ['LZIP\x01'],
  lzma: [']\0\0??\xff\xff\xff\xff\xff\xff\xff\xff'],
  lzop: ['\x89LZO\0'],
  snappy: ['\xff\x06\0\0sNaPpY'],
  'compress (.Z)': ['\x1f\x9d'],
  cab: ['MSCF\0\0\0\0'],
  'Windows event log (evtx)': ['ElfFile\0'],
  'UTF-32': ['\xff\xfe\0\0', '\0\0\xfe\xff'],
};

/** Whether they are the same, as far as both go. */
export function agrees(head: Uint8Array, magic: string): boolean {
  for (let at = 0; at < magic.length && at < head.length; at++) {
    if (magic[at] !== '?' && magic.charCodeAt(at) !== head[at]) return false;
  }
  return true;
}

export const startsWithAny = (head: Uint8Array, magics: readonly string[]): boolean =>
  magics.some((magic) => head.length >= magic.length && agrees(head, magic));
