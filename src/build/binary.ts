/** Bytes that are made before the bundles, which embed them or read them from a file. */
export interface Binary {
  /** The generated module that gives the bytes, and the name of its function. */
  readonly module: string;
  readonly name: string;
  /** Its file beside the command. */
  readonly file: string;
  readonly bytes: Buffer;
}
