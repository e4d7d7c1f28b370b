import { expect, test } from 'vitest';
import { compileCues } from '../../src/build/cues.ts';
import { ANY_IPV4, ANY_VALUE, POSSIBLE } from '../../src/core/cues/cue.ts';
import { sievesOf } from '../../src/core/cues/sieves.ts';
import { DECIDES } from '../../src/kernel/rules/cue-layout.ts';
import { ORDINARY } from '../../src/kernel/rules/shapes.ts';

const cue = (fields) => ({
  name: 'new',
  weight: -30,
  hint: 'ordinary',
  example: 'frob «203.0.113.7»',
  shapes: ANY_IPV4,
  ...fields,
});
const compile = (cues) => compileCues(sievesOf(cues.map(cue)));
const touching = { before: /frob / };

test.each([
  ['close by an ordinary address', [touching, { near: /frob/ }], 'close by'],
  ['beside and close by an ordinary address', [touching, { ...touching, near: /frob/ }], 'close by'],
  ['for which the first sieve has no room', Array(33).fill(touching), 'full'],
  ['deciding, from far before', [{ weight: -DECIDES, shapes: POSSIBLE, before: /={17}/ }], 'recalled'],
  ['deciding, from far after', [{ weight: -DECIDES, shapes: POSSIBLE, after: /={9}/ }], 'recalled'],
  ['deciding, from close by', [{ weight: -DECIDES, shapes: POSSIBLE, near: /=/ }], 'recalled'],
  ['any value, IPv6 too', [{ ...touching, shapes: ANY_VALUE }], 'IPv6'],
  ['an ordinary IPv6 address', [{ ...touching, shapes: [ORDINARY], example: 'frob «2001:db8::1»' }], 'IPv6'],
])('the build refuses a cue against that the kernel would skip: %s', (_, cues, reason) => {
  expect(() => compile(cues)).toThrow(new RegExp(`the cue "new" would be ignored: .*${reason}`));
});

test.each([
  ['a deciding cue at its full reach', [{ weight: -DECIDES, shapes: POSSIBLE, before: /={16}/, after: /={8}/ }]],
  ['a full first sieve', Array(32).fill(touching)],
  ['a cue close by that spares ordinary addresses', [touching, { near: /frob/, shapes: POSSIBLE }]],
  ['a cue close by that is for any value', [touching, { near: /frob/, shapes: ANY_VALUE, weight: 2 }]],
])('the build takes %s', (_, cues) => {
  expect(() => compile(cues)).not.toThrow();
});
