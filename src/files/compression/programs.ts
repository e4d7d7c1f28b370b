// The formats' own programs. They read every variant of their format, and work on another core.

import { accessSync, constants } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { environmentVariable } from '../../core/platform/node.js';
import { pauseThread } from '../blocking.js';
import type { Chunks } from '../chunks.js';

/** Below this, starting a program costs more than it saves. A pipe gives less, and a program would hold its data back. */
export const LEAST_HEAD_FOR_PROGRAM = 128 * 1024;
const GATHERED_SIZE = 512 * 1024;
/** No program fills a socket's buffer in this time. */
const GATHERING_MS = 0.15;
const MAX_COMPLAINT = 4096;

const found = new Map<string, string | undefined>();

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Relative folders of PATH are not searched: the current one may be an unpacked bundle. */
export function findProgram(name: string): string | undefined {
  if (!found.has(name)) {
    const isWindows = process.platform === 'win32';
    const path = environmentVariable('PATH') ?? '';
    const folders = (isWindows ? path.replaceAll('"', '') : path).split(delimiter).filter(isAbsolute);
    found.set(name, folders.map((folder) => join(folder, isWindows ? `${name}.exe` : name)).find(isProgram));
  }
  return found.get(name);
}

export interface Outcome {
  readonly succeeded: boolean;
  /** Its standard error. */
  readonly complaint: string;
}

/** Gives the fault of the source, if it has one. A program that stops reading says why itself. */
async function supply(stdin: Writable, chunks: Chunks): Promise<unknown> {
  try {
    for await (const chunk of chunks) if (await new Promise((resolve) => stdin.write(chunk, resolve))) break;
    return undefined;
  } catch (error) {
    return error;
  } finally {
    stdin.end();
  }
}

/** A stream's chunks, joined as far as they are there at once. A socket's are small, and each has a cost further on. */
async function* gathered(stream: Readable): Chunks {
  const waiting: Buffer[] = [];
  const joined = new ByteBuffer();
  let [size, isOver] = [0, false];
  let wake = (): void => {};
  stream.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (waiting.push(chunk) === 1) setImmediate(wake);
    if (size >= GATHERED_SIZE) stream.pause();
  });
  stream
    .on('error', () => {})
    .on('close', () => {
      isOver = true;
      wake();
    });
  try {
    while (!isOver || size > 0) {
      // xz writes 8 KiB at a time, and waking for each costs more than scanning it.
      if (joined.length < GATHERED_SIZE / 4) pauseThread(GATHERING_MS);
      if (size === 0)
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      joined.length = size = 0;
      for (const chunk of waiting.splice(0)) joined.append(chunk);
      stream.resume();
      yield joined.contents();
    }
    if (stream.errored) throw stream.errored;
  } finally {
    stream.destroy();
  }
}

/** Pipes chunks through a program, with no shell. `check` may throw for how it ended. */
export async function* throughProgram(
  path: string,
  args: string[],
  chunks: Chunks,
  check: (outcome: Outcome) => void,
): Chunks {
  const { spawn } = await import('node:child_process');
  // Variables such as XZ_OPT would change what it does.
  const child = spawn(path, args, { env: { LC_ALL: 'C' }, windowsHide: true });
  let complaint = '';
  child.stderr.on('data', (text) => {
    complaint = (complaint + text).slice(0, MAX_COMPLAINT);
  });
  child.stdin.on('error', () => {});
  const ended = new Promise((resolve) =>
    child.on('error', resolve).on('close', (code, signal) => resolve(code ?? signal)),
  );
  const supplied = supply(child.stdin, chunks);
  try {
    yield* gathered(child.stdout);
    const [status, fault] = await Promise.all([ended, supplied]);
    if (fault !== undefined) throw fault;
    if (typeof status !== 'number') throw new Error(`${path} did not finish: ${status}`);
    check({ succeeded: status === 0, complaint });
  } finally {
    child.kill('SIGKILL');
    await supplied;
  }
}
