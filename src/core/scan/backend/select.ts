import { forcedBackend } from '#platform';
import { CUE_TABLE_OFFSET } from '../../../kernel/layout.js';
import { memoryBytes } from '../../../kernel/memory.js';
import { choiceIndex } from '../../address/format.js';
import { CODES, withCode } from '../../errors.js';
import { cueTableBytes } from './cue-table.generated.js';
import type { Backend, Kernel } from './kernel.js';
import { scalarKernel } from './scalar.js';
import { startSimdKernel } from './simd.js';

/** Until this many bytes have been scanned, starting WebAssembly costs more than it saves. */
const SCALAR_ALLOWANCE = 4096;

let chosen: Kernel | undefined;
let bytesSeen = 0;
let hasCues = false;

function loadCues(): void {
  if (!hasCues) memoryBytes.set(cueTableBytes(), CUE_TABLE_OFFSET);
  hasCues = true;
}

/** Chooses this thread's kernel: the one named, or else the fastest that runs here. */
export function chooseKernel(name: string | undefined): Kernel {
  if (name) choiceIndex('IPSIFT_BACKEND', name, ['simd', 'scalar']);
  loadCues();
  const simd = name === 'scalar' ? undefined : startSimdKernel();
  if (name === 'simd' && simd === undefined) {
    throw withCode(CODES.unsupported, new Error('IPSIFT_BACKEND is simd, but WebAssembly SIMD is not available here'));
  }
  chosen = simd ?? scalarKernel;
  return chosen;
}

/** The kernel to scan `length` more bytes with. */
export function kernelFor(length: number): Kernel {
  if (chosen !== undefined) return chosen;
  loadCues();
  bytesSeen += length;
  const forced = forcedBackend();
  return forced || bytesSeen > SCALAR_ALLOWANCE ? chooseKernel(forced) : scalarKernel;
}

/** The back end that scans on this machine. */
export function backend(): Backend {
  return kernelFor(Number.POSITIVE_INFINITY).backend;
}
