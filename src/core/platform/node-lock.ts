// A lock between processes, since Node has no flock: a file that names its holder, and is held only for moments.

import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';

/** After this, a holder that cannot be asked, as in another container, counts as dead. */
const MAX_HOLD_MS = 30_000;
/** A holder names itself right after it makes the file. */
const MAX_NAMELESS_MS = 2_000;
const POLL_MS = 2;

const hostname = (): string => process.getBuiltinModule('node:os').hostname();
const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

function holderOf(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

function isAbandoned(path: string, holder: string): boolean {
  const age = Math.abs(Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now()));
  if (age > (holder === '' ? MAX_NAMELESS_MS : MAX_HOLD_MS)) return true;
  const [pid, host] = holder.split(' ');
  try {
    if (host === hostname()) process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

export class Lock {
  private readonly path: string;
  private readonly name = `${process.pid} ${hostname()} ${Math.random()}`;

  /** Waits until it has the lock. */
  constructor(path: string) {
    this.path = path;
    while (!this.tryToTake()) {
      const holder = holderOf(path);
      if (holder !== undefined && isAbandoned(path, holder)) this.breakOpen(holder);
      else Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS);
    }
  }

  get isHeld(): boolean {
    return holderOf(this.path) === this.name;
  }

  release(): void {
    if (this.isHeld) rmSync(this.path);
  }

  private tryToTake(): boolean {
    try {
      writeFileSync(this.path, this.name, { flag: 'wx', mode: 0o600 });
      return true;
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return false;
      throw error;
    }
  }

  /** Under a second lock, or else two that wait could each remove the lock that the other has just taken. */
  private breakOpen(holder: string): void {
    const guard = new Lock(`${this.path}.lock`);
    if (holderOf(this.path) === holder && isAbandoned(this.path, holder)) rmSync(this.path, { force: true });
    guard.release();
  }
}
