const octet = '(?:25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])';
const ipv4 = `${octet}(?:\\.${octet}){3}`;
const group = '[0-9a-fA-F]{1,4}';
const last32 = `(?:${ipv4}|${group}:${group})`;
const upTo = (count) => (count === 0 ? '' : `(?:${count > 1 ? `(?:${group}:){0,${count - 1}}` : ''}${group})?`);
const elided = [0, 1, 2, 3, 4, 5].map(
  (before) => `${upTo(before)}::${before < 5 ? `(?:${group}:){${5 - before}}` : ''}${last32}`,
);

/** Valid IPv4 and IPv6, by the draft's grammar. */
export const PATTERN = [
  `\\b${ipv4}\\b`,
  `(?:${group}:){6}${last32}`,
  ...elided,
  `${upTo(6)}::${group}`,
  `${upTo(7)}::`,
].join('|');
/** ripgrep with that pattern, as the start of a shell line. */
export const RIPGREP = `rg --no-config --no-unicode -e '${PATTERN}'`;
