// Compiles the kernel, and with it the very TypeScript of the automata and rules, to WebAssembly.
// As JavaScript, the rules cost each thread about half a second of optimising compiler; as WebAssembly, next to none.
//
// The files that kernel.ts imports must therefore keep to what AssemblyScript shares with TypeScript: numbers are
// 32-bit integers, arrays come from bytes/workspace.ts or `byteSet`, and there is no closure and no `for…of`.

import { readFileSync } from 'node:fs';
import { dirname, relative } from 'node:path/posix';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

const FOLDER = 'src/kernel/assembly';
/** In instructions. Chosen by the benchmark: more makes the first compilation slow. */
const MAX_INLINED_SIZE = 130;
const FLAGS = '-O3 --converge --enable simd --runtime stub --importMemory --noExportMemory --noAssert --use abort=';

/** Edits that turn that subset into AssemblyScript, in order. */
const TRANSLATIONS = [
  // Imports have no extension, and the makers of tables are not needed.
  [/\.js';/g, "';"],
  [/^import { fixed\w+(, fixed\w+)? }.*$|\bfixed(Words|Bytes), |, fixed(Words|Bytes)(?= })/gm, ''],
  [/\bbyteSet(?=,| })/, 'markBytes'],
  // A table gets an address that is known at compile time.
  [/const (\w+) = byteSet\((.*)\);/g, 'const $1 = fixedBytes(256); markBytes($1, $2);'],
  [/= fixedBytes\((\w+)\)/g, '= changetype<Bytes>(memory.data($1))'],
  [/= fixedWords\((\w+)\)/g, '= changetype<Words>(memory.data(4 * $1, 4))'],
  // An arrow function would be called through a table.
  [/^(export )?const (\w+) = (\([^)]*\): \w+) =>\s([^;]+);/gm, '@inline $1function $2$3 { return $4; }'],
  // Types.
  [/Math\.clz32\(/g, 'clz<i32>('],
  [/: number\b/g, ': i32'],
  [/: Uint8Array\b/g, ': Bytes'],
  [/: Int32Array\b/g, ': Words'],
  [/: DataView\b/g, ': View'],
];

function translate(source, file) {
  const workspace = `./${relative(dirname(file), `${FOLDER}/memory`)}`;
  const withOurWorkspace = source.replace(/from '[./\w]*\/memory\.js'/g, `from '${workspace}'`);
  const translated = TRANSLATIONS.reduce(
    (text, [pattern, replacement]) => text.replace(pattern, replacement),
    withOurWorkspace,
  );
  return `import { Bytes, View, Words } from '${workspace}'; ${translated}`;
}

function readFile(name) {
  const file = name.replaceAll('\\', '/');
  if (!file.startsWith('src/')) return null;
  const source = readFileSync(file, 'utf8');
  return file.startsWith(FOLDER) ? source : translate(source, file);
}

/** V8 inlines no WebAssembly call, and AssemblyScript only the tiniest. */
function inlined(binary) {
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
  binaryen.setAllowInliningFunctionsWithLoops(true);
  module.optimize();
  return Buffer.from(module.emitBinary());
}

/** `KERNEL_NAMES=1` keeps the names of functions, for a profiler. */
export async function compileKernel() {
  let binary;
  const writeFile = (_name, contents) => {
    binary = Buffer.from(contents);
  };
  const { error, stderr } = await asc.main(
    [`${FOLDER}/passes.ts`, ...FLAGS.split(' '), ...(process.env.KERNEL_NAMES ? ['--debug'] : []), '-o', 'kernel.wasm'],
    {
      readFile,
      writeFile,
    },
  );
  if (error) throw new Error(`the kernel does not compile:\n${stderr}`);
  return inlined(binary);
}
