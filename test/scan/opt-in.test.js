import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { format, parse, parseDomain, Scanner, scan, tryParse } from '../../dist/lib/index.js';
import { check, cut, cutPoints, ipv6Bytes, logText } from '../support/arbitraries.js';
import { folderWith, ipsift } from '../support/command.js';
import { hasShared, readJsonLines, sharedPath } from '../support/data.js';
import { utf16 } from '../support/streams.js';

const kind = ['ip', 'domain', 'email', 'url'];
const everything = { kind, decode: true, legacy: 'bsd', doubtful: true };
const brief = (text, options) =>
  scan(text, options).map((match) =>
    [match.text, match.canonical === match.text ? undefined : match.canonical, match.port, match.form, match.doubt]
      .filter(Boolean)
      .join(' '),
  );
const reverseName = (bytes) => `${[...Buffer.from(bytes).toString('hex')].reverse().join('.')}.ip6.arpa`;

describe('legacy forms', () => {
  test.each([
    ['192.000.002.010', '192.0.2.10', '192.0.2.8'],
    ['#3221225985', '192.0.2.1', undefined],
    ['#4294967296', undefined, undefined],
    ['0xC0.0.01001', undefined, '192.0.2.1'],
    ['127.1', undefined, '127.0.0.1'],
    ['1.2.3.08', '1.2.3.8', undefined],
    ['1.2.65536', undefined, undefined],
    ['[192.0.2.1]', '192.0.2.1', '192.0.2.1'],
    ['::ffff:192.0.2.1', '::ffff:192.0.2.1', '::ffff:192.0.2.1'],
  ])('parse %s', (text, ...expected) => {
    const addresses = ['decimal', 'bsd'].map((legacy) => tryParse(text, { legacy }));
    expect(addresses.map((address) => address && format(address))).toEqual(expected);
  });

  test('bsd reads a host as URL does', () => {
    const part = fc.tuple(
      fc.oneof(fc.nat(300), fc.nat(70_000), fc.integer({ min: 2 ** 24 - 2, max: 2 ** 32 + 2 })),
      fc.nat(4),
    );
    const spell = ([value, way]) =>
      [`${value}`, `0${value.toString(8)}`, `0x${value.toString(16)}`, `0X00${value.toString(16)}`, `0${value}`][way];
    const property = fc.property(fc.array(part.map(spell), { minLength: 1, maxLength: 5 }), (parts) => {
      const url = `http://${parts.join('.')}/`;
      const expected = URL.canParse(url) ? [new URL(url).hostname] : [];
      expect([tryParse(parts.join('.'), { legacy: 'bsd' }) ?? []].flat().map((address) => format(address))).toEqual(
        expected,
      );
      if (expected.length > 0) expect(scan(url, { legacy: 'bsd' }).map((match) => match.canonical)).toEqual(expected);
    });
    check(property, 2000);
  });

  test.skipIf(!hasShared)('bsd finds the IPv4 hosts of the web platform tests, and no other legacy form', () => {
    for (const { input, host } of readJsonLines(sharedPath('vectors/url-hosts.jsonl'))) {
      const matches = scan(input, { legacy: 'bsd' });
      if (host === null)
        expect(
          matches.filter((match) => match.form),
          input,
        ).toEqual([]);
      else
        expect(
          matches.map((match) => match.canonical),
          input,
        ).toEqual([format(parse(host))]);
    }
  });

  test('in text', () => {
    const text = '010.1.1.1 1.2.3.08 3221225985 0x7f.1 //0x7f.1 ftp://me@0x7f.1:21/';
    expect(brief(text, { legacy: 'decimal' })).toEqual(['010.1.1.1 10.1.1.1 legacy', '1.2.3.08 1.2.3.8 legacy']);
    expect(brief(text, { legacy: 'bsd' })).toEqual(['010.1.1.1 8.1.1.1 legacy', '0x7f.1 127.0.0.1 21 legacy']);
  });
});

