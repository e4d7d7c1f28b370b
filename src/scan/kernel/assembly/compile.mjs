// Compiles the kernel, and with it the very TypeScript of the automata and rules, to WebAssembly.
// As JavaScript, the rules cost each thread about half a second of optimising compiler; as WebAssembly, next to none.
//
// The files that kernel.ts imports must therefore keep to what AssemblyScript shares with TypeScript: numbers are
// 32-bit integers, arrays come from bytes/workspace.ts or `byteSet`, and there is no closure and no `for…of`.

import { readFileSync } from 'node:fs';
import { dirname, relative } from 'node:path/posix';
import asc from 'assemblyscript/asc';

const FOLDER = 'src/scan/kernel/assembly';
const FLAGS = '-O3 --converge --enable simd --runtime stub --importMemory --noExportMemory --noAssert --use abort=';

function translate(source, file) {
  const workspace = `./${relative(dirname(file), `${FOLDER}/workspace`)}`;
  const translated = source
    .replace(/from '[./\w]*\/workspace\.js'/g, `from '${workspace}'`)
    .replace(/\.js';/g, "';")
    .replace(/^import { fixed\w+(, fixed\w+)? }.*$|\bfixed(Words|Bytes), |, fixed(Words|Bytes)(?= })/gm, '')
    // A table gets an address that is known at compile time.
    .replace(/const (\w+) = byteSet\((.*)\);/g, 'const $1 = fixedBytes(256); markBytes($1, $2);')
    .replace(/= fixedBytes\((\w+)\)/g, '= changetype<Bytes>(memory.data($1))')
    .replace(/= fixedWords\((\w+)\)/g, '= changetype<Words>(memory.data(4 * $1, 4))')
    .replace(/^(export )?const (\w+) = (\([^)]*\): \w+) =>\s([^;]+);/gm, '@inline $1function $2$3 { return $4; }')
    .replace(/Math\.clz32\(/g, 'clz<i32>(')
    .replace(/: number\b/g, ': i32')
    .replace(/: Uint8Array\b/g, ': Bytes')
    .replace(/: Int32Array\b/g, ': Words')
    .replace(/: DataView\b/g, ': View')
    .replace(/\bbyteSet,|, byteSet(?= })/, (name) => name.replace('byteSet', 'markBytes'));
  return `import { Bytes, View, Words } from '${workspace}'; ${translated}`;
}

function readFile(name) {
  const file = name.replaceAll('\\', '/');
  if (!file.startsWith('src/')) return null;
  const source = readFileSync(file, 'utf8');
  return file.startsWith(FOLDER) ? source : translate(source, file);
}

export async function compileKernel() {
  let binary;
  const writeFile = (_name, contents) => {
    binary = Buffer.from(contents);
  };
  const { error, stderr } = await asc.main([`${FOLDER}/kernel.ts`, ...FLAGS.split(' '), '-o', 'kernel.wasm'], {
    readFile,
    writeFile,
  });
  if (error) throw new Error(`the kernel does not compile:\n${stderr}`);
  return binary;
}
