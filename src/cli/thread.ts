// The entry of a worker thread.

import { workerData } from 'node:worker_threads';
import { createJob } from '../run/jobs/create.js';
import { serve } from '../run/threads/pool.js';
import { CLEAR_LINE, warn, writeDiagnostic, writeOutput } from './output.js';
import { showsProgress } from './progress.js';

if (workerData === 'copy') import('../run/copy/worker.js').then(({ serveCopy }) => serveCopy());
else if (workerData === 'aide') import('../run/copy/aide.js').then(({ serveAide }) => serveAide());
else
  serve(createJob, {
    write: writeOutput,
    warn(message: string): void {
      if (showsProgress()) writeDiagnostic(CLEAR_LINE);
      warn(message);
    },
  });
