import { existsSync, statSync } from 'node:fs';
import { decodeText } from '../../core/bytes/encoding.js';
import { InputError } from '../../files/errors.js';
import { KEY_TEXT, readKey } from '../../operations/rewrite/key.js';
import { maskWarning } from '../../operations/rewrite/mask-warning.js';
import type { RedactOptions } from '../../operations/rewrite/redaction.js';
import { warn } from '../output.js';
import { readWholeFile } from './files.js';
import { type MATCH_OPTIONS, MAX_DISTINCT_OPTION, parsePrefixLengths, scanOptionsFrom } from './scan.js';
import { needsDatabase } from './sets.js';
import { type OptionValues, UsageError } from './table.js';

export const KEY_OPTIONS = {
  'key-file': { value: 'FILE', help: 'the key, as ipsift keygen makes it' },
  map: { value: 'FILE', help: 'the private file that keeps the numbers or stand-ins from run to run' },
  sure: { help: 'leave every doubtful match alone' },
} as const;

export const REDACT_OPTIONS = {
  domain: { value: 'NAMES', repeatable: true, help: 'also hide these domains, and every name under them' },
  text: { value: 'TEXT', help: 'what to put in the place of an address (default [IP])' },
  numbered: { help: 'write [IP-1], [IP-2]… by value, in order of first appearance' },
  'stand-in': { help: 'number the values as addresses, from 198.18.0.1 and 2001:db8::1 on' },
  mask: { value: 'V4,V6', help: 'keep so many leading bits, such as 24,48' },
  'mask-char': { value: 'C', help: 'with --mask, write this for each hidden octet or group: 203.0.x.x' },
  hash: { help: 'replace each address by a one-way token; needs --key-file' },
  pseudonym: { help: 'replace each address by its pseudonym; needs --key-file' },
  ...KEY_OPTIONS,
  ...MAX_DISTINCT_OPTION,
} as const;

/** A key that was given in the place of a path would be shown in "no such file". */
function refuseKeyArguments(args: readonly (string | undefined)[]): void {
  if (args.some((arg) => arg !== undefined && KEY_TEXT.test(arg.trim()) && !existsSync(arg))) {
    throw new UsageError('a key is never taken as an argument: put it in a file, and name that with --key-file');
  }
}

function readKeyFile(path: string): Uint8Array {
  const bytes = readWholeFile(path);
  try {
    return readKey(decodeText(bytes));
  } catch (error) {
    throw new InputError(path, error);
  }
}

function isKeyFile(path: string): boolean {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size < 1024 && readKeyFile(path).length > 0;
  } catch {
    return false;
  }
}

export async function redactOptionsFrom(
  values: OptionValues<typeof REDACT_OPTIONS & typeof MATCH_OPTIONS>,
  operands: readonly string[],
  hides = true,
): Promise<RedactOptions> {
  const keyFile = values['key-file'];
  refuseKeyArguments([keyFile, ...operands, ...(values.key ?? [])]);
  // Taken as a word, the name of a key file would let every address through.
  if (values.key?.some(isKeyFile))
    throw new UsageError('--key takes words such as src; a key file goes with --pseudonym --key-file');
  if (values.all && values.sure) throw new UsageError('--all and --sure cannot be combined');
  if (values.pseudonym && keyFile === undefined) throw new UsageError('pseudonyms need --key-file');
  if (values.hash && keyFile === undefined) throw new UsageError('--hash needs --key-file');
  if (values.hash && values.pseudonym) throw new UsageError('--hash and --pseudonym cannot be combined');
  if (!values.pseudonym && !values.hash && keyFile !== undefined)
    throw new UsageError('--key-file needs --pseudonym or --hash');
  if (values.map === '' || values.map === '-') throw new UsageError('--map needs the path of a file');
  const matching = await scanOptionsFrom({ ...values, 'two-pass': undefined }, hides);
  if (values.mmdb && !needsDatabase(matching)) throw new UsageError('--mmdb needs a set with a country or an AS here');
  const mask = values.mask === undefined ? undefined : parsePrefixLengths('--mask', values.mask, 48);
  const warning = mask && maskWarning(mask, matching.family);
  if (warning !== undefined) warn(`--mask ${values.mask} ${warning}`);
  return {
    ...matching,
    doubtful: values.sure ? false : values.all,
    domain: values.domain,
    text: values.text,
    numbered: values.numbered,
    standIn: values['stand-in'],
    map: values.map,
    hash: values.hash,
    maskChar: values['mask-char'],
    mask,
    key: keyFile === undefined ? undefined : readKeyFile(keyFile),
  };
}
