declare module 'unbzip2-stream/lib/bzip2.js' {
  type BitReader = (count: number | null) => number;
  const bzip2: {
    /** Returns the block size in units of 100,000 bytes. */
    header(bits: BitReader): number;
    /** Decodes one block. Returns the stream's CRC so far, or `null` at its end. */
    decompress(
      bits: BitReader,
      put: (byte: number) => void,
      work: Int32Array,
      size: number,
      crc: number,
    ): number | null;
  };
  export default bzip2;
}
