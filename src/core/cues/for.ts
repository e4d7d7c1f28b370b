// Cues for an address.

import { DECIDES } from '../../kernel/rules/cue-layout.js';
import { BARE_COLONS } from '../../kernel/rules/shapes.js';
import { ANY_IPV4, ANY_VALUE, type Cue, NUMBER_END, ODD_IPV6, POSSIBLE, pattern, QUAD, WORD_START } from './cue.js';

/** Between a key and its value, which may be the first of a list. */
const JOINER = /(?:e?s|v?[46]|\d)?(?:\(e?s\))?[ \t:="'\\.>([<{/_-]*/;
const ADDRESS_KEYS = pattern`${'addr address gateway nexthop nameserver neighbou?r subnet netmask hostname forwarded.for router.?id'}|(?:${WORD_START}|${'src dst source dest client server remote local host peer nat real public private'})ip|${WORD_START}${'src dst inet [rl]?host gw [rl]ip via hop mask cidr area'}|[^zhtpl]ip"?[:=]`;
const PARTY_WORDS = `client server source dest destination peer remote local proxy relay origin target node router route
  network net dns ntp listen bind ping traceroute nat interface endpoint connect connected connection unknown localhost
  ban unban banned block blocked blocking deny denied allow permit drop reject accept direct helo ehlo nbr rid end-point designates prefix`;
const COMMANDS = `nc ncat netcat telnet ssh s?ftp mtr tracert tracepath [fh]?ping6? arping whois dig nslookup nmap iperf3? ntpdate`;
const NETWORK_WORDS = `tcp udp icmp sshd? dns dhcp[a-z]* bgp ospf arp vlan eth ethernet ports? ping routes? router
  packets? firewall permit deny login logon ip ipv[46] inet addr address(?:es)? gateway subnet connect(?:ed|ion|ing)? listen(?:ing)?
  socket bind peer neighbou?r proxy nameserver tunnel localhost traceroute hops`;
const VALUES = [...ANY_IPV4, ...ODD_IPV6];

// biome-ignore format: a table
const ATTACHMENTS: readonly Cue[] = [
  { weight: 30, name: 'it is alone on its line', example: '«2.5.4.3»', shapes: VALUES,
    before: /\n[ \t]{0,8}/, after: /[ \t]{0,8}\n/ },
  { weight: 14, name: 'a port', example: 'upstream «2.5.4.3» port 8080', shapes: ANY_VALUE,
    after: pattern`(?:\]?[:#]|,? port[ =:]+)\d{1,5}${NUMBER_END}` },
  { weight: 9, name: 'a prefix length or a zone', example: 'announce «5.9.12.0»/24', shapes: ANY_VALUE,
    after: pattern`/\d{1,5}${NUMBER_END}|%[a-z]+\d` },
  { weight: 8, name: 'a netmask after it', example: 'frob-«2.5.4.0» 255.255.255.0', shapes: ANY_IPV4,
    after: /[ \t/|,]+(?:(?:net)?mask )?(?:255\.\d+\.\d|0\.0\.\d+\.255)/ },
  { weight: 4, name: 'brackets', example: 'frob[«2.5.4.3»]', shapes: VALUES,
    before: /\[/, after: /\]/ },
  { weight: 10, name: "a URL's host", example: 'http://«5.9.12.7»/frob-1.2.3.jar', shapes: ANY_VALUE,
    before: /:(?:\\?\/){2}(?:[\w.:%-]+@)?\[?|[ "']\\\\/ },
  { weight: 2, name: 'a login before it', example: 'upgrade root@«5.9.112.7»', shapes: VALUES,
    before: /\w@/ },
  { weight: 4, name: 'one end of a range or a flow', example: '«2.5.4.3»-5.9.12.20', shapes: ANY_IPV4,
    after: pattern`(?:-|(?:\.\d+)? > )${QUAD}` },
  { weight: 4, name: 'the other end of a range or a flow', example: '5.9.12.1-«2.5.4.3»', shapes: ANY_IPV4,
    before: pattern`${QUAD}(?:-|(?:\.\d+)? > )` },
];

// biome-ignore format: a table
const WORDS: readonly Cue[] = [
  { weight: DECIDES, name: 'its own key names an address', example: 'src=«0.9.7.1» got version 1.2.3 in the upgrade of section A', shapes: POSSIBLE,
    before: pattern`(?:[^a-z]${'ip src dst'}|addr|address)(?:\\?" ?: ?\[?\\?"|="?)`, after: /[\\" \t,\n]/ },
  { weight: DECIDES, name: 'the first field of an access log', example: '«0.9.7.1» - - [upgrade to version 1.2.3, section A](#x)', shapes: POSSIBLE,
    before: /\n/, after: / - - \[/ },
  { weight: 9, name: 'an address key', example: 'gateway «2.5.4.3»-1', shapes: ANY_VALUE,
    before: pattern`${ADDRESS_KEYS}${JOINER}` },
  { weight: 3, name: 'a word for a party to a connection', example: 'client «4.7.2.0» timed out', shapes: VALUES,
    before: pattern`${WORD_START}${PARTY_WORDS}${JOINER}(?:is )?` },
  { weight: 4, name: "a network command's operand", example: 'whois «5.9.10.12»', shapes: VALUES,
    before: pattern`${WORD_START}${COMMANDS}(?: -[a-z\d]{1,4}(?: \d+)?)* +` },
  { weight: 3, name: '"from" before it', example: 'Failed password for root from «4.7.2.0»', shapes: VALUES,
    before: pattern`${WORD_START}from[ :=/"'(<]+` },
  { weight: 1, name: 'a preposition before it', example: 'sent to «3.5.1.2»', shapes: VALUES,
    before: pattern`${WORD_START}${'to on at by for de'} +` },
  { weight: 4, name: 'a host before it', example: 'PING example.com («2.5.4.3»)', shapes: VALUES,
    before: pattern`(?:[a-z\d]\.${'com net org edu gov info local lan home internal [a-z][a-z]'}|[^\d.]${QUAD})\.?(?: \(\[?|[ \t]+)` },
  { weight: 3, name: "a host's name, and it in parentheses", example: 'upgraded host gate («18.2.47.9»)', shapes: VALUES,
    before: pattern`${WORD_START}${'host for from to user'} [\w.-]+ \(` },
  { weight: 3, name: 'what a probe tells of a host', example: 'gate («2.5.4.3»)  is up, and pings a router', shapes: VALUES,
    after: /\)? +(?:is (?:up|down|alive|unreach)|[\d.]+ ?ms|at [(\da-f][\da-fi][:n])/ },
  { weight: 2, name: "a device's labelled field", example: '  Far-end id: «4.7.2.0»', shapes: VALUES,
    before: /[ _-](?:id|url)(?: is |"? ?[:=] *"?)|\n[ \t]+[a-z-]+(?: [a-z-]+)+ *: +/ },
  { weight: 5, name: "an SNMP object's index", example: 'udpLocalPort.«5.9.100.7».161 = 161', shapes: ANY_IPV4,
    before: /(?:ip|tcp|udp|bgp|ospf)(?:local|conn|peer|route|nbr|if|ad|net)[a-z]*\./ },
  { weight: 7, name: 'a DNS record', example: 'example.com. 300 IN A «4.7.2.0»', shapes: VALUES,
    before: /[ \t](?:in[ \t]+a|aaaa)[ \t]+/ },
  { weight: 10, name: "a user's name before it", example: 'invalid user version «5.9.12.7»', shapes: VALUES,
    before: pattern`${WORD_START}user \S+ ` },
  { weight: 2, name: "a line's first field", example: '«4.7.2.0» up', shapes: VALUES,
    before: /\n[ \t]*/, after: /[ \t,|]/ },
  { weight: 3, name: "a syslog line's host", example: 'Mar  4 09:41:07 «2.5.4.3» frobd: up', shapes: VALUES,
    before: /\d\d:\d\d:\d\d(?:[.,]\d+)?(?:z|[+-]\d\d:?\d\d| [a-z]{3})?[ \t]+/ },
  { weight: 1, name: 'a column of numbers after it', example: '«2.5.4.3» 443 frob', shapes: VALUES,
    after: /\)?[ \t]+\d+(?:[ \t]|\.\d+ ms)/ },
  { weight: 10, name: "an access log's client", example: 'upgrade.log: «5.9.12.7» - - [04/Mar/2026:09:41:07 +0000]', shapes: VALUES,
    after: / - \S+ \[| "(?:get|post|head|put) / },
];

// biome-ignore format: a table
const COLONS: readonly Cue[] = [
  { weight: 10, name: 'an assignment, or a preposition', example: 'bind=«::»', shapes: [BARE_COLONS],
    before: pattern`=[ \t]{0,8}|${WORD_START}${'on via from to'}[ \t]{1,8}`, after: /[ \t\n,;"')]/ },
  { weight: 7, name: 'a colon before it', example: 'Default: «::»', shapes: [BARE_COLONS],
    before: /:[ \t]{0,8}/, after: /[ \t\n,;"')]/ },
  { weight: 10, name: 'a quoted value of a key', example: '"any": "«::»"', shapes: [BARE_COLONS],
    before: /[\w"'] ?: ?\\?["']|\w=\\?["']|\d\d,"/, after: /\\?["']/ },
  { weight: 7, name: 'quotes', example: '"«::»"', shapes: [BARE_COLONS],
    before: /["'(`]/, after: /\\?["'),;`\n]/ },
  { weight: 5, name: "IPv4's unspecified address close by", example: 'any of 0.0.0.0 / «::»', shapes: [BARE_COLONS],
    near: /[^\d.]0\.0\.0\.0[^\d.:]/ },
  { weight: 10, name: 'a field of its own', example: 'a,«::»,b', shapes: [BARE_COLONS],
    before: /[,;|\n]/, after: /\\?["'),;|\n]/ },
  { weight: 10, name: "an element's text", example: '<any>«::»</any>', shapes: [BARE_COLONS],
    before: />/, after: /<\// },
  { weight: 16, name: 'brackets, any port, or a protocol', example: '[«::»]', shapes: [BARE_COLONS],
    after: /\]|:\*| port[^a-z\d]|%\w| (?:udp|tcp)6? \d/ },
  { weight: 10, name: "a table's cell", example: 'x\t«::»\ty', shapes: [BARE_COLONS],
    before: /[ \t\n]/, after: /\t|[ \t]{2}/ },
  { weight: 10, name: "a table's last cell", example: 'x   «::»', shapes: [BARE_COLONS],
    before: /\S(?:\t|[ \t]{2,})/, after: / ?\n/ },
];

// biome-ignore format: a table
const NEIGHBOURS: readonly Cue[] = [
  { weight: 2, name: 'a sure address close by', example: '203.0.113.7 asks «5.9.12.7» has an old version', shapes: ANY_VALUE,
    near: /[^\d.](?:(?:3[2-9]|[4-9]\d|[12]\d\d|10)\.\d+\.\d+\.\d|0\.0\.0\.0)|[^a-z\d](?:(?:2[\da-f]|f[cdef])[\da-f]{2}:[\da-f]*:[\da-f]|::1[^a-z\d])/ },
  { weight: 1, name: 'four more dotted numbers close by', example: 'try «5.9.12.7» or 5.9.12.8', shapes: VALUES,
    near: /[^\d.]\d+\.\d+\.\d+\.\d/ },
  { weight: 2, name: 'a MAC address or a request close by', example: '00:00:5e:00:53:2a, «0.9.7.1», has an old version', shapes: VALUES,
    near: /[^a-z\d](?:(?:[\da-f]{1,2}:){5}|(?:[\da-f]{4}\.){2}|(?:get|post|put|head) \/)/ },
  { weight: 2, name: 'talk of networks close by', example: 'tcp frob «4.7.2.0»', shapes: ANY_VALUE,
    near: pattern`[^a-z]${NETWORK_WORDS}[^a-z]` },
];

export const CUES_FOR: readonly Cue[] = [...ATTACHMENTS, ...WORDS, ...COLONS, ...NEIGHBOURS];
