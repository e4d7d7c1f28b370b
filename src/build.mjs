// Builds dist/: the kernel, then the library (ES module), its types and the command.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { compileKernel } from './scan/kernel/assembly/compile.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

async function buildKernel() {
  const binary = await compileKernel();
  const source = `export const KERNEL_BASE64: string = '${binary.toString('base64')}';\n`;
  writeFileSync('src/scan/kernel/binary.generated.ts', `// Generated from assembly/kernel.ts by the build.\n${source}`);
}

// Bundling inlines the constants that the hot loops use, and saves start-up a file read per module.
function bundle(input, output) {
  return build({
    input,
    platform: 'node',
    external: (id) => /^[a-z@]/.test(id) && !id.startsWith('src/') && !/^[a-z]:/.test(id),
    transform: { define: { PACKAGE_VERSION: JSON.stringify(manifest.version) } },
    optimization: { inlineConst: { mode: 'all', pass: 3 } },
    output,
  });
}

await buildKernel();
rmSync('dist', { recursive: true, force: true });
await bundle({ index: 'src/index.ts' }, { dir: 'dist/lib', format: 'esm' });
// The command is CommonJS because Node starts that without its ES module loader, which is quicker.
await bundle(
  { ipsift: 'src/cli/main.ts', thread: 'src/cli/thread.ts' },
  { dir: 'dist/cli', format: 'cjs', strict: true, entryFileNames: '[name].cjs', chunkFileNames: '[name]-[hash].cjs' },
);
chmodSync(manifest.bin.ipsift, 0o755);
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
