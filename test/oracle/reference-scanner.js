// docs/rules.md written plainly, a line at a time, with regular expressions. It shares only the cues with src.
// It leaves out most length limits, which the generated texts stay under.

import { isIPv6, SocketAddress } from 'node:net';
import { startsAssigned, verdictOn } from './reference-evidence.js';

const ESCAPE =
  /\\[nrt]|\\x[\da-fA-F]{2}|\\u[\da-fA-F]{4}|#01[125]|#033|\\0([0-5][0-7]|7[2-7])|\\[bf](?=[\da-fA-F]{4}:)|\[[\d;]*[mK]|%(0[9aAdD]|2[\da-fA-F]|3[a-fA-F]|[46]0|5[b-fB-F]|7[b-eB-E])/g;
const isGroup = (word) => /^[\da-f]{1,4}$/i.test(word);
const isOverlongGroup = (word) => /^[\da-f]{5,23}$/i.test(word);

function numberAt(text, max) {
  const digits = /^(0|[1-9]\d*)(?![a-z\d]|\.\d)/i.exec(text)?.[0];
  return digits !== undefined && Number(digits) <= max ? Number(digits) : undefined;
}

function withAttachments(line, kind, start, end) {
  const text = line.slice(start, end);
  const match = { kind, start, end, text, canonical: canonicalOf(kind, text), outerStart: start, outerEnd: end };
  const opening = (kind === 'ipv6' ? /\[(ipv6:)?$/i : /\[$/).exec(line.slice(0, start));
  if (kind === 'ipv6') attachZone(match, line.slice(end), opening !== null);
  if (opening && line[match.outerEnd] === ']')
    Object.assign(match, { bracketed: true, outerStart: opening.index, outerEnd: match.outerEnd + 1 });

  const mark = line[match.outerEnd];
  const rest = line.slice(match.outerEnd + 1);
  if (mark === ':' || mark === '#' || mark === '.') {
    const port = numberAt(rest, 65535);
    if (port !== undefined && !(mark === '.' && kind !== 'ipvfuture' && text.includes('.') && port < 20))
      match.port = port;
    if (match.port !== undefined) match.outerEnd += 1 + String(port).length;
  } else if (kind !== 'ipvfuture' && !/(\/\/|@)$/.test(line.slice(0, match.outerStart))) {
    attachPrefix(match, line);
  }
  return match;
}

function bitsOf({ kind, text }) {
  const padded = (numbers, radix, width) =>
    numbers.map((number) => Number.parseInt(number, radix).toString(2).padStart(width, '0')).join('');
  const bits = (part) => (part.includes('.') ? padded(part.split('.'), 10, 8) : padded([part], 16, 16));
  const [head, tail = ''] = text.split('::').map((half) => half.split(':').filter(Boolean).map(bits).join(''));
  return head + tail.padStart((kind === 'ipv4' ? 32 : 128) - head.length, '0');
}

function attachPrefix(match, line) {
  const [mark, routeDomain = 0] = /^(?:%(0|[1-9]\d*))?\//.exec(line.slice(match.outerEnd)) ?? [];
  if (mark === undefined || Number(routeDomain) > 65534) return;
  const prefix = numberAt(line.slice(match.outerEnd + mark.length), match.kind === 'ipv4' ? 32 : 128);
  if (prefix === undefined) return;
  const end = match.outerEnd + mark.length + String(prefix).length;
  const [before, after] = [line.slice(0, match.outerStart), line.slice(end)];
  const hasHostBits = bitsOf(match).includes('1', prefix);
  if (/^(\\?\/(?!\d+\.\d+\.\d)|\.[a-z])/i.test(after)) return;
  if (hasHostBits && /^[-_?%](?!\d+\.\d+\.\d)[a-z\d]/i.test(after)) return;
  const isListed = /^[ \t]{0,8}([-*][ \t]{1,8})?$/.test(before) && /^[ \t]{0,8}([,;#"]|$)/.test(after);
  if (hasHostBits && prefix < (match.kind === 'ipv4' ? 8 : 16) && !isListed) return;
  Object.assign(match, { prefix, outerEnd: end });
}

function canonicalOf(kind, text) {
  if (kind === 'ipv4') return text.split('.').map(Number).join('.');
  return kind === 'ipv6' ? new SocketAddress({ address: text, family: 'ipv6' }).address : text.toLowerCase();
}

function attachZone(match, after, isOpen) {
  const uri = isOpen && /^%25((?:[\w~.-]|%[\da-f]{2}){1,64})(?=\])/i.exec(after);
  if (uri) {
    match.zone = Buffer.from(unescape(uri[1]), 'latin1').toString();
    match.outerEnd += uri[0].length;
    return;
  }
  const run = /^%([\w~.-]*)/.exec(after)?.[1] ?? '';
  const zone = run.replace(/[.-]+$/, '');
  if (zone === '' || run.length > 64) return;
  const isScoped = /^(fe[89ab][\da-f]|ff[\da-f]{2}):/.test(match.canonical);
  if (!isScoped && !(isOpen && after[zone.length + 1] === ']') && after.search(ESCAPE) === 0) return;
  match.zone = zone;
  match.outerEnd += zone.length + 1;
}

const FILE_NAME = /\.(gz|bz2|xz|zst|zip|tar|tgz|log|txt|json|csv|xml|pcap|cfg|conf|bak|log\.\d+)$/i;

function followsLoneLetter(match, line) {
  const before = line.slice(0, match.start);
  return /(^|[ \t"'])-[a-z]$/i.test(before) || (/(^|[^a-z\d-])[a-z]$/i.test(before) && match.prefix !== undefined);
}

const isQuad = (parts) => parts.length === 4 && parts.every((octet) => octet.length <= 3 && octet <= 255);
const isUsual = ([a, b]) => Number(a) === 10 || (a >= 32 && (b > 0 || a >= 160 || Number(a) === 127));

function startsWithInterface(parts, before, after) {
  const name = /(::)?[a-z\d]*[a-z]\.$/i.exec(before);
  if (parts.length !== 5 || !name || parts[0].length > 10 || !isQuad(parts.slice(1))) return false;
  if (/nettomedia/i.test(name[0])) return true;
  if (!name[1] && !after.startsWith(' = ')) return false;
  return !isQuad(parts.slice(0, 4)) || (!/udp/i.test(name[0]) && !isUsual(parts) && isUsual(parts.slice(1)));
}

function doubtAfterDots(match, after) {
  if (/^\.(\d+(-[a-z\d-]*)?\.[a-z]|\d*[a-z][a-z\d-]*\.[a-z\d])/i.test(after))
    return FILE_NAME.test(/^(\.[a-z\d][a-z\d-]*)+/i.exec(after)[0]) ? undefined : 'hostname';
  if (/^\.\d+(?![a-z\d])/i.test(after) && match.port === undefined) return 'five-parts';
  return /^[a-z]/i.test(after) ? 'word' : undefined;
}

const firstDoubt = (verdict, edgeDoubt) => (verdict && verdict !== 'unlikely' ? verdict : edgeDoubt || verdict);

function* ipv4Matches(line, plain) {
  for (const { 0: run, index } of plain.matchAll(/\d+(\.\d+)+/g)) {
    const parts = run.split('.');
    const hasInterface = startsWithInterface(parts, line.slice(0, index), line.slice(index + run.length));
    const start = hasInterface ? index + parts.shift().length + 1 : index;
    const octets = parts.slice(0, 4);
    if (parts.length > 5 || !isQuad(octets)) continue;
    const match = withAttachments(line, 'ipv4', start, start + octets.join('.').length);
    const edgeDoubt =
      doubtAfterDots(match, line.slice(match.end)) ||
      (/[a-z]$/i.test(plain.slice(0, start)) && !followsLoneLetter(match, line) && 'word') ||
      (match.text !== match.canonical && 'leading-zeros');
    const doubt = firstDoubt(verdictOn(match, line), edgeDoubt);
    yield doubt ? { ...match, doubt } : match;
  }
}

function isCode({ text }, before, after) {
  if (/[\w\])]\[$/.test(before) && /^\d{0,3}::\d*$/.test(text) && text.length <= 8 && text !== '::1') return true;
  if (text === '::') return false;
  if (/^[\da-f]{1,3}::$/i.test(text)) return !(before.endsWith('"') && after.startsWith('"') && /^\d/.test(text));
  if (/\d/.test(text) || !text.includes('::')) return false;
  return (/[a-f]/.test(text) && /[A-F]/.test(text)) || /[_&*$~!]$/.test(before) || /^[_(<{!;]/.test(after);
}

function spellingDoubt(match, line) {
  if (/^[ \t]{0,8}$/.test(line.slice(0, match.outerStart)) && /^[ \t]{0,8}$/.test(line.slice(match.outerEnd)))
    return undefined;
  const isTime = /^[0-2]\d:\d\d:\d\d(:[\da-f]+)*::(\d{3,})?$/i.test(match.text) && match.prefix === undefined;
  if (/^([\da-f]{2}:){3}/i.test(match.text) && !match.bracketed && (isTime || !match.text.includes('::')))
    return 'hardware-id';
  const isBare = (match.zone ?? match.port ?? match.prefix) === undefined;
  return isBare && isCode(match, line.slice(0, match.start), line.slice(match.end)) ? 'code' : undefined;
}

function ipv6Doubt(match, line) {
  if (match.text.includes('.')) return doubtAfterDots(match, line.slice(match.end));
  return spellingDoubt(match, line) ?? verdictOn(match, line);
}

/** The end of the address in the run that starts at `start`, if it has one. */
function ipv6End(line, start) {
  const rest = line.slice(start);
  const tailed = /^((?:[\da-f]{0,4}:)+\d+)((?:\.\d+){2,})/i.exec(rest);
  if (tailed) {
    const numbers = tailed[2].split('.').slice(1);
    const address = [tailed[1], ...numbers.slice(0, 3)].join('.');
    return numbers.length <= 4 && isIPv6(address) ? start + address.length : undefined;
  }
  let run = /^(?:[\da-f]{0,4}:)*(?:[\da-f]{1,4}(?![a-z\d]))?/i.exec(rest)[0];
  const after = rest.slice(run.length);
  if (/^[\da-f]{5,23}:(:|[\da-f]{1,4}(?![a-z\d]))/i.test(after)) return undefined;
  if (/(^|[^:])::$/.test(run)) {
    if (/^\w/.test(after)) return undefined;
  } else run = run.replace(/:$/, '');
  if (isIPv6(run)) return start + run.length;
  const beforePort = run.replace(/:\d+$/, '');
  return isIPv6(beforePort) && numberAt(rest.slice(beforePort.length + 1), 65535) !== undefined
    ? start + beforePort.length
    : undefined;
}

function ipv6From(line, start, edgeDoubt) {
  let end = ipv6End(line, start);
  if (end === undefined) return undefined;
  const hasPort = /^::1:\d{1,4}$/.test(line.slice(start, end)) && !/^([\]%/]|:\d)/.test(line.slice(end));
  if (hasPort && numberAt(line.slice(start + 4), 65535) >= 20) end = start + 3;
  const match = withAttachments(line, 'ipv6', start, end);
  const doubt = firstDoubt(ipv6Doubt(match, line), edgeDoubt && !followsLoneLetter(match, line) && edgeDoubt);
  return doubt ? { ...match, doubt } : match;
}

const startsInUse = (text) => /^([\da-f]{4}|64:ff9b):/i.test(text) && startsAssigned(text);

const EIGHT_GROUPS = /^[\da-f]{1,4}(:[\da-f]{1,4}){7}(?![a-z\d])/i;

function readsWhole(line, start) {
  const end = ipv6End(line, start);
  return end !== undefined && !(/^:\d/.test(line.slice(end)) && /(^|:)$/.test(line.slice(0, start)));
}

/** The address that follows line numbers, offsets, a time or labels at `start`. */
function ipv6AfterFields(line, start) {
  if (startsInUse(line.slice(start))) {
    return !readsWhole(line, start) && startsInUse(line.slice(start + 5)) ? ipv6From(line, start + 5) : undefined;
  }
  let pseudonym;
  for (let field = start, count = 0; count < 6 && field - start < 20; count++) {
    const [, word] = /^(\d+|[\da-f]{1,4}):/i.exec(line.slice(field)) ?? [];
    if (word === undefined) break;
    const isName = /^[a-f]{2}/i.test(word) && !(EIGHT_GROUPS.test(line.slice(field)) && readsWhole(line, field));
    if (word.length === 4 && /\D/.test(word) && !isName) break;
    field += word.length + 1;
    const rest = line.slice(field);
    const match = startsInUse(rest) || /^::(ffff:|1(?![a-z\d]))/i.test(rest) ? ipv6From(line, field) : undefined;
    if (match) return match;
    const followsNumbers = word.length < 4 && /^[\d:]+$/.test(line.slice(start, field));
    if (followsNumbers && /^(?!0000)[\da-f]{4}:/i.test(rest) && EIGHT_GROUPS.test(rest))
      pseudonym ??= ipv6From(line, field);
  }
  return pseudonym;
}

/** The addresses with clear edges in runs that are too long to be one. */
function* longRunMatches(line, plain, others) {
  const field = String.raw`(?:(?<![a-z\d])[\da-f]{1,4}(?![a-z\d]|\.\d+\.\d))`;
  for (let { 0: run, index } of plain.matchAll(new RegExp(`(?:(?<!\\d\\.)${field})?(?::${field}?)+`, 'gi'))) {
    if (others.some(({ start }) => start >= index && start < index + run.length)) continue;
    if (/^[a-z\d]/i.test(line.slice(index + run.length))) run = run.replace(/:$/, '');
    run = run.replace(/(?<!:):$/, '');
    const end = index + run.length;
    for (let start = index; start < end && run.length <= 140; ) {
      const rest = line.slice(start, end);
      if (!startsInUse(line.slice(start)) && !line.startsWith('0:0:0:0:0:0:0:', start)) {
        start += /^[^:]*:?/.exec(rest)[0].length;
        continue;
      }
      if (line.slice(index, start) === '::' && !/[a-z\d]$/i.test(line.slice(0, index))) break;
      let address = EIGHT_GROUPS.exec(rest)?.[0];
      const further = line.slice(start + address?.length + 1);
      const isLast = line[end] !== ':' && !rest.endsWith(':');
      if (isLast && isIPv6(rest)) address = rest;
      else if (address === undefined) {
        const isBeforePort = line[end] === ':' && !rest.endsWith(':') && numberAt(line.slice(end + 1), 65535) > 9999;
        if (!isBeforePort || !isIPv6(rest)) break;
        address = rest;
      } else if (address !== rest) {
        const second = rest.replace(/^\w+:/, '');
        if (further.startsWith(':') || (startsInUse(second) && EIGHT_GROUPS.test(second))) break;
        const isOneField = !rest.slice(address.length + 1).includes(':');
        const startsAnother = startsInUse(further) || further.startsWith('0:0:0:0:0:0:0:');
        if (!isOneField && numberAt(further, 65535) === undefined && !startsAnother) break;
      }
      yield withAttachments(line, 'ipv6', start, start + address.length);
      start += address.length + 1;
    }
  }
}

function ipv6At(line, runStart) {
  const rest = line.slice(runStart);
  const isPort = /^:::(?!\d+:[\da-f])/i.test(rest) && numberAt(rest.slice(3), 65535) > 1;
  const start = /^:(?!:)|^:::[\da-f]/i.test(rest) && !isPort ? runStart + 1 : runStart;
  return (/^(?!0:0)[\da-f]/i.test(rest) && ipv6AfterFields(line, start)) || ipv6From(line, start);
}

/** A run starts a chain of fields, or follows a label in it. */
function* ipv6Matches(line, plain) {
  for (const { 0: chain, index } of plain.matchAll(/[a-z\d:]+/gi)) {
    const fields = chain.split(':');
    let end = index - 1;
    for (const [number, field] of fields.slice(0, -1).entries()) {
      const start = end + 1;
      end = start + field.length;
      const before = plain.slice(0, start);
      const isLabel =
        field === ''
          ? number === 0 && before.endsWith('_')
          : !isGroup(field) || (/^\d{1,3}$/.test(field) && /\d\.$/.test(before));
      if (!isLabel) {
        if (number === 0) yield ipv6At(line, start);
        continue;
      }
      const previous = fields[number - 1];
      const numbered = number > 0 && /^\d{5,}$/.test(field) && ipv6AfterFields(line, start);
      if (numbered) {
        yield numbered;
        continue;
      }
      if (isOverlongGroup(field) && number > 0 && (isGroup(previous) || (previous === '' && number > 1))) continue;
      const next = fields[number + 1];
      const hidesGroup =
        /[a-z](\d[\da-f]{3}|[\da-f]{3}\d)$/i.test(field) && next !== '' && (next.length < 4 || field.length === 5);
      const startsLater = startsInUse(line.slice(end + 1)) && !startsInUse(line.slice(end - 4));
      const touched = hidesGroup && !startsLater ? ipv6From(line, end - 4, 'word') : undefined;
      if (touched) yield touched;
      else if (!/^:(?!:)/.test(line.slice(end + 1))) yield ipv6At(line, end + 1);
    }
  }
}

function* futureMatches(line) {
  for (const { 1: text, index } of line.matchAll(/(?<=(?:\/\/|@)\[)(v[\da-f]+\.[\w~.!$&'()*+,;=:-]+)\]/gi)) {
    if (text.length <= 64) yield withAttachments(line, 'ipvfuture', index, index + text.length);
  }
}

/** All matches of an ASCII or Latin-1 text, doubtful ones included. */
export function referenceScan(text) {
  const matches = [];
  let line = 0;
  for (const { 1: content, index: offset } of text.matchAll(/([^\r\n]*)(\r\n|\r|\n|$)/g)) {
    line++;
    const plain = content.replace(ESCAPE, (sequence) => '\x01'.repeat(sequence.length));
    const ipv6 = [...ipv6Matches(content, plain)].filter(Boolean);
    const found = [
      ...futureMatches(content),
      ...ipv6,
      ...longRunMatches(content, plain, ipv6),
      ...ipv4Matches(content, plain),
    ];
    let taken = 0;
    for (const match of found.filter(Boolean).sort((a, b) => a.start - b.start)) {
      if (match.start < taken) continue;
      taken = match.end;
      for (const key of ['start', 'end', 'outerStart', 'outerEnd']) match[key] += offset;
      matches.push({ ...match, line });
    }
  }
  return matches;
}
