// A lock between processes, since Node has no flock: a file that names its holder, and is held only for moments.

import {
  closeSync,
  fchmodSync,
  openSync,
  readFileSync,
  readlinkSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';

/** After this, a holder that cannot be asked, as in another container, counts as dead. */
const MAX_HOLD_MS = 30_000;
/** Version 0.1.0 names only its host, so its process may be alive in another container of that name. */
const MAX_UNSEEN_MS = 5_000;
/** A holder names itself right after it makes the file. */
const MAX_NAMELESS_MS = 2_000;
/** Windows refuses all use of a file while it is being deleted. A refusal that lasts longer is meant. */
const MAX_REFUSED_MS = 2_000;
const PASSING_CODES = ['EPERM', 'EBUSY'];
const RELEASE_TRIES = 5;
const POLL_MS = 2;
/** Other users must see who holds it. */
const READABLE = 0o644;

const hostname = (): string => process.getBuiltinModule('node:os').hostname();
const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';
const pause = (): unknown => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS);

/**
 * Names the processes whose ids mean the same as ours. The containers of a pod share a host name, but not those ids.
 * Version 0.1.0 takes this for the name of another host, and so waits too.
 */
function processSpace(): string {
  if (process.platform !== 'linux') return hostname();
  try {
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim();
    return `${hostname()}/${boot}/${readlinkSync('/proc/self/ns/pid')}`;
  } catch {
    return `${hostname()}/${Math.random()}`;
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== 'ESRCH';
  }
}

function remove(path: string): void {
  try {
    unlinkSync(path);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
  }
}

export class Lock {
  private readonly path: string;
  private readonly space = processSpace();
  private readonly name = `${process.pid} ${this.space} ${Math.random()}`;
  private refusedSince: number | undefined;

  constructor(path: string) {
    this.path = path;
  }

  get isHeld(): boolean {
    return this.holder() === this.name;
  }

  /** Waits until it has the lock. */
  take(): void {
    while (!this.tryToTake()) pause();
  }

  tryToTake(): boolean {
    try {
      const isTaken = this.create() || (this.isAbandoned() && this.breakOpen() && this.create());
      this.refusedSince = undefined;
      return isTaken;
    } catch (error) {
      if (!PASSING_CODES.includes(codeOf(error))) throw error;
      this.refusedSince ??= performance.now();
      if (performance.now() - this.refusedSince < MAX_REFUSED_MS) return false;
      this.refusedSince = undefined;
      throw Object.assign(new Error(`it is not permitted to make or remove ${this.path}`), { code: codeOf(error) });
    }
  }

  /** Never throws, since the work is done. A lock that stays behind counts as abandoned at the next try. */
  release(): void {
    for (let tries = 0; tries < RELEASE_TRIES; tries++) {
      try {
        if (this.isHeld) remove(this.path);
        return;
      } catch {
        pause();
      }
    }
  }

  private create(): boolean {
    let fd: number;
    try {
      fd = openSync(this.path, 'wx', READABLE);
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return false;
      throw error;
    }
    try {
      writeFileSync(fd, this.name);
      shareWithAll(fd);
      return true;
    } catch (error) {
      remove(this.path);
      throw error;
    } finally {
      closeSync(fd);
    }
  }

  /** Nothing where the file is gone, or is for another user alone. */
  private holder(): string | undefined {
    try {
      return readFileSync(this.path, 'utf8');
    } catch (error) {
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'EACCES') return undefined;
      throw error;
    }
  }

  private isAbandoned(): boolean {
    const holder = this.holder();
    const stats = statSync(this.path, { throwIfNoEntry: false });
    if (stats === undefined) return false;
    if (Math.abs(Date.now() - stats.mtimeMs) < this.patienceWith(holder)) return false;
    // A holder may have released the lock and ended since its name was read.
    return this.holder() === holder;
  }

  /** The age at which the lock of this holder is abandoned. */
  private patienceWith(holder: string | undefined): number {
    if (holder === undefined) return MAX_HOLD_MS;
    if (holder === this.name) return 0;
    if (holder === '') return MAX_NAMELESS_MS;
    const [pid, space] = holder.split(' ');
    if ((space !== this.space && space !== hostname()) || isRunning(Number(pid))) return MAX_HOLD_MS;
    return space === this.space ? 0 : MAX_UNSEEN_MS;
  }

  /** Under a second lock, or else two that wait could each remove the lock that the other has just taken. */
  private breakOpen(): boolean {
    const guard = new Lock(`${this.path}.lock`);
    if (!guard.tryToTake()) return false;
    try {
      if (this.isAbandoned()) remove(this.path);
      return true;
    } finally {
      guard.release();
    }
  }
}

function shareWithAll(fd: number): void {
  try {
    fchmodSync(fd, READABLE);
  } catch {
    // Some file systems have no modes.
  }
}
