// Domain names in text: docs/rules.md, "Names".

import { DOT, hasText, isDigit, UNDERSCORE } from '../../../kernel/ascii.js';
import { text } from '../../../kernel/memory.js';
import { DOMAIN_KIND, DOUBT, SURE, UNKNOWN_TLD } from '../../../kernel/rows.js';
import { isDomain, MAX_DOMAIN } from '../../names/domain.js';
import { followsLocalPart, precedesAtSign } from './emails.js';
import { isLikelyFile, stemEnd } from './file-extensions.js';
import { bareRow, type Row } from './found.js';
import { hasTwoDots, hostNameEnd, NAME_BYTES, runStart, withoutLeadingMarks } from './name-edges.js';
import { isTopLevelDomain } from './top-level.js';
import { plainText, UNSPACED_LETTER, type View } from './view.js';

/** Room for punctuation around the longest name. */
const MAX_NAME_RUN = MAX_DOMAIN + 64;

function labelStart(start: number, end: number): number {
  let at = end;
  while (at > start && text[at - 1] !== DOT) at--;
  return at;
}

/** Drops first labels that are no LDH, such as "_dmarc", until a domain is left. Returns its start, or `end`. */
function validStart(view: View, first: number, end: number): number {
  for (let start = first; start < end; start++) {
    const isLabelStart = start === first || text[start - 1] === DOT;
    if (isLabelStart && isDomain(plainText(view, start, end))) return start;
  }
  return end;
}

/** The start of the run of labels whose first dot is at `dot`. */
export function nameStart(dot: number): number {
  const earliest = runStart(dot, NAME_BYTES, MAX_NAME_RUN);
  let start = dot;
  while (start > earliest && !hasTwoDots(start - 1)) start--;
  return withoutLeadingMarks(start, dot + 1);
}

const isHostAt = (first: number): boolean => followsLocalPart(first) || hasText(text, first - 3, '://');

/** The domain in the run of labels from `first` to `runEnd`. */
export function matchDomain(view: View, first: number, runEnd: number, wantsDoubtful: boolean): Row | undefined {
  let end = runEnd;
  let last = labelStart(first, end);
  if (last === first) return undefined;
  // A port as tcpdump writes it, or the next sentence.
  if (isDigit(text[last]) || (text[last] === UNSPACED_LETTER && !isTopLevelDomain(plainText(view, last, end)))) {
    const before = labelStart(first, last - 1);
    if (before === first || isDigit(text[before]) || !isTopLevelDomain(plainText(view, before, last - 1)))
      return undefined;
    end = last - 1;
    last = before;
  }
  const isSure = isHostAt(first) || isTopLevelDomain(plainText(view, last, end));
  if (!(isSure || wantsDoubtful) || precedesAtSign(end) || end - first > MAX_DOMAIN) return undefined;
  // Before two labels, an underscore is more likely emphasis than part of the name.
  const hasServiceLabel = text[first - 1] === UNDERSCORE && labelStart(first, last - 1) > first;
  const start = validStart(view, hasServiceLabel ? first - 1 : first, end);
  return start === end ? undefined : bareRow(DOMAIN_KIND, start, end, isSure ? SURE : UNKNOWN_TLD);
}

/** The same for redaction, which leaves `auth.log`, and takes only the host of `db.example.com.log`. */
export function matchDomainToHide(view: View, first: number, runEnd: number, wantsDoubtful: boolean): Row | undefined {
  const end = wantsDoubtful && !isHostAt(first) ? stemEnd(first, runEnd) : runEnd;
  const row = matchDomain(view, first, end, wantsDoubtful);
  // The stem of `config.dev.json` ends in a top-level domain by chance.
  if (row !== undefined && (end < runEnd || isLikelyFile(first, end))) row[DOUBT] = UNKNOWN_TLD;
  return row;
}

export const nameEnd = (start: number): number => hostNameEnd(start, NAME_BYTES, MAX_NAME_RUN);
