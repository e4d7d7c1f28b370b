import { kernelFor } from './backend/select.js';
import type { ScanPlan } from './options.js';

/** False only where this thread's latest window had no zero. With opt-in rules the kernel has last seen another text. */
export const mayHaveMetZero = (plan: ScanPlan): boolean => plan.hasOptIn || kernelFor(0).mayHaveMetZero();
