// docs/rules.md, "Evidence", written plainly. It shares the table of cues with src, but runs each as a regular expression.

import { CUES_AGAINST } from '../../src/core/cues/against.ts';
import { SHAPES } from '../../src/core/cues/cue.ts';
import { CUES_FOR } from '../../src/core/cues/for.ts';
import * as shapes from '../../src/kernel/rules/shapes.ts';

const SIDE_REACH = 96;
const NEAR_REACH = 64;

const expression = (pattern, start, end) => new RegExp(`${start}(?:${pattern?.source ?? ''})${end}`, 'i');
const CUES = [...CUES_AGAINST, ...CUES_FOR].map((cue) => ({
  cue,
  before: expression(cue.before, '', '$'),
  after: expression(cue.after, '^', ''),
  near: expression(cue.near, '', ''),
}));

export const startsAssigned = (text) =>
  /^(200[1-3]|3ff[ef]|24[01].|26[0-3].|280.|2a[01].|2c0.|fc00|fd..|fe[89a-f].|ff[0-7].|64:ff9b):/i.test(text);

function ipv4Shape(text) {
  const [a, b, c, d] = text.split('.').map(Number);
  const isWildcard = /^0*1*$/.test([a, b, c, d].map((octet) => octet.toString(2).padStart(8, '0')).join(''));
  const isExample = a > 0 && ((b === a && c === a) || (b === a + 1 && c === a + 2 && (a === 1 || d === a + 3)));
  if (a >= 32 ? b > 0 : a > 0 && b >= 100) return shapes.ORDINARY;
  if ((a >= 32 || a === 10) && b + c + d === 0) return shapes.ROUND_NETWORK;
  if (a >= 32) return a < 160 && a !== 127 ? shapes.ONE_SMALL : shapes.ORDINARY;
  if (a === 10) return shapes.TEN_NETWORK;
  if (text === '0.0.0.0') return shapes.UNSPECIFIED;
  if (isWildcard || isExample || /^(0\.0\.0\.\d+|8\.8\.4\.4|1\.0\.0\.1|4\.2\.2\.\d+)$/.test(text))
    return shapes.WELL_KNOWN;
  if (a === 0) return shapes.ZERO_LED;
  if (b >= 32) return shapes.ONE_SMALL;
  if (/^(2\.5\.(4|5|6|13|17|18|21|29)\.|1\.3\.101\.|1\.3\.6\.1$)/.test(text)) return shapes.OID_ARC;
  if (d === 0) return shapes.ZERO_ENDED;
  return c < 32 && d < 100 ? shapes.THREE_SMALL : shapes.TWO_SMALL;
}

const lastNibble = (text) => (text.includes('.') ? text.split('.')[3] % 16 : Number.parseInt(text.at(-1), 16));

function ipv6Shape(text, canonical) {
  if (text === '::') return shapes.BARE_COLONS;
  if (startsAssigned(canonical) || canonical === '::' || canonical === '::1') return shapes.ORDINARY;
  if (/^::([\d.]+|[\da-f]+)$/.test(canonical) && lastNibble(canonical) <= 9) return shapes.UNASSIGNED_IPV6;
  const groups = text.split(':').filter((group) => /[^0]/.test(group)).length;
  if (groups <= 2 && !/^[\da-f]{4}:/.test(canonical)) return shapes.SHORT_IPV6;
  return groups <= 4 ? shapes.UNASSIGNED_IPV6 : shapes.ORDINARY;
}

export const shapeOf = ({ kind, text, canonical }) =>
  kind === 'ipv4' ? ipv4Shape(canonical) : ipv6Shape(text, canonical);

/** A separator that a key follows. */
const FIELD_EDGE =
  /[ \t,;&|](?=[a-z_][\w.-]{0,47}=(?!=))|,(?=[ \t{[\\]{0,8}(["'])[\w.@$#/:() -]{0,48}\\{0,8}\1[ \t]?:)/gi;

/** The cues that hold for a match in its line. Context ends at the line's edge, or with a character past ASCII. */
export function cuesFor(match, line) {
  const before = /[^\0-\x7f]?[\0-\x7f]*$/.exec(`\n${line.slice(0, match.start)}`)[0];
  const edges = [...line.matchAll(FIELD_EDGE)].map(({ index }) => index + 1);
  const fieldStart = edges.findLast((edge) => edge <= match.start) ?? 0;
  const fieldEnd = edges.find((edge) => edge > match.end);
  const after = /^[\0-\x7f]*[^\0-\x7f]?/.exec(`${line}\n`.slice(match.end, fieldEnd))[0];
  const inside = before.slice(Math.max(1, before.length - (match.start - fieldStart)));
  const nearby = [inside.length < NEAR_REACH ? `\0${inside}` : inside.slice(-NEAR_REACH), after.slice(0, NEAR_REACH)];
  const fillsCell = before.endsWith(',') && /^[,\r\n]/.test(after);
  return CUES.filter(
    (patterns) =>
      !(fillsCell && patterns.cue.near && patterns.cue.weight < 0) &&
      patterns.cue.shapes.includes(shapeOf(match)) &&
      patterns.before.test(before.slice(-SIDE_REACH)) &&
      patterns.after.test(after.slice(0, SIDE_REACH)) &&
      nearby.some((side) => patterns.near.test(side)),
  ).map(({ cue }) => cue);
}

/** The doubt that the evidence gives, if any. */
export function verdictOn(match, line, cues = cuesFor(match, line)) {
  const shape = shapeOf(match);
  if ((match.port >= 20 && line[match.end] !== '.') || (match.kind === 'ipv6' && shape === shapes.ORDINARY))
    return undefined;
  const score = cues.reduce((sum, { weight }) => sum + weight, SHAPES[shape].weight);
  if (score >= 0) return undefined;
  if (score > -5 || SHAPES[shape].isAlwaysCovered) return 'unlikely';
  const against = cues.filter(({ weight }) => weight < 0);
  const sides = new Set(against.map(({ hint, near }) => hint ?? (near ? 'near' : 'structure')));
  sides.delete('ordinary');
  if (shape === shapes.ZERO_LED) sides.add('value');
  if (match.kind === 'ipv4' && !sides.has('structure') && sides.size < 2) return 'unlikely';
  const touching = cues.filter(({ weight, near }) => weight < 0 && !near);
  const [heaviest] = touching.sort((a, b) => a.weight - b.weight || b.doubt.localeCompare(a.doubt));
  return heaviest?.doubt ?? (match.kind === 'ipv4' ? 'version' : 'code');
}
