// Compiles src/kernel to WebAssembly. Its README has the rules that make this possible.

import { readFileSync } from 'node:fs';
import { dirname, relative } from 'node:path/posix';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';
import { faultsOutsideSubset } from './subset.js';

const KERNEL = 'src/kernel';
const FOLDER = `${KERNEL}/assembly`;
/** In instructions. Chosen by the benchmark: more makes the first compilation slow. */
const MAX_INLINED_SIZE = 130;
const FLAGS = '-O3 --converge --enable simd --runtime stub --importMemory --noExportMemory --noAssert --use abort=';

/** Edits that turn the subset into AssemblyScript, in order. None moves a line. */
const TRANSLATIONS: readonly [RegExp, string][] = [
  [/\.js';/g, "';"],
  [/: number\b/g, ': i32'],
  // A table gets an address that is known at compile time.
  [/\bbyteSet(?=,| })/, 'markBytes'],
  [/const (\w+) = byteSet\((.*)\);/g, 'const $1 = fixedBytes(256); markBytes($1, $2);'],
  [/= fixedBytes\((\w+)\)/g, '= changetype<Uint8Array>(memory.data($1))'],
  [/= fixedWords\((\w+)\)/g, '= changetype<Int32Array>(memory.data(4 * $1, 4))'],
  // An arrow function would be called through a table.
  [/^(export )?const (\w+) = (\([^)]*\): \w+) =>(\s[^;]+);/gm, '@inline $1function $2$3 { return ($4); }'],
];

function translate(source: string, file: string): string {
  const faults = faultsOutsideSubset(source, file);
  if (faults.length > 0) throw new Error(`see ${KERNEL}/README.md:\n${faults.join('\n')}`);
  const translated = TRANSLATIONS.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), source);
  const memory = `./${relative(dirname(file), `${KERNEL}/memory`)}`;
  return `import { DataView, Int32Array, Math, Uint8Array } from '${memory}'; ${translated}`;
}

function readFile(name: string): string | null {
  const file = name.replaceAll('\\', '/');
  if (!file.startsWith(`${KERNEL}/`)) return null;
  // Its functions are the innermost steps of loops, and are always inlined.
  if (file === `${KERNEL}/memory.ts`)
    return readFileSync(`${FOLDER}/memory.ts`, 'utf8').replace(/^export function/gm, '@inline $&');
  const source = readFileSync(file, 'utf8');
  return file.startsWith(`${FOLDER}/`) ? source : translate(source, file);
}

/** V8 inlines no WebAssembly call, and AssemblyScript only the tiniest. */
function inlined(binary: Uint8Array): Buffer {
  const module = binaryen.readBinary(binary);
  module.setFeatures(
    binaryen.Features.SIMD128 |
      binaryen.Features.SignExt |
      binaryen.Features.BulkMemory |
      binaryen.Features.BulkMemoryOpt |
      binaryen.Features.MutableGlobals,
  );
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setDebugInfo(Boolean(process.env.KERNEL_NAMES));
  binaryen.setFlexibleInlineMaxSize(MAX_INLINED_SIZE);
  module.optimize();
  return Buffer.from(module.emitBinary());
}

/** `KERNEL_NAMES=1` keeps the names of functions, for a profiler. */
export async function compileKernel(): Promise<Buffer> {
  let binary: Uint8Array | undefined;
  const writeFile = (_name: string, contents: Uint8Array | string): void => {
    binary = Buffer.from(contents);
  };
  const { error, stderr } = await asc.main(
    [`${FOLDER}/passes.ts`, ...FLAGS.split(' '), ...(process.env.KERNEL_NAMES ? ['--debug'] : []), '-o', 'kernel.wasm'],
    { readFile, writeFile },
  );
  if (error || !binary) throw new Error(`the kernel does not compile:\n${stderr}`);
  return inlined(binary);
}
