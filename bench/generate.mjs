// Seeded logs for the benchmark: the same bytes on every machine.

/** A 32-bit linear congruential generator; `below(n)` uses its high bits, which are the good ones. */
export function seededRandom(seed) {
  let state = seed;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  return { below, pick: (items) => items[below(items.length)] };
}

const pad = (number) => String(number).padStart(2, '0');
const time = ({ below }) =>
  `2026-03-${pad(1 + below(28))}T${pad(below(24))}:${pad(below(60))}:${pad(below(60))}.${100 + below(900)}Z`;
const hex = ({ below }) => below(65536).toString(16);
const mac = ({ below }) => Array.from({ length: 6 }, () => (256 + below(256)).toString(16).slice(1)).join(':');
export const ipv4 = ({ below }) => `${1 + below(223)}.${below(256)}.${below(256)}.${1 + below(254)}`;

export function ipv6(random) {
  const groups = (count) => Array.from({ length: count }, () => hex(random)).join(':');
  return random.pick([
    () => `2001:db8:${groups(6)}`,
    () => `2001:db8:${groups(2)}::${groups(1)}`,
    () => `fe80::${groups(4)}`,
    () => `2001:db8::${groups(2)}`,
  ])();
}

function quietLine(random) {
  const message = random.pick([
    () =>
      `org.example.store.BlockCache: evicted ${random.below(5000)} entries in ${random.below(900)}.${random.below(10)} ms`,
    () =>
      `link up on eth${random.below(4)}, hardware address ${mac(random)}, driver 5.${random.below(20)}.${random.below(9)}`,
    () =>
      `request ${hex(random)}${hex(random)}-${hex(random)} finished: GET /api/v2/items/${random.below(1e6)} status=200`,
    () => `scheduler: task ${random.below(1e5)} of stage ${random.below(90)} moved from PENDING to RUNNING`,
  ])();
  return `${time(random)} INFO [worker-${random.below(16)}] ${message}`;
}

const loginLine = (random, address) =>
  `${time(random)} gate sshd[${random.below(32768)}]: Failed password for user${random.below(500)} from ${address} port ${1024 + random.below(60000)} ssh2`;
const flowLine = (random, from, to) =>
  `${time(random)} fw ACCEPT proto=tcp src=${from} dst=${to}:443 bytes=${random.below(1e5)}`;

const LINES = {
  sparse: (random) => (random.below(20) === 0 ? loginLine(random, ipv4(random)) : quietLine(random)),
  'dense IPv4': (random) => flowLine(random, ipv4(random), ipv4(random)),
  'dense IPv6': (random) => flowLine(random, ipv6(random), `[${ipv6(random)}]`),
  'no addresses': quietLine,
};
export const GENERATED_LOGS = Object.keys(LINES);

/** About `size` bytes of whole lines. */
export function generateLog(name, size) {
  const random = seededRandom(1);
  const lines = [];
  for (let length = 0; length < size; length += lines.at(-1).length) lines.push(`${LINES[name](random)}\n`);
  return Buffer.from(lines.join(''));
}

/** Texts that, repeated, give the scanner the most work for each byte. */
export const WORST_CASES = ['1.', ':', 'a:', '1', '1.1.1.1 ', '::1 '];
