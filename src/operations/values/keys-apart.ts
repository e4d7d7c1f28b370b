/** A reader would drop one of two members with the same key, so a changed one gets `~2`, `~3` and so on. */
export class KeysApart {
  /** Each with the last number that was put after it. */
  private readonly lastNumbers = new Map<unknown, number>();

  /** `keys` are those of the object before any is changed. */
  constructor(keys: Iterable<unknown>) {
    for (const key of keys) this.lastNumbers.set(key, 1);
  }

  /** What must follow a changed key to make it free. */
  suffixFor(wanted: string): string {
    const { lastNumbers } = this;
    let [number, suffix] = [lastNumbers.get(wanted) ?? 1, ''];
    while (lastNumbers.has(wanted + suffix)) suffix = `~${++number}`;
    lastNumbers.set(wanted + suffix, 1).set(wanted, number);
    return suffix;
  }
}
