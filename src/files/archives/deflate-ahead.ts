export type Deflate = (parts: Uint8Array[]) => Promise<Uint8Array[]>;
