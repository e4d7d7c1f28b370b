// The options that choose what is matched. They mean the same in every command.

import type { ScanOptions } from '../scan/options.js';
import type { OptionValues } from './options.js';

export const MATCH_OPTIONS = {
  all: { help: 'include doubtful matches, such as versions' },
  ipv4: { short: '4', help: 'IPv4 only' },
  ipv6: { short: '6', help: 'IPv6 only' },
} as const;

export const STYLE_OPTION = {
  style: { value: 'STYLE', help: 'rfc5952 (default), draft, expanded, uri or source' },
} as const;

export const PREFIX_OPTIONS = {
  'with-filename': { short: 'H', help: 'start each line with the file name' },
  'line-number': { short: 'n', help: 'start each line with the line number' },
  'byte-offset': { short: 'b', help: 'start each line with the byte offset' },
} as const;

export function scanOptionsFrom(values: OptionValues<typeof MATCH_OPTIONS & typeof STYLE_OPTION>): ScanOptions {
  return {
    style: values.style as ScanOptions['style'],
    family: values.ipv4 === values.ipv6 ? undefined : values.ipv4 ? 4 : 6,
    doubtful: values.all,
  };
}
