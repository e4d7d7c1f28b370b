import { ANCHORS_OFFSET, HITS_OFFSET, WIDE_OFFSET } from '../../../kernel/layout.js';
import { kernelMemory } from '../../../kernel/memory.js';
import { kernelBytes } from './binary.generated.js';
import type { Kernel } from './kernel.js';

interface KernelExports
  extends Pick<
    Kernel,
    | 'mayHaveMetZero'
    | 'findWideMark'
    | 'findClues'
    | 'forgetClasses'
    | 'addDashedHosts'
    | 'copyBytes'
    | 'foldRepeats'
    | 'labelRows'
    | 'searchField'
    | 'keepWanted'
    | 'noteTokens'
    | 'printAddresses'
    | 'countLineEnds'
    | 'countPlainBreaks'
    | 'findLineEnd'
    | 'findLineStart'
  > {
  findAddresses(...args: [...Parameters<Kernel['findAddresses']>, hits: number]): number;
  findVersion1Rows(count: number, from: number, to: number, kinds: number, doubts: number): number;
  padAndProbe(from: number, to: number, hits: number): number;
  narrow(from: number, to: number, wide: number, bigEndian: boolean): number;
  findAnchors(from: number, to: number, anchors: number, hits: number): number;
}

/** Starts the WebAssembly kernel, or gives `undefined` where WebAssembly or its SIMD is missing. */
export function startSimdKernel(): Kernel | undefined {
  if (kernelMemory === undefined) return undefined;
  let module: WebAssembly.Module;
  try {
    module = new WebAssembly.Module(kernelBytes() as BufferSource);
  } catch {
    return undefined;
  }
  const instance = new WebAssembly.Instance(module, { env: { memory: kernelMemory } });
  const exports = instance.exports as unknown as KernelExports;
  return {
    backend: 'simd',
    findAddresses: (first, last, from, to, kinds, doubts) =>
      exports.findAddresses(first, last, from, to, kinds, doubts, HITS_OFFSET),
    findVersion1Addresses: (first, last, from, to, kinds, doubts) =>
      exports.findVersion1Rows(exports.findAnchors(first, last, ANCHORS_OFFSET, HITS_OFFSET), from, to, kinds, doubts),
    keepWanted: exports.keepWanted,
    noteTokens: exports.noteTokens,
    labelRows: exports.labelRows,
    searchField: exports.searchField,
    foldRepeats: exports.foldRepeats,
    printAddresses: exports.printAddresses,
    countLineEnds: exports.countLineEnds,
    countPlainBreaks: exports.countPlainBreaks,
    findLineEnd: exports.findLineEnd,
    findLineStart: exports.findLineStart,
    narrow: (from: number, to: number, bigEndian: boolean): boolean =>
      exports.narrow(from, to, WIDE_OFFSET, bigEndian) === 1,
    padAndProbe: (from: number, to: number): boolean => exports.padAndProbe(from, to, HITS_OFFSET) === 1,
    mayHaveMetZero: exports.mayHaveMetZero,
    findWideMark: exports.findWideMark,
    findClues: exports.findClues,
    forgetClasses: exports.forgetClasses,
    addDashedHosts: exports.addDashedHosts,
    copyBytes: exports.copyBytes,
    findAnchors: (from: number, to: number): number => exports.findAnchors(from, to, ANCHORS_OFFSET, HITS_OFFSET),
  };
}
