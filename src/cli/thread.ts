// The entry of a worker thread.

import { createJob } from '../run/jobs/create.js';
import { serve } from '../run/threads/pool.js';
import { CLEAR_LINE, warn, writeDiagnostic, writeOutput } from './output.js';
import { showsProgress } from './progress.js';

serve(createJob, {
  write: writeOutput,
  warn(message: string): void {
    if (showsProgress()) writeDiagnostic(CLEAR_LINE);
    warn(message);
  },
});
