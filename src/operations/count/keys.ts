// The keys of `count --by`.

import { quote } from '../../core/address/address.js';
import { type FieldChoice, planFields } from '../../core/fields/names.js';
import { GROUPS } from './labels.js';

export const MINUTES_IN: Readonly<Record<string, number>> = { minute: 1, hour: 60, day: 1440 };
export const NAMED_KEYS = ['address', 'port', ...GROUPS, 'label', ...Object.keys(MINUTES_IN)];
export const MAX_KEYS = 16;
/** The columns of `--seen`. */
export const SEEN_NAMES = ['first', 'last'];

export const isTimeKey = (key: string): boolean => Object.hasOwn(MINUTES_IN, key);
export const isFieldKey = (key: string): boolean => /^\../.test(key);
export const isPlaceKey = (key: string): boolean => /^-?[1-9]\d{0,8}$/.test(key);
/** Such keys join the addresses of a record. */
export const isJoiningKey = (key: string): boolean => isFieldKey(key) || isPlaceKey(key);
export const isAddressKey = (key: string): boolean => key === 'address' || isJoiningKey(key);
export const isKey = (key: string): boolean => NAMED_KEYS.includes(key) || isJoiningKey(key);

export function checkKeys(keys: readonly string[]): void {
  const unknown = keys.find((key) => !isKey(key));
  if (unknown !== undefined)
    throw new RangeError(
      `unknown group ${quote(unknown)}; --by takes ${NAMED_KEYS.join(', ')}, a field as .NAME, and a place on the line such as 1 or -1`,
    );
  const repeated = keys.find((key, index) => keys.indexOf(key) < index);
  if (repeated !== undefined) throw new RangeError(`--by has ${quote(repeated)} twice`);
  // Two times at the end of a saved row must be those of --seen.
  if (keys.filter(isTimeKey).length > 1) throw new RangeError('--by takes only one of minute, hour and day');
  if (keys.length > MAX_KEYS) throw new RangeError(`--by takes ${MAX_KEYS} keys at most`);
}

/** The fields that a scan must tell apart for the keys, and for the user's own choice. */
export function fieldsToScan(keys: readonly string[], chosen: FieldChoice | undefined): FieldChoice | undefined {
  const names = keys.filter(isFieldKey);
  if (names.length === 0) return chosen;
  const choice = planFields([...names, ...(chosen?.patterns.map(({ written }) => written) ?? [])]);
  return { ...choice, keepsOthers: keys.some((key) => isAddressKey(key) && !isFieldKey(key)) };
}
