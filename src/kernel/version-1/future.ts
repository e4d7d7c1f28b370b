import { readIPvFuture } from '../address/literals.js';
import { CLOSE_BRACKET } from '../ascii.js';
import { rows, text } from '../memory.js';
import { DOUBT, IPVFUTURE, SURE } from '../rows.js';
import { attach, followsAuthorityMark } from './attachments.js';

export const MAX_FUTURE = 64;

/** Fills the row if an IPvFuture literal opens at `bracket`. Only a host can be one: "[v1.2]" is a release. */
export function matchIPvFuture(row: number, bracket: number): boolean {
  if (!followsAuthorityMark(bracket)) return false;
  const start = bracket + 1;
  const end = readIPvFuture(text, start, start + MAX_FUTURE);
  if (end < 0 || text[end] !== CLOSE_BRACKET) return false;
  attach(row, IPVFUTURE, start, end, false);
  rows[row + DOUBT] = SURE;
  return true;
}
