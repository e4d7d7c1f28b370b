// The names of the numbers in rows.ts.

export const KINDS = ['ipv4', 'ipv6', 'ipvfuture'] as const;

export const DOUBTS = [
  undefined,
  'version',
  'hardware-id',
  'code',
  'hostname',
  'five-parts',
  'word',
  'leading-zeros',
] as const;
