// All that there is to say about one mark.

import { CLASSES, classNumberOf } from '../../core/address/classes.js';
import { formatIPv4 } from '../../core/address/format.js';
import { decodeLeniently } from '../../core/bytes/encoding.js';
import { toMatch } from '../../core/scan/matches/match.js';
import { mayBeReversed, reversed } from '../../core/scan/matches/reversal.js';
import type { ScanPlan } from '../../core/scan/options.js';
import { IPV6, ipv4Of, kindOf, REACH, ROW_SIZE } from '../../core/scan/rows.js';
import type { Window } from '../../core/scan/window.js';
import { RFC5952 } from '../../kernel/address/write.js';
import { explainLine, KIND_NAMES } from '../../operations/explain/explain.js';
import { searchOptions } from '../choices.js';
import type { Inspection, Mark } from '../protocol.js';
import { readBytes } from './blobs.js';
import { scanRange } from './source.js';
import { withSpared } from './spared.js';
import type { Surveyed } from './survey.js';
import type { Judge } from './verdicts.js';

const KNOWN_GROUND = 'for: the same value stands as an address elsewhere in the open files';

/** The scanner's own grounds, whatever the user has overruled. */
async function groundsFor({ source, bundle }: Surveyed, mark: Mark): Promise<readonly string[]> {
  const context = 2 * REACH * source.unitBytes;
  const textOf = async (start: number, end: number): Promise<string> =>
    decodeLeniently(await readBytes(source.content, Math.max(0, start), end), source.encoding);
  const before = (await textOf(mark.start - context, mark.start)).replace(/^[\s\S]*[\r\n]|^\ufeff/, '');
  const after = (await textOf(mark.end, mark.end + context)).replace(/[\r\n][\s\S]*/, '');
  const { decode, kind } = searchOptions(bundle.choices);
  const remarks = explainLine(before + (await textOf(mark.start, mark.end)) + after, { decode, kind });
  return remarks.find(({ start, verdict }) => start === before.length && verdict !== 'no match')?.grounds ?? [];
}

function describe(judge: Judge, window: Window, row: number): Omit<Inspection, 'grounds'> {
  const { rows } = window;
  const { kind, text, canonical, port, zone, prefix } = toMatch(window, row, RFC5952);
  const hasValue = kindOf(rows, row) <= IPV6;
  const facts = Object.entries({
    'Written as': text === canonical ? undefined : text,
    Class: hasValue ? CLASSES[classNumberOf(rows, row)] : undefined,
    Port: port,
    Zone: zone,
    Prefix: prefix,
  }).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)] as const]));
  // A host name is spared only if both of its readings are.
  const readings = mayBeReversed(window, row) ? [canonical, formatIPv4(reversed(ipv4Of(rows, row)))] : [canonical];
  const values = hasValue && !judge.isSpared(window, row) ? readings : [];
  return { kind: KIND_NAMES[kind], canonical, facts, values };
}

async function descriptionBy(
  plan: ScanPlan,
  { source, judge }: Surveyed,
  mark: Mark,
): Promise<Omit<Inspection, 'grounds'> | undefined> {
  let description: Omit<Inspection, 'grounds'> | undefined;
  const take = withSpared(plan, (window) => {
    for (let row = 0; row < window.rowsEnd; row += ROW_SIZE)
      if (judge.verdictOn(window, row) === mark.verdict) description ??= describe(judge, window, row);
  });
  await scanRange(source, plan, { start: mark.start, end: mark.start + source.unitBytes }, take);
  return description;
}

export async function inspect(surveyed: Surveyed, mark: Mark): Promise<Inspection> {
  const { plan } = surveyed.judge;
  const description = await descriptionBy(plan, surveyed, mark);
  if (description === undefined) throw new RangeError(`there is no match at offset ${mark.start}`);
  const standsAlone = (await descriptionBy({ ...plan, known: undefined }, surveyed, mark)) !== undefined;
  return { ...description, grounds: [...(standsAlone ? [] : [KNOWN_GROUND]), ...(await groundsFor(surveyed, mark))] };
}
