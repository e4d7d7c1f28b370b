// Finds the programs that hold a file open for writing. After a rename, their lines would go to the old, deleted file.

import { constants, readdirSync, readFileSync, statSync } from 'node:fs';
import { identityOf } from '../identity.js';

const WRITING = constants.O_WRONLY | constants.O_RDWR;

/** A process may end at any time, and those of other users are closed to us. */
function attempt<Result>(look: () => Result): Result | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

/** For each of the files, by identity, a process that writes to it. Only Linux tells. */
export function findWriters(identities: ReadonlySet<string>): Map<string, string> {
  const writers = new Map<string, string>();
  const processes = process.platform === 'linux' ? (attempt(() => readdirSync('/proc')) ?? []) : [];
  for (const pid of processes.filter((name) => /^\d+$/.test(name))) {
    for (const fd of attempt(() => readdirSync(`/proc/${pid}/fd`)) ?? []) {
      attempt(() => {
        const identity = identityOf(statSync(`/proc/${pid}/fd/${fd}`, { bigint: true }));
        if (!identities.has(identity) || writers.has(identity)) return;
        const [, flags = '0'] = /^flags:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/fdinfo/${fd}`, 'latin1')) ?? [];
        if ((Number.parseInt(flags, 8) & WRITING) === 0) return;
        writers.set(identity, `process ${pid} (${readFileSync(`/proc/${pid}/comm`, 'utf8').trim()})`);
      });
    }
  }
  return writers;
}
