import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as ipsift from '../../dist/lib/index.js';
import * as web from '../../dist/lib/web.js';
import { check } from '../support/arbitraries.js';
import { watchWarnings } from '../support/streams.js';

const { AddressSet, annotateValue, createRedactor } = ipsift;

test('after any changes, a set has what its entries say', () => {
  const entries =
    `10.0.0.1 10.0.0.0/8 10.0.0.0-10.0.0.5 0.0.0.0/0 ::1 2001:db8::/32 2001:db8::5 ::ffff:10.0.0.2 private public
    reserved loopback netmask documentation 255.0.0.0`.split(/\s+/);
  const probes =
    `10.0.0.0 10.0.0.1 10.0.0.2 10.0.0.6 ::ffff:10.0.0.1 ::ffff:9.9.9.9 9.9.9.9 ::1 ::2 2001:db8::4 2001:db8::5
    fc00::1 255.0.0.0 255.255.0.0 240.0.0.1 2a00::1`.split(/\s+/);
  const change = fc.tuple(fc.constantFrom('add', 'add', 'delete', 'delete', 'replace'), fc.constantFrom(...entries));
  check(
    fc.property(fc.array(change, { maxLength: 6 }), (changes) => {
      const set = new AddressSet();
      let held = [];
      for (const [method, entry] of changes) {
        set[method](entry);
        const named = probes.filter((probe) => new AddressSet(entry).has(probe));
        held = { add: [...held, ...named], delete: held.filter((probe) => !named.includes(probe)), replace: named }[
          method
        ];
      }
      expect(probes.filter((probe) => set.has(probe))).toEqual(probes.filter((probe) => held.includes(probe)));
    }),
    100,
  );
  expect(new AddressSet('::/0').delete('10.0.0.1').has('::ffff:10.0.0.1')).toBe(false);
});

test.each(['add', 'delete', 'replace'])('a %s that fails changes nothing', (method) => {
  const set = new AddressSet('10.0.0.1');
  const redact = createRedactor({ in: set });
  expect(() => set[method](['10.0.0.1', '10.0.0.2', 'nonsense'])).toThrow(ipsift.AddressListError);
  expect(redact('10.0.0.1 10.0.0.2')).toBe('[IP] 10.0.0.2');
});

const changes = (rewrite) => (line) => String(rewrite(line)) !== line;
const finds = (scanner) => (line) => scanner.push(line).length > 0;
const gives =
  (stream, pattern = /./) =>
  (line) => {
    stream.write(Buffer.from(line));
    return pattern.test(stream.read() ?? '');
  };

test.each(
  Object.entries({
    'a redactor': (set) => changes(createRedactor({ in: set })),
    'a redactor of the other entry': (set) => changes(web.createRedactor({ in: set })),
    'pino’s hook': (set) => changes(ipsift.pinoHooks({ in: set }).streamWrite),
    'a redact stream': (set) => gives(ipsift.createRedactStream({ notIn: set }), /to \d/),
    'a scanner': (set) => finds(new ipsift.Scanner({ also: set })),
    'a scanner of networks': (set) => finds(new ipsift.Scanner({ in: set, networks: true })),
    'a grep stream': (set) => gives(ipsift.createGrepStream(set)),
    'an annotate stream': (set) => gives(ipsift.createAnnotateStream({ tags: { bad: set } }), /"bad"/),
  }),
)('a change reaches %s', (name, hold) => {
  const set = new AddressSet('loopback');
  const holds = hold(set);
  const line = name === 'a scanner' ? 'Chrome/10.0.0.1 x\n' : 'sent to 10.0.0.1/32 x\n';
  const seen = [holds(line)];
  for (const change of [
    () => set.add('private'),
    () => set.delete('10.0.0.1'),
    () => set.replace('10.0.0.0/24'),
    () => set.replace('::1'),
  ]) {
    change();
    seen.push(holds(line));
  }
  expect(seen).toEqual([false, true, false, true, false]);
});

test('a redactor whose set becomes empty goes on, with a warning', () => {
  const warnings = watchWarnings();
  const set = new AddressSet('10.0.0.1');
  const redact = createRedactor({ in: set });
  new AddressSet('10.0.0.1').delete('10.0.0.1');
  set.delete('10.0.0.1');
  expect([redact('10.0.0.1'), warnings]).toEqual(['10.0.0.1', [expect.stringContaining('hides no address')]]);
  set.add('10.0.0.1');
  expect(redact('10.0.0.1')).toBe('[IP]');
});

test.each([
  [['10.0.0.0/8', '10.0.0.0/24'], '10.0.0.0/24'],
  [new Set(['::1', 'private']), 'private'],
  ['10.0.0.0 10.0.0.7', '10.0.0.7'],
  ['10.0.0.0 255.255.255.0', '10.0.0.0 255.255.255.0'],
  [new AddressSet('10.0.0.0/8, 10.0.0.0/24'), '10.0.0.0/24'],
  [new AddressSet('10.0.0.0/24').delete('10.0.0.0'), '10.0.0.1-10.0.0.255'],
  [new AddressSet('private, ::1').delete('::1'), 'private'],
])('tags takes what in takes (%#)', (list, entry) => {
  expect(annotateValue('10.0.0.7', { tags: { list } }).ipsift.matches[0].tags).toEqual([{ name: 'list', entry }]);
});
