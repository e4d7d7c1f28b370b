// The entry of a worker thread.

import { nameOptionsAsFlags } from '../core/errors.js';
import { serve } from '../run/threads/worker.js';

nameOptionsAsFlags();
serve();
