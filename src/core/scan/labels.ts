// The names of the numbers in rows.ts.

export const KINDS = ['ipv4', 'ipv6', 'ipvfuture', 'domain', 'email', 'url', 'mac'] as const;

export const DOUBTS = [
  undefined,
  'version',
  'hardware-id',
  'code',
  'hostname',
  'five-parts',
  'word',
  'leading-zeros',
  'unknown-tld',
  'numbering',
  'unlikely',
  'long-run',
  'chance',
  'partial',
] as const;

export const FORMS = [
  undefined,
  'legacy',
  'defanged',
  'percent-encoded',
  'reverse-dns',
  'dashed',
  'escaped',
  'quoted-printable',
  'tuple',
  'hex',
  'ftp',
  'joined',
  'cut',
] as const;
