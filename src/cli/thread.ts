// The entry of a worker thread.

import { serve } from '../input/threads/pool.js';
import { CLEAR_LINE, warn, writeDiagnostic, writeOutput } from './output.js';
import { showsProgress } from './progress.js';
import { createJob } from './recipes.js';

serve(createJob, {
  write: writeOutput,
  warn(message: string): void {
    if (showsProgress()) writeDiagnostic(CLEAR_LINE);
    warn(message);
  },
});
