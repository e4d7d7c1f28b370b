// Cues against an address, by family. A weight of -5 rules a small value out by itself; a lighter one needs company.

import { BARE_COLONS, ORDINARY, ROUND_NETWORK, TEN_NETWORK } from '../../kernel/rules/shapes.js';
import {
  ANY_IPV4,
  type Cue,
  DECIDES,
  LIKELY,
  ODD_IPV6,
  POSSIBLE,
  pattern,
  SMALL,
  SMALL_AND_RARE,
  TINY,
  WORD_START,
} from './cue.js';

/** Between a key and its value. Not `,` `;` or `|`, which end a field. */
const JOINER = /\]?[ \t:="'\\./_>([#-]*/;
const VERSION_KEY = pattern`${'version revision boot\\simage'}s?|${WORD_START}${'ver vers rv firmware fw'}`;
const EPOCH = /(?:\d{1,2}(?::|%3a))?/;
const ARCHITECTURES = 'amd64 arm64 armhf armel i[3-6]86 x86_64 x86 x64 aarch64 ppc64el ppc64le s390x riscv64 noarch';
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec';
const PATH_NUMBER = /\d{1,3}(?:\.\d{1,4})?/;
const PATH_GAP = /[ ,-]|[mlhvcsqta]-?/;
/** A path leaves out the 0 of `0.5`, and the blank before a sign. */
const PATH_SIGN = /(?:[ ,-]|[mlhvsqt]|[ca]-)\.\d|-\d{1,2}\.\d{1,4}-\d/;

type Row = Omit<Cue, 'doubt'>;
const family = (doubt: Cue['doubt'], rows: readonly Row[]): Cue[] => rows.map((row) => ({ ...row, doubt }));

// biome-ignore format: a table
const KEYS = family('version', [
  { weight: -12, name: 'a "v" before it', example: 'release v«1.2.3.4»', shapes: POSSIBLE,
    before: pattern`(?:[^a-z\d]|\\[nrt]|%2[02f])v` },
  { weight: -7, name: 'a version key', example: 'firmware «24.3.3.6»', shapes: POSSIBLE,
    before: pattern`${VERSION_KEY}${JOINER}[rv]?` },
  { weight: -5, name: "a version key's colon or equals sign", example: '"agentVersion": "«24.43.3.6»", "mode": "tcp"', shapes: POSSIBLE,
    before: pattern`${VERSION_KEY}[\\"']* ?[:=>][ \\"']*` },
  { weight: -9, name: 'a version key, with a colon or equals sign', example: 'F/W revision: «47.80.132.1»', shapes: [ORDINARY],
    before: /[^a-z](?:version|revision)"?[:=] ?"?/ },
  { weight: -7, name: 'a longer key with "version" in it', example: '"versionEndExcluding": "«7.3.1.2»"', shapes: POSSIBLE,
    before: pattern`version[ _-]?(?:${'(?:start|end)(?:(?:in|ex)cluding)? min max number num no string code name id info is'})${JOINER}` },
  { weight: -5, name: 'a key that often has a version', example: 'Candidate: «2.0.10.4»', shapes: LIKELY,
    before: pattern`(?:${'build release kernel driver software bios engine installed candidate patch framework runtime library'}|${WORD_START}${'v rev rel sw hw os sdk tag image app core'})${JOINER}` },
  { weight: -2, name: 'a version key close by', example: 'version of frob is «2.0.110.4»', shapes: SMALL_AND_RARE,
    near: /version/ },
  { weight: -4, name: 'a word for a version after it', example: 'frob «2.0.10.4» (build 17)', shapes: SMALL,
    after: pattern`[ ,(\[-]+${'build built release released rev revision beta alpha rc stable lts final patch sp\\d 64.?bit 32.?bit or\\s(?:later|newer|higher|above|earlier|older) and\\s(?:later|newer|above|earlier|older|below|up)'}[^a-z]` },
]);

// biome-ignore format: a table
const PACKAGES = family('version', [
  { weight: -9, name: "a distribution's suffix", example: 'frob-«5.39.2.8»-18.el9.x86_64', shapes: POSSIBLE,
    after: pattern`(?:\.\d+)?(?:-[\d.]+)?[-+~._]?(?:${'dfsg really nmu ubuntu build'}|${'deb el eln fc bpo amzn mga lp ds git svn'}\d|${ARCHITECTURES}[^a-z])` },
  { weight: -9, name: "the end of a distribution's revision", example: 'frob 4.2-1ubuntu«0.20.04.1»', shapes: POSSIBLE,
    before: pattern`[\d~+]${'ubuntu build deb dfsg really git svn esm el'}\.?` },
  { weight: -3, name: 'a revision after it', example: 'frob «1.2.48.1»-1', shapes: LIKELY,
    after: /(?:\.\d+)?(?:-\d{1,3}(?:\.\d{1,2})?(?:[^\d.]|\.\D)|-r\d|[+~][a-z\d])/ },
  { weight: -5, name: 'an architecture before it', example: 'libfrob2:amd64 «1.2.48.1»-1', shapes: LIKELY,
    before: pattern`(?:[^a-z]${ARCHITECTURES}|[a-z\d+]:(?:all|any))[ \t(_~-]+${EPOCH}` },
  { weight: -4, name: 'an epoch', example: 'zlib1g 1:«1.2.41.3»', shapes: LIKELY,
    before: /[ (=_-]\d(?::|%3a)/ },
  { weight: -7, name: 'a version constraint', example: 'Depends: libfrob (>= 1:«5.39.2.8»)', shapes: POSSIBLE,
    before: pattern`(?:[<>~^]=|~>|<<|\(>>|[(,] ?[=<>]|===|[ "']\^) *${EPOCH}` },
  { weight: -5, name: '"==" before it', example: 'Collecting frob==«3.7.44.1»', shapes: SMALL,
    before: /[=!]= ?/ },
  { weight: -3, name: 'a name and a hyphen before it', example: 'Building frob-«1.1.33.3»', shapes: LIKELY,
    before: pattern`[a-z][a-z\d+]*(?:[._]\d+)*[-_]${EPOCH}` },
  { weight: -3, name: 'a name and a dot before it', example: 'packages/Example.Frob.«4.5.1.2»/lib', shapes: SMALL,
    before: /[a-z]\d?\./ },
  { weight: -6, name: "a package's file ending", example: 'Downloading frob-«1.1.3.3».jar', shapes: LIKELY,
    after: pattern`(?:[-_+][\w.+-]*)?\.${'jar pom war aar tar tgz tbz zip gem whl egg dist-info nupkg nuspec rpm deb dsc orig msi exe dll dmg pkg apk crate cabal dylib'}[^a-z]` },
  { weight: -5, name: 'a qualifier after it', example: 'frob «3.9.9.1»-SNAPSHOT', shapes: LIKELY,
    after: pattern`[-._]?(?:${'snapshot final release alpha beta preview jre smp generic inplace'}|${'rc dev post pre ga m\\d py\\d? cp'}[^a-z])` },
  { weight: -7, name: 'Maven coordinates', example: 'org.example:frob:«2.13.44.2» (*)', shapes: [...LIKELY, TEN_NETWORK],
    before: /[a-z][\w-]*[.-][a-z][\w-]*:[a-z][\w.-]*:/, after: /[^:]|:[a-z]/ },
  { weight: -6, name: 'a folder of a repository', example: 'org/example/frob/«3.36.0.1»/frob-3.36.0.1.jar', shapes: LIKELY,
    before: /\//, after: /\/[a-z][\w.-]*-\d+\.\d/ },
  { weight: -3, name: 'a folder named after it', example: 'repository/example/frob/«3.2.9.1»/frob.jar', shapes: SMALL,
    before: /[\w.][/\\]+/, after: /[/\\]/ },
  { weight: -2, name: 'a name, and it alone in parentheses', example: '    frob («5.2.4.4»)', shapes: SMALL_AND_RARE,
    before: pattern`[a-z\d+] \(${EPOCH}`, after: /(?:[-+~.][\w.+~-]*)?[),]/ },
  { weight: -3, name: "a line of a lock file", example: '    frob («5.2.4.4»)', shapes: SMALL,
    before: /\n {2,}[a-z][\w-]* \(/, after: /(?:-[\w-]+)?\)!?\n/ },
  { weight: -4, name: 'a name and "@" before it', example: 'pkg:nuget/frob@«4.3.0.1»', shapes: SMALL,
    before: /[a-z]\/[a-z][\w.-]*@/ },
  { weight: -9, name: "a shared library's name", example: 'libfrob.so.«4.2.1.17»', shapes: POSSIBLE,
    before: /\.so[.-]/ },
  { weight: -3, name: 'talk of packages close by', example: 'Unpacking frob «1.2.48.1» over the old one', shapes: SMALL_AND_RARE,
    near: pattern`[^a-z]${'(?:un|re)?install (?:up|down)grad unpack depend requires packag setting\\sup compil changelog upstream\\srel updat merge nuget maven gradle cve- bump fixed\\sin prior\\sto'}` },
]);

// biome-ignore format: a table
const PRODUCTS = family('version', [
  { weight: -12, name: "a browser's name", example: 'Edg/«131.1.29.1»', shapes: ANY_IPV4,
    before: pattern`(?:${'chrome chromium firefox safari browser webkit'}|${WORD_START}${'edg edga edgios crios fxios opr opera vivaldi brave electron'})/` },
  { weight: -9, name: 'a product and a round number', example: 'Frob/«131.0.0.0» (proxy)', shapes: [ROUND_NETWORK],
    before: /[a-z][a-z\d]*\// },
  { weight: -3, name: 'a name and a slash before it', example: 'Server: frobd/«1.15.48.2»', shapes: LIKELY,
    before: /[a-z][a-z\d+]*\// },
  { weight: -4, name: 'a user agent or server banner', example: 'Server: frobd/«1.15.8.2»', shapes: LIKELY,
    before: /(?:(?:agent|server|mailer|-by)["':= ]+|[\d)] )[a-z][a-z-]*\// },
  { weight: -7, name: "a kernel's banner", example: 'Linux box «5.39.2.8»-smp #2 SMP', shapes: POSSIBLE,
    before: pattern`${WORD_START}${'linux vmlinuz darwin'}(?:-| | [\w.-]+ )` },
  { weight: -12, name: "Exchange's SMTP id", example: 'with Microsoft SMTP Server id «15.1.112.19»; Wed', shapes: POSSIBLE,
    before: pattern`(?:\n|${'server smtp mapi'}|\))[ \t]+id ` },
  { weight: -4, name: 'the end of a folded Received header', example: ' «15.1.112.19»; Thu, 29 Apr 2021', shapes: SMALL,
    before: /\n[ \t]+/, after: /; (?:mon|tue|wed|thu|fri|sat|sun),| via [fm]/ },
  { weight: -9, name: "Sendmail's banner", example: 'by mx.example.com («8.15.0.59»/8.15.0.59) with SMTP', shapes: SMALL,
    before: /\((?:8(?:\.\d+)+\/)?/, after: /\/8\.\d+\.|\) with / },
  { weight: -12, name: 'the version field of CEF or LEEF', example: 'CEF:0|Example|Frob|«6.1.0.6»|100|up|5|', shapes: ANY_IPV4,
    before: /(?:cef|leef): ?[\d.]+\|[^|]*\|[^|]*\|/ },
  { weight: -12, name: 'the version field of a CPE name', example: 'cpe:2.3:a:example:frob:«5.9.112.7»:*:*', shapes: ANY_IPV4,
    before: /cpe:(?:2\.3:|\/)[aoh]:[^: ]*:[^: ]*:/ },
  { weight: DECIDES, name: "a Windows package's name", example: 'Package_for_KB1~31bf3856ad364e35~amd64~~«5.39.2.8»', shapes: POSSIBLE,
    before: /[a-z\d]~~/ },
  { weight: -12, name: "a Windows component's name", example: 'amd64_frob_31bf3856ad364e35_«6.1.7.18»', shapes: POSSIBLE,
    before: /_[\da-f]{16}_|~[a-z]{2}-[a-z]{2}~|v[24]\.0_/ },
  { weight: -9, name: "an assembly's key or culture", example: 'GAC\\Frob\\«2.0.0.0»__b77a5c561934e089', shapes: POSSIBLE,
    after: /_[a-z-]*_[\da-f]{8}|, ?culture|_(?:neutral|none)_/ },
  { weight: -7, name: "a Windows driver's name", example: 'oem2.inf:5503dd42a9865fae:Frob_Install:«5.0.26.1»:pci', shapes: POSSIBLE,
    before: /\.inf:\S*:|\d\d\/\d{4},/ },
  { weight: -2, name: 'another version close by', example: 'Frob 3.12.1 on Erlang «25.3.42.8»', shapes: SMALL,
    near: /[^\d.:/][1-9]?\d\.\d{1,2}\.\d{1,3}(?:[^\d.:]|\.\D)/ },
  { weight: -1, name: 'a word before it, as a product has', example: 'Frobnicator «2.5.4.3»', shapes: TINY,
    before: /[a-z]\d{0,3}(?:[+),]? |:[ \t]+)|[a-z]\|/ },
  { weight: -1, name: 'a line of a name and it', example: 'frob      «1.2.9.4»', shapes: SMALL_AND_RARE,
    before: /\n[ \t*+-]*[a-z][\w.+-]*[ \t]+/, after: /[ \t]*\n/ },
  { weight: -1, name: 'a title or a sample of code', example: '<h4>«2.3.4.1» Arrays</h4>', shapes: TINY,
    before: /[\w"]>|`|\n/, after: /`|\.? +[a-z<]|<\/(?:code|a|span)/ },
]);

// biome-ignore format: a table
const NUMBERINGS = family('numbering', [
  { weight: -9, name: 'a word for a section', example: 'as section «4.2.1.2» says', shapes: POSSIBLE,
    before: pattern`(?:\xa7|${'section clause paragraph chapter appendix'}s?|${WORD_START}${'sec sect para figure fig table item annex requirement'}\.?)[ _#:(\x60\\&-]*` },
  { weight: -5, name: "a standard's name before it", example: 'see RFC 5280, «4.2.1.2»', shapes: SMALL,
    before: pattern`${WORD_START}(?:${'rfc iso iec ieee ecma posix c c\\+\\+ ts'}[ -]?\d[\d.:-]+\]?(?:[,:]? +|:)|${'see spec standard per cis'} +)[(\[]?` },
  { weight: -8, name: 'a comment that starts with it', example: '// [«27.4.2.3»] state flags', shapes: SMALL_AND_RARE,
    before: /(?:\/\/|\/\*|\n *\*|\n#+)[ \t]+\[/, after: /\]/ },
  { weight: -3, name: 'a comment or a heading that starts with it', example: '// «23.3.44.5» modifiers', shapes: SMALL_AND_RARE,
    before: /(?:[^:]\/\/+|\/\*+|\n[ \t]*\*|\n##+|\n=+)[ \t]+/ },
  { weight: -3, name: 'a title after it', example: '«4.1.5.2» Handling of errors', shapes: TINY,
    before: /\n[ \t#]*|>/, after: /[,:]?[ \t]+(?:[a-z-]{3,}|an?)[ ,]+[a-z(]{2}| <[a-z]| [(-] ?\d{4}-/ },
  { weight: -2, name: 'talk of standards close by', example: 'TCP sections 3.1 and «3.2.2.10»', shapes: TINY,
    near: pattern`[^a-z]${'section rfc oid[^a-z] asn.?1 x.?509'}` },
  { weight: -7, name: 'a numbered heading', example: '«4.1.5.2».  Handling of errors', shapes: SMALL_AND_RARE,
    before: /\n[ \t#*]*|>/, after: /\.[ \t]+[a-z]/ },
  { weight: -9, name: 'a word for an object identifier', example: 'X509 extension «4.2.1.17» is missing', shapes: POSSIBLE,
    before: pattern`(?:${'oid objectid(?:entifier)? object\\sidentifier attributeid governsid syntax'}|${WORD_START}${'extension attribute attributetype objectclass'})[ \t:="'\\.>(]*` },
  { weight: -9, name: 'an LDAP schema', example: "( «2.5.4.3» NAME 'cn' SUP name )", shapes: SMALL,
    before: /\( */, after: / +(?:name|desc|sup) |\n/ },
  { weight: -7, name: 'a correlation vector', example: 'cV = q3ZkR8xYbEuW1n5k.«1.1.2.3»', shapes: POSSIBLE,
    before: /[^a-z\d+/][a-z\d+/]{16}(?:[a-z\d+/]{6})?\./ },
  { weight: -12, name: "the numbers of a drawing's path", example: 'd="M3.1 4.7l2-.5 «1.209.21.21» 0 4z"', shapes: ANY_IPV4,
    before: pattern`\d(?:${PATH_SIGN}\d{0,3}(?:\.\d{1,3})?(?:${PATH_GAP}${PATH_NUMBER}){0,3}${PATH_GAP}|${PATH_GAP}\.)` },
  { weight: -12, name: "a drawing's path goes on", example: 'l1.66-2.019 «1.161.33.74»-1.003 1.407-.52z', shapes: ANY_IPV4,
    before: pattern`[\d ]${PATH_GAP}\.?`, after: pattern`(?:\.\d+)?(?:${PATH_GAP}${PATH_NUMBER}){0,4}${PATH_SIGN}` },
]);

// biome-ignore format: a table
const COLONS = family('code', [
  { weight: -5, name: 'a function that splits or joins text', example: "parts = split '«::»', name", shapes: [BARE_COLONS],
    before: pattern`${'split join partition sep separator delimiter find index(?:of)? contains includes with'}[ (=/]+[a-z]?["'/]` },
  { weight: -5, name: 'a third colon, with no port', example: 'parallel ping --address «::»: a b', shapes: [BARE_COLONS],
    after: /:[^*\d]/ },
  { weight: -5, name: 'a date before it', example: '=INFO REPORT==== 7-Jun-«2015::03:42:28» === connection lost', shapes: ODD_IPV6,
    before: pattern`(?:${MONTHS}|\d[-/.]\d\d)[-/.]` },
  { weight: -3, name: 'a field of a password file', example: 'proxy:x:«1000:1000::»/home/proxy', shapes: ODD_IPV6,
    before: /:/, after: /\/[a-z]/ },
  { weight: -4, name: 'a slice or a generic type before it', example: 'grid[:, «1::2»]', shapes: ODD_IPV6,
    before: /[:.\d], ?|>|&gt;|_/, after: /[\],<)]/ },
]);

export const CUES_AGAINST: readonly Cue[] = [...KEYS, ...PACKAGES, ...PRODUCTS, ...NUMBERINGS, ...COLONS];
