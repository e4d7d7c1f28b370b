import { choiceIndex, STYLES, type Style } from '../address/format.js';
import { ENCODINGS, type Encoding } from './encoding.js';
import { DOUBTS, IPV4, IPV6, SURE } from './rows.js';

export type Doubt = NonNullable<(typeof DOUBTS)[number]>;

export interface ScanOptions {
  /** The form of `canonical`; `source` keeps the text as written. The default is `rfc5952`. */
  style?: Style | 'source';
  /** Report only this family. */
  family?: 4 | 6;
  /** Also report doubtful matches: all, or those with the listed doubts. */
  doubtful?: boolean | readonly Doubt[];
  /** The encoding of input that comes as bytes. By default it is recognised. */
  encoding?: Encoding | 'auto';
}

/** Options, checked and turned into numbers. */
export interface ScanPlan {
  readonly style: number;
  /** One bit for each wanted kind, and for each wanted doubt. */
  readonly kinds: number;
  readonly doubts: number;
  readonly encoding: Encoding | undefined;
  /** Whether anything reads line numbers. Counting them is a second pass over the bytes. */
  readonly countsLines: boolean;
}

const SCAN_STYLES: readonly string[] = [...STYLES, 'source'];
export const SOURCE = 4;
const EVERY = -1;

function doubtBits(doubtful: boolean | readonly Doubt[]): number {
  if (!Array.isArray(doubtful)) return doubtful ? EVERY : 1 << SURE;
  return doubtful.reduce((bits, doubt) => bits | (2 << choiceIndex('doubt', doubt, DOUBTS.slice(1))), 1 << SURE);
}

export function planScan(options: ScanOptions, countsLines = true): ScanPlan {
  const { style = 'rfc5952', family, doubtful = false, encoding = 'auto' } = options;
  return {
    style: choiceIndex('style', style, SCAN_STYLES),
    kinds: family === undefined ? EVERY : 1 << (choiceIndex('family', family, [4, 6]) === 0 ? IPV4 : IPV6),
    doubts: doubtBits(doubtful),
    encoding: encoding === 'auto' ? undefined : ENCODINGS[choiceIndex('encoding', encoding, ENCODINGS)],
    countsLines,
  };
}
