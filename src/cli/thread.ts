// The entry of a worker thread.

import { serve } from '../run/threads/worker.js';

serve();
