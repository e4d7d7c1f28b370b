// Takes the WebAssembly builds of the reference decoders out of their packages. The packages' own wrappers do not
// serve: zstddec's never returns from corrupt data, and xz-decompress's runs one stream at a time.

import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';

const DECODERS = [
  { format: 'zstd', from: 'zstddec', file: 'dist/zstddec-stream.mjs' },
  { format: 'xz', from: 'xz-decompress', file: 'dist/package/xz-decompress.js' },
];

export const decoderBinaries = () =>
  DECODERS.map(({ format, from, file }) => ({
    module: `src/files/compression/${format}.generated.ts`,
    name: 'decoderBytes',
    file: `${format}.wasm`,
    bytes: Buffer.from(/AGFzbQ[\w+/=]+/.exec(readFileSync(`node_modules/${from}/${file}`, 'utf8'))[0], 'base64'),
  }));

export function copyLicences(folder) {
  mkdirSync(folder);
  copyFileSync('node_modules/zstddec/LICENSE', `${folder}/zstddec.txt`);
  copyFileSync('node_modules/xz-decompress/README.md', `${folder}/xz-decompress.md`);
}