describe('decode', () => {
  test.each([
    ['192[.]0[.]2[.]1[:]80.', '192[.]0[.]2[.]1 192.0.2.1 80 defanged'],
    ['(192.0(.)2{.}1)', '192.0(.)2{.}1 192.0.2.1 defanged'],
    ['192[DOT]0\\.2\\\\.1', '192[DOT]0\\.2\\\\.1 192.0.2.1 defanged'],
    ['2001[:]db8[:][:]1', '2001[:]db8[:][:]1 2001:db8::1 defanged'],
    ['?ip=2001%3Adb8%3a%3A1&x', '2001%3Adb8%3a%3A1 2001:db8::1 percent-encoded'],
    ['%5B%3A%3A1%5D%3A22', '%3A%3A1 ::1 22 percent-encoded'],
    ['2001:db8::1%3A443', '2001:db8::1'],
    ['66.2.0.192.IN-ADDR.ARPA.', '66.2.0.192.IN-ADDR.ARPA 192.0.2.66 reverse-dns'],
    ['ip-192-0-2-66 up', '192-0-2-66 192.0.2.66 dashed'],
    ['ec2-192-0-2-66.example.com', '192-0-2-66 192.0.2.66 dashed'],
    ['x-192-000-002-066.isp.example.net', '192-000-002-066 192.0.2.66 dashed'],
    ['nodes/worker-5-9-2-7/log', '5-9-2-7 5.9.2.7 dashed'],
    ['frob-192-0-2-66-20260105.tar', '192-0-2-66 192.0.2.66 dashed'],
    ['fe80--1s4.ipv6-literal.net', 'fe80--1 fe80::1 dashed'],
    ['dynamic-2001-0db8-0000-0000-0000-0000-0000-0017', '2001-0db8-0000-0000-0000-0000-0000-0017 2001:db8::17 dashed'],
    ['"2001\\u003adb8\\u003A\\u003a1"', '2001\\u003adb8\\u003A\\u003a1 2001:db8::1 escaped'],
    ['peer=3Dfe80::1', 'fe80::1 quoted-printable'],
    ['{8193, 3512, 0, 0, 0, 0, 0, 1}', '8193, 3512, 0, 0, 0, 0, 0, 1 2001:db8::1 tuple'],
    ['{1,2,3,4} {1,2,3,4,5,6,7,8} ip=256.1.1.1 frob-4-2-0-17 dump-10-12-21-10 log-2002-12-10--10-30', undefined],
    [
      '2026-12-21-10 26-12-21-10 dump-26-12-21-10.tar.gz ip-1-2-3-4-5 host-26-01-02-03 1[.]2[.]3[.]4[.]5[.]6 std%3A%3Aadd 2.0.192.in-addr.arpa',
      undefined,
    ],
  ])('%s', (text, expected) => {
    expect(brief(text, { decode: true })).toEqual(expected ? [expected] : []);
    expect(scan(text).filter((match) => match.form)).toEqual([]);
  });

  test('finds any IPv6 address in each disguise', () => {
    const property = fc.property(ipv6Bytes, (bytes) => {
      const plain = format({ family: 6, bytes });
      // What starts with a small number may read as a line number and another address.
      fc.pre(scan(plain, { doubtful: true })[0].text === plain);
      for (const text of [plain.replace(/[.:]/g, '[$&]'), encodeURIComponent(plain), reverseName(bytes)]) {
        expect(scan(`at ${text} now`, { decode: true, doubtful: true })).toMatchObject([{ text, canonical: plain }]);
      }
    });
    check(property, 300);
  });
});

describe('names', () => {
  test.each([
    [
      'domain',
      'See Example.COM., (a.org) *b.net* x.io...y.io',
      ['Example.COM example.com', 'a.org', 'b.net', 'x.io', 'y.io'],
    ],
    [
      'domain',
      'file.txt java.lang.String 1.5ms 10.0.0.1 a_b.com',
      ['file.txt unknown-tld', 'java.lang.String java.lang.string unknown-tld'],
    ],
    ['domain', 'john.do@mail.corp ssh://box.lan/', ['mail.corp', 'box.lan']],
    ['domain', '_dmarc.a.org _b.org_ c.org.443 \\nd.org %2Fe.org', ['a.org', 'b.org', 'c.org', 'd.org', 'e.org']],
    ['domain', '“Bücher.de” 请访问a.cn获取', ['Bücher.de xn--bcher-kva.de', 'a.cn']],
    ['email', "from=A@X.org, to=<b+c=d@x.org> 'o'e@x.org'.", ['A@X.org A@x.org', 'b+c=d@x.org', "o'e@x.org"]],
    [
      'email',
      'x "a b"@x.org /u/é@x.org SRS0=a=b@x.org c@[IPv6:0::1]',
      ['"a b"@x.org', 'é@x.org', 'SRS0=a=b@x.org', 'c@[IPv6:0::1] c@[IPv6:::1]'],
    ],
    ['email', 'root@localhost a@10.0.0.1 http://u:p@x.org ["a ","@x.org"]', []],
    [
      'url',
      "(HTTP://X.org/a_(b)). 'ftp://x/a' <git+ssh://x:22>, http:// x",
      ['HTTP://X.org/a_(b) http://x.org/a_(b)', 'ftp://x/a', 'git+ssh://x:22'],
    ],
    [
      'url',
      'a://b/c(d a://b,c://d a://[::1]/?u=c://d|e "file:///é"',
      ['a://b/c', 'a://b', 'c://d', 'a://[::1]/?u=c://d|e', 'file:///é file:///%C3%A9'],
    ],
    ['url', `a://b/${'c'.repeat(8000)}`, ['a://b']],
    [kind, 'http://10.0.0.1:80/a u@[10.0.0.2]', ['http://10.0.0.1:80/a', '10.0.0.1 80', 'u@[10.0.0.2]', '10.0.0.2']],
  ])('%s in %#', (wanted, text, expected) => {
    for (const input of [text, Buffer.from(text), utf16(`\ufeff${text}`, 'utf16be')]) {
      expect(brief(input, { kind: wanted, doubtful: true })).toEqual(expected);
    }
  });

  test('that are defanged, or in Latin-1', () => {
    expect(scan('hxxps[://]a[.]org/b u[@]c(.)org', { kind: ['url', 'email'], decode: true })).toMatchObject([
      { canonical: 'https://a.org/b', form: 'defanged' },
      { canonical: 'u@c.org', form: 'defanged' },
    ]);
    expect(brief(Buffer.from('bücher.de', 'latin1'), { kind })).toEqual(['bücher.de xn--bcher-kva.de']);
  });

  test.skipIf(!hasShared)('agree with twitter-text on most URLs that have a scheme', () => {
    const rows = readJsonLines(sharedPath('vectors/text-urls.jsonl'));
    const pairs = rows.flatMap(({ text, expected }) =>
      expected.filter((url) => url.includes('://')).map((url) => [text, url]),
    );
    const found = pairs.filter(([text, url]) => scan(text, { kind: 'url' }).some((match) => match.text === url));
    expect([found.length, pairs.length]).toEqual([55, 61]);
  });
});

