// Keeps the keys of one object apart as they pass. Of two that have become equal, the later gets a number, from 2 on.

/** No more keys of one object are remembered. Each further changed one gets a number whether it needs one or not. */
const MAX_KEYS = 1_000_000;

export class Keys {
  /** The keys before the first changed one. Most objects have no other, and so need no look-up. */
  private readonly unchanged: string[] = [];
  private known: { suffixes: Map<string, string>; lastNumbers: Map<string, number> } | undefined;
  private overflow = MAX_KEYS;

  get hasChanged(): boolean {
    return this.known !== undefined;
  }

  suffixOfUnchanged(key: string, mark: string): string {
    if (this.known !== undefined) return this.suffixOf(key, key, mark);
    if (this.unchanged.length < MAX_KEYS) this.unchanged.push(key);
    return '';
  }

  /** A key that comes again gets the same suffix. */
  suffixOf(original: string, changed: string, mark: string): string {
    this.known ??= { suffixes: new Map(), lastNumbers: new Map() };
    for (const key of this.unchanged.splice(0)) this.suffixOf(key, key, mark);
    const { suffixes, lastNumbers } = this.known;
    // YAML may write a token with either kind of brackets.
    const [id, name] = [`${original}\n${changed}`, withRoundBrackets(changed)];
    let suffix = suffixes.get(id);
    if (suffix !== undefined) return suffix;
    if (suffixes.size >= MAX_KEYS) return original === changed && !lastNumbers.has(name) ? '' : mark + ++this.overflow;
    let number = lastNumbers.get(name) ?? 1;
    for (suffix = ''; lastNumbers.has(name + suffix); ) suffix = mark + ++number;
    lastNumbers.set(name + suffix, 1).set(name, number);
    suffixes.set(id, suffix);
    return suffix;
  }
}

export const withRoundBrackets = (text: string): string => text.replaceAll('[', '(').replaceAll(']', ')');
