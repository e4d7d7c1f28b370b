import { createRequire } from 'node:module';

/** Loads a CommonJS package or a part of Node when it is first needed, where the caller cannot wait for `import()`. */
export const loadPackage = <Exports>(name: string): Exports => createRequire(import.meta.url)(name);