describe('with every rule on', () => {
  const pieces = fc.constantFrom(
    ...'[.] [:] %3A %5B %5D %25 \\. :// http hxxp @ a.com .org é 語 😀 ip- 1-2-3-4 .in-addr.arpa 0x7f ( ) " = ? /'.split(
      ' ',
    ),
  );
  const richText = fc
    .array(fc.oneof(pieces, pieces, pieces, logText), { maxLength: 20 })
    .map((parts) => `start\n${parts.join('')}`);
  const inChunks = (chunks) => {
    const scanner = new Scanner(everything);
    return [...chunks.flatMap((chunk) => scanner.push(chunk).toArray()), ...scanner.end()];
  };

  test('the result is the same in any chunks and encoding, and offsets hold the text', () => {
    const withoutOffsets = ({ start: _a, end: _b, outerStart: _c, outerEnd: _d, ...match }) => match;
    const property = fc.property(richText, cutPoints, (text, points) => {
      const matches = scan(text, everything);
      for (const match of matches) {
        expect(text.slice(match.start, match.end)).toBe(match.text);
        if (match.kind === 'domain') expect(parseDomain(match.canonical).canonical).toBe(match.canonical);
      }
      for (const bytes of [Buffer.from(text), utf16(text)]) {
        expect(inChunks(cut(bytes, points))).toEqual(scan(bytes, everything));
        expect(scan(bytes, everything).map(withoutOffsets)).toEqual(matches.map(withoutOffsets));
      }
    });
    check(property, 1500);
  });

  test('that holds in one long line too, and in its ranges', () => {
    const line = `${fc
      .sample(richText, { seed: 1, numRuns: 300 })
      .join(' ')
      .replace(/[\r\n]/g, ' ')} a://b/${'語[dot]'.repeat(3900)}?u=c://d `.repeat(4);
    const bytes = Buffer.from(line);
    const points = Array.from({ length: bytes.length / 777 }, (_, index) => 777 * index);
    expect(inChunks(cut(bytes, points))).toEqual(scan(bytes, everything));
    const run = (range) =>
      ipsift(['-b', '--decode', '--kind', kind.join(), '--range', range, 'a'], { cwd: folderWith({ a: bytes }) })
        .stdout;
    expect(['0:60001', '60001:200000', '200000:'].map(run).join('')).toBe(run('0:'));
  });

  test('the addresses of the default rules are still found', () => {
    const property = fc.property(logText, (text) => {
      expect(scan(text, { kind, doubtful: true }).filter((match) => match.kind.startsWith('ip'))).toEqual(
        scan(text, { doubtful: true }),
      );
    });
    check(property, 500);
  });

  const input = 'u@x.org got http://10.0.0.1/a from 10[.]0[.]0[.]1\nhttp://167772161/ file.txt\n';
  test.each([
    ['--decode --legacy bsd', '10.0.0.1\n'.repeat(3)],
    ['-u --kind email --kind domain', 'u@x.org\nx.org\n'],
    ['grep -o --decode --legacy bsd 10.0.0.1', '10.0.0.1\n10[.]0[.]0[.]1\n167772161\n'],
    ['count --decode --kind ip,email', '2\t10.0.0.1\n1\tu@x.org\n'],
    ['redact --decode --kind ip,email,url', '[EMAIL] got [URL] from [IP]\n[URL] file.txt\n'],
    [
      'redact --decode --legacy bsd --mask 8',
      'u@x.org got http://10.0.0.0/a from 10.0.0.0\nhttp://10.0.0.0/ file.txt\n',
    ],
    [
      'annotate --kind ip,domain,email',
      expect.stringContaining('"related":{"user":["u@x.org"],"hosts":["x.org"],"ip":["10.0.0.1"]}}'),
    ],
    [
      'annotate --kind url --schema ocsf',
      expect.stringContaining('"type":"URL String","type_id":6,"value":"http://10.0.0.1/a"'),
    ],
  ])('ipsift %s', (args, stdout) => {
    expect(ipsift(args.split(' '), { input })).toMatchObject({ status: 0, stdout });
  });
});
