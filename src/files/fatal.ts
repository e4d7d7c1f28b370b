import { TooManyDistinctError } from '../core/address/value-table.js';
import { errorCode } from './errors.js';
import { SpoolError } from './spool.js';

const NO_ROOM_CODES = ['ENOSPC', 'EDQUOT', 'EFBIG', 'EROFS'];

/** Whether every other file would fail too, so that a run which writes files should stop. */
export const isFatal = (cause: unknown): boolean =>
  cause instanceof SpoolError ||
  cause instanceof TooManyDistinctError ||
  NO_ROOM_CODES.includes(errorCode(cause) ?? '');
