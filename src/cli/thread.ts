// The entry of a worker thread.

import { serve } from '../input/threads/pool.js';
import { createJob } from '../jobs/create.js';
import { CLEAR_LINE, warn, writeDiagnostic, writeOutput } from './output.js';
import { showsProgress } from './progress.js';

serve(createJob, {
  write: writeOutput,
  warn(message: string): void {
    if (showsProgress()) writeDiagnostic(CLEAR_LINE);
    warn(message);
  },
});
