import { badArgument, CODES, withCode } from '../../core/errors.js';

/** `JSON.stringify`, but a BigInt is written as its digits. */
export function toJson(event: unknown): string {
  let mark = '';
  let json: string | undefined;
  try {
    json = JSON.stringify(event, (_key, value: unknown) => {
      if (typeof value !== 'bigint') return value;
      mark ||= `bigint${Math.random().toString(36).slice(2)}`;
      return mark + value;
    });
  } catch (error) {
    // The engine's errors, for a cycle or too many levels, have no code.
    throw error instanceof Error && !('code' in error) ? withCode(CODES.badInput, error) : error;
  }
  if (json === undefined) throw badArgument(`an item of type ${typeof event} has no JSON`);
  return mark ? json.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1') : json;
}
