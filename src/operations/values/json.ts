/** `JSON.stringify`, but a BigInt is written as its digits. */
export function toJson(event: unknown): string {
  let mark = '';
  const json = JSON.stringify(event, (_key, value: unknown) => {
    if (typeof value !== 'bigint') return value;
    mark ||= `bigint${Math.random().toString(36).slice(2)}`;
    return mark + value;
  });
  return mark ? json.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1') : json;
}
