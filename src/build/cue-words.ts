// Refuses a table in which one word beside a small address gives a strong doubt: redaction would leave that address.
// It tries every word that the patterns spell, and words of networks, so a new cue is checked without a new example.

import { type Cue, groundsOf, SHAPES, SMALL_AND_RARE } from '../core/cues/cue.js';
import { NO_ADDRESS } from '../kernel/rules/cue-layout.js';
import { ZERO_LED } from '../kernel/rules/shapes.js';

/** These have no other meaning before four dotted numbers. */
const VERSION_WORDS =
  /^(?:(?:version|revision|firmware|section|clause|paragraph|chapter|appendix)s?|ver|vers|rv|oid|objectid|attributeid|governsid|vmlinuz)$/;
const OTHER_WORDS = 'host switch core-sw installed updated upgraded packages conversion subversion -v sections'.split(
  ' ',
);
const PLACES = ['_ «', '_: «', '_="«"', '_=«', '_-«', '_ («)', '/_/«/x', '« _', '« (_)'];

const expression = (pattern: RegExp | undefined, start: string, end: string): RegExp =>
  new RegExp(`${start}(?:${pattern?.source ?? ''})${end}`, 'i');

export function refuseDecidingWords(cues: readonly Cue[]): void {
  const sources = cues.flatMap(({ weight, before, after, near }) => (weight < 0 ? [before, after, near] : []));
  const spelled = sources.flatMap((pattern) => pattern?.source.replace(/\\.|\[.*?\]/g, ' ').match(/[a-z]{2,}/g) ?? []);
  const words = [...new Set([...spelled, ...OTHER_WORDS])].filter((word) => !VERSION_WORDS.test(word));
  const patterns = cues.map((cue) => [
    expression(cue.before, '', '$'),
    expression(cue.after, '^', ''),
    expression(cue.near, '', ''),
  ]);
  const faults = words.flatMap((word) =>
    PLACES.flatMap((place) => {
      const [before, after] = `\n> ${place.replace('_', word)} \n`.split('«');
      const holding = cues.filter((_, index) => {
        const [ending, starting, nearby] = patterns[index];
        return ending.test(before) && starting.test(after) && (nearby.test(before) || nearby.test(after));
      });
      return SMALL_AND_RARE.some((shape) => shape !== ZERO_LED && isStrong(holding, shape))
        ? [place.replace('_', word)]
        : [];
    }),
  );
  if (faults.length > 0)
    throw new Error(
      `one word gives a strong doubt in ${faults.map((fault) => `'${fault}'`).join(', ')}; make its cue a hint`,
    );
}

function isStrong(holding: readonly Cue[], shape: number): boolean {
  const cues = holding.filter(({ shapes }) => shapes.includes(shape));
  const grounds = cues.reduce((bits, cue) => bits | groundsOf(cue), 0);
  return (
    cues.reduce((score, { weight }) => score + weight, SHAPES[shape].weight) <= NO_ADDRESS &&
    (grounds & (grounds - 1)) !== 0
  );
}
