// Configuration files: every word that is an entry, whatever the rule does with it.

import { ExtentGuard } from './beside.js';
import { addField, addFields, isEntry, linesOf, looksLikeEntry } from './fields.js';
import { type Reading, refusal } from './reader.js';

const ACL_WORDS = 'ip|ipv[46]|tcp|udp|icmp|igmp|gre|esp|ahp?|ospf|eigrp|pim|sctp|host|any[46]?|object(?:-group)?';

/** Statements that show a file to be for nginx, ipset, nftables, Apache, iptables, Cisco or TCP wrappers. */
export const CONFIGURATION = new RegExp(
  `^[ \\t]*(?![ \\t])(?:${[
    String.raw`(?:[^#\r\n]*[{;][ \t]*)?(?:deny|allow|set_real_ip_from)[ \t]+[^\s;]+[ \t]*;`,
    String.raw`(?:geo|map|table|set)[ \t][^\r\n]*\{`,
    String.raw`(?:ipset[ \t]+)?(?:create|add)[ \t]+\S+[ \t]+(?:(?:hash|bitmap):|[\da-f]*[.:])`,
    String.raw`(?:nft[ \t]+)?add[ \t]+element[ \t]`,
    String.raw`(?:define[ \t]+\w+|elements)[ \t]*=`,
    String.raw`(?:deny|allow)[ \t]+(?:from[ \t]+)?[\da-f]*[.:]|require[ \t]+(?:not[ \t]+)?ip[ \t]`,
    String.raw`(?:ip6?tables[ \t]+)?-[AI][ \t]`,
    String.raw`(?:ip(?:v6)?[ \t]+)?(?:access|prefix)-list[ \t]+\S+[ \t]+(?:\S+[ \t]+){0,2}(?:permit|deny)[ \t]`,
    String.raw`(?:\d+[ \t]+)?(?:permit|deny)[ \t]+(?:(?:${ACL_WORDS})[ \t]|\d+\.)`,
    String.raw`(?:ALL|sshd)[ \t]*:[ \t]*[\d[][^\r\n-]*$`,
  ].join('|')})`,
  'im',
);
/** These name the machine's own addresses, or a set's bounds. */
const OTHER_STATEMENT = /^(?:listen|server|server_name|resolver|\w+_pass|proxy\w*|(?:ipset\s+)?create)\s/i;
/** The place of an entry, where any other word is a damaged one. */
const ENTRY_PLACE =
  /^(?:(?:deny|allow)(?:\s+from)?|set_real_ip_from|(?:ipset\s+)?add\s+(?!(?:element|table|set|chain|rule|map)\s)\S+)\s+(?!all$|unix:)([^\s,]+)(?![^\s,]|\S*=)/i;
const REMARK = /\bcomment(?:\s+--comment)?[\s=]+(?:"[^"]*"|\S+)|(?:#|^\s*!|(?:^|\s)(?:remark|description)\s).*/g;
const ACL_RULE = new RegExp(
  String.raw`(?:^|\s)permit\s|^\d+\s+deny\s|^(?=(.*?-list\s))\1.*\sdeny\s|^deny\s+(?:${ACL_WORDS})(?:\s|$)`,
  'i',
);
/** An access list's long forms of `any`, and of `host`. */
const ANY_OR_HOST = /\s0\.0\.0\.0\s+255\.255\.255\.255|(?<=\.\d{1,3})(?:\s+|\/)0\.0\.0\.0(?!\S)/g;

const APACHE_RULE = /^(?:(?:deny|allow)\s+from|require\s+(?:not\s+)?ip)\s/i;

/** To Apache, the first octets alone name a network. */
const withAllOctets = (rule: string): string =>
  rule.replace(
    /(?<=\s)(\d{1,3}(?:\.\d{1,3}){0,2})\.?(?!\S)/g,
    (_, first: string) => first + '.*'.repeat(4 - first.split('.').length),
  );

export function readConfiguration(text: string, reading: Reading): void {
  const guard = new ExtentGuard(reading);
  let depth = 0;
  let last: [line: number, text: string] = [1, ''];
  for (last of linesOf(text)) {
    const [line, written] = last;
    const code = written.replace(REMARK, '');
    reading.sink.label?.(
      written.match(REMARK)?.[0].replace(/^\s*(?:comment(?:\s+--comment)?[\s=]+|(?:remark|description)\s)/, '') ?? '',
    );
    depth += code.split('{').length - code.split('}').length;
    const isInBraces = depth + code.indexOf('{') >= 0;
    for (const part of code.split(/[;{}]/).map((piece) => piece.trim())) {
      const statement = APACHE_RULE.test(part) ? withAllOctets(part) : part;
      if (OTHER_STATEMENT.test(statement)) continue;
      const isAcl = ACL_RULE.test(statement);
      const place = isAcl ? undefined : ENTRY_PLACE.exec(statement)?.[1].replace(/^["']|["']$/g, '');
      if (place !== undefined && !isEntry(place)) addField(reading, line, place);
      const words = (isAcl ? statement.replace(ANY_OR_HOST, ' ') : statement)
        .replace(/(?<=\w)\s+-\s+(?=\w)/g, '-')
        .split(/[\s,="']+/);
      // Inside braces, nftables has nothing but entries between commas.
      const isMeant = (word: string): boolean =>
        isEntry(word) || looksLikeEntry(word) || (isInBraces && /^\d+\.\d+\.\d*$/.test(word));
      addFields(reading, line, words.filter(isMeant));
      const first = words.findIndex(isMeant);
      if (first >= 0 && !isAcl && /^\d+$/.test(words[first + 1]))
        guard.see(line, words[first], [{ text: words[first] }, { text: words[first + 1] }], 0);
    }
  }
  guard.end();
  if (depth > 0) throw refusal(reading, ...last, 'a "{" is never closed, so the file is cut short');
}
