// Node 20 cannot run TypeScript, so this bundles the build and runs the bundle.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));
const file = 'src/build/build.generated.mjs';
const isPackage = (id, importer, isResolved) => importer !== undefined && !isResolved && !id.startsWith('.');
await build({ input: 'src/build/build.ts', platform: 'node', external: isPackage, output: { file } });
await import('./build.generated.mjs').finally(() => rmSync(file));
