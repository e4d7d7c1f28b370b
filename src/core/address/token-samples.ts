// What a first reading notes of the tokens that could spell an address, such as `C633644D`: a sample for each place.

const SAMPLE_SIZE = 1024;

/**
 * The distinct tokens whose hash starts with `shift` zero bits, so each stands for 2 ** shift.
 * That makes a sample the same in whatever order, and on however many threads, the tokens were met.
 */
export interface TokenSample {
  shift: number;
  readonly tokens: Set<number>;
}

/** By place: kernel/spellings/tokens.ts. */
export type TokenSamples = Map<number, TokenSample>;

function zerosOfHash(token: number): number {
  const mixed = Math.imul(token ^ (token >>> 16), 0x85ebca6b);
  return Math.clz32(Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35));
}

function thin(sample: TokenSample, shift: number): void {
  sample.shift = shift;
  for (const token of sample.tokens) if (zerosOfHash(token) < shift) sample.tokens.delete(token);
}

function sampleAt(samples: TokenSamples, place: number): TokenSample {
  let sample = samples.get(place);
  if (sample === undefined) {
    sample = { shift: 0, tokens: new Set() };
    samples.set(place, sample);
  }
  return sample;
}

function addTo(sample: TokenSample, token: number): void {
  if (zerosOfHash(token) < sample.shift) return;
  sample.tokens.add(token);
  while (sample.tokens.size > SAMPLE_SIZE) thin(sample, sample.shift + 1);
}

export function addToken(samples: TokenSamples, place: number, token: number): void {
  addTo(sampleAt(samples, place), token);
}

export function addSamples(total: TokenSamples, part: TokenSamples): void {
  for (const [place, { shift, tokens }] of part) {
    const sample = sampleAt(total, place);
    if (sample.shift < shift) thin(sample, shift);
    for (const token of tokens) addTo(sample, token);
  }
}
