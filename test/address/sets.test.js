import { createRequire } from 'node:module';
import { BlockList } from 'node:net';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { AddressSet, classify, format, parse, scan } from '../../dist/lib/index.js';
import { check, ipv6Bytes } from '../support/arbitraries.js';
import { utf16 } from '../support/streams.js';

describe('a set', () => {
  test.each([
    ['192.0.2.1', ['192.0.2.1', '::ffff:192.0.2.1', '::FFFF:c000:201'], ['192.0.2.2', '::192.0.2.1']],
    ['192.0.2.77/24', ['192.0.2.0', '192.0.2.255'], ['192.0.3.0', '192.0.1.255']],
    ['10.0.0.5 - 10.0.1.5', ['10.0.0.5', '10.0.1.5'], ['10.0.0.4', '10.0.1.6']],
    ['2001:db8::a-2001:db8::1:0', ['2001:DB8::00a', '2001:db8::1:0'], ['2001:db8::9', '2001:db8::1:1']],
    ['0.0.0.0/0', ['0.0.0.0', '255.255.255.255'], ['::']],
    ['::/0', ['::', '::ffff:1.2.3.4'], ['1.2.3.4', '[v7.x]']],
    ['Private, loopback', ['10.1.1.1', 'fd00::1', '::1'], ['8.8.8.8']],
  ])('of %s', (entries, members, others) => {
    const set = new AddressSet(entries);
    expect([...members, ...others].filter((address) => set.has(address))).toEqual(members);
  });

  test.each([4, 6])('agrees with net.BlockList on IPv%i', (family) => {
    const bytes =
      family === 6
        ? ipv6Bytes.filter((value) => value[0] !== 0)
        : fc.array(fc.constantFrom(0, 1, 127, 128, 255), { minLength: 4, maxLength: 4 });
    const address = bytes.map((value) => format({ family, bytes: Uint8Array.from(value) }));
    const networks = fc.array(fc.tuple(address, fc.integer({ min: 1, max: family === 4 ? 32 : 128 })), {
      maxLength: 12,
    });
    const property = fc.property(networks, fc.array(address), (entries, probes) => {
      const oracle = new BlockList();
      for (const [network, length] of entries) oracle.addSubnet(network, length, `ipv${family}`);
      const set = new AddressSet(entries.map((entry) => entry.join('/')));
      for (const probe of [...probes, ...entries.map(([network]) => network)]) {
        expect(set.has(probe), probe).toBe(oracle.check(probe, `ipv${family}`));
      }
    });
    check(property, 300);
  });

  const list = '; Blocklist 2026\n\n1.2.3.0/24 ; SBL123\n# note\n"5.6.7.8",2001:db8::/32\t9.9.9.9 # why';
  test.each([
    ['UTF-8', Buffer.from(list)],
    ['a BOM and CRLF', Buffer.from(`\ufeff${list.replaceAll('\n', '\r\n')}`)],
    ['CR', Buffer.from(list.replaceAll('\n', '\r'))],
    ['UTF-16LE', utf16(`\ufeff${list}`)],
    ['UTF-16BE with no BOM', utf16(list, 'utf16be')],
  ])('loads a list in %s', (_, bytes) => {
    const set = new AddressSet().add(bytes);
    const probes = ['1.2.3.9', '5.6.7.8', '2001:db8::5', '9.9.9.9', '9.9.9.8'];
    expect(probes.map((probe) => set.has(probe))).toEqual([true, true, true, true, false]);
  });

  test.each([
    ['1.2.3.256', 'octet over 255'],
    ['1.2.3.0/33', 'from 0 to 32'],
    ['1.2.3.9-1.2.3.1', 'ends before it starts'],
    ['1.2.3.4-::1', 'mixes IPv4 and IPv6'],
    ['010.1.1.1', 'leading zero'],
    ['privat', 'no class'],
    ['1.1.1.1;2.2.2.2', 'starts a comment'],
  ])('refuses %s, and stays as it was', (entry, reason) => {
    const set = new AddressSet();
    expect(() => set.add(`7.7.7.7\r\n${entry}`, { file: 'a.txt' })).toThrow(new RegExp(`^a.txt:2: .*${reason}`));
    expect(set.has('7.7.7.7')).toBe(false);
  });
});

describe('classify', () => {
  test.each(
    Object.entries({
      public: '8.8.8.8 192.0.0.9 172.32.0.0 2606:4700::1 64:ff9b::1 ::ffff:8.8.8.8',
      private: '10.0.0.0 172.31.255.255 192.168.1.1 fc00:: ::ffff:10.0.0.1',
      loopback: '127.255.0.1 ::1',
      'link-local': '169.254.1.1 febf::1',
      shared: '100.64.0.0 100.127.255.255',
      multicast: '224.0.0.1 239.255.255.255 ff02::1',
      documentation: '192.0.2.1 198.51.100.1 203.0.113.1 2001:db8::1 3fff::1',
      unspecified: '0.0.0.0 ::',
      reserved: '0.0.0.1 192.0.0.8 198.18.0.1 255.255.255.255 100::1 fec0::1 2001:2::1',
    }),
  )('%s', (name, addresses) => {
    expect(addresses.split(' ').filter((address) => classify(address) !== name)).toEqual([]);
  });

  test.each([4, 6])('is public where ip-address’s IANA table for IPv%i says reachable', (family) => {
    const { SPECIAL_PURPOSE } = createRequire(import.meta.url)(`ip-address/dist/v${family}/constants.js`);
    const bits = family === 4 ? 32 : 128;
    const blocks = SPECIAL_PURPOSE.filter(
      ([cidr, , reachable]) => reachable !== null && !cidr.startsWith('::ffff'),
    ).map(([cidr, , reachable]) => {
      const [network, length] = cidr.split('/');
      const first = BigInt(`0x${Buffer.from(parse(network).bytes).toString('hex')}`);
      return { first, last: first + (1n << BigInt(bits - length)) - 1n, length, reachable };
    });
    expect(blocks.length).toBeGreaterThan(15);
    for (const value of blocks.flatMap(({ first, last }) => [first, last])) {
      const [longest] = blocks
        .filter(({ first, last }) => first <= value && value <= last)
        .sort((a, b) => b.length - a.length);
      const address = { family, bytes: Buffer.from(value.toString(16).padStart(bits / 4, '0'), 'hex') };
      expect(classify(address) === 'public', format(address)).toBe(longest.reachable);
    }
  });
});

describe('filters', () => {
  const text = '10.0.0.1 8.8.8.8 2001:DB8::1 10.0.0.1 2001:db8:0::01 ::ffff:10.0.0.1';
  test.each([
    [{ in: 'private' }, '10.0.0.1 10.0.0.1 ::ffff:10.0.0.1'],
    [{ notIn: ['10.0.0.0/8', 'documentation'] }, '8.8.8.8'],
    [{ in: new AddressSet('0.0.0.0/0'), notIn: 'public', family: 4 }, '10.0.0.1 10.0.0.1'],
    [{ unique: true }, '10.0.0.1 8.8.8.8 2001:DB8::1 ::ffff:10.0.0.1'],
  ])('%#', (options, expected) => {
    expect(scan(text, options).map((match) => match.text)).toEqual(expected.split(' '));
  });

  test('unique stops at its limit', () => {
    expect(() => scan(text, { unique: true, maxDistinct: 2 })).toThrow('more than 2 distinct');
  });
});
