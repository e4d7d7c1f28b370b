/** As in `.log.1.gz`. */
const EXTENSIONS = /(\.[a-z][a-z\d]*(\.\d+)?)*$/i;

/** Keeps names apart: a later one gets `~2`, `~3` and so on. */
export class TakenNames {
  /** Each with the last number that was put in to keep another apart from it. */
  private readonly lastNumbers = new Map<string, number>();
  private readonly keyOf: (path: string) => string;

  /** Two paths with the same key collide. */
  constructor(keyOf = (path: string): string => path) {
    this.keyOf = keyOf;
  }

  /** Returns a path that was free. It starts with `folder`. */
  take(name: string, folder = ''): string {
    const { lastNumbers, keyOf } = this;
    const wanted = folder + name;
    let [path, number] = [wanted, lastNumbers.get(keyOf(wanted)) ?? 1];
    while (lastNumbers.has(keyOf(path))) path = folder + name.replace(EXTENSIONS, `~${++number}$&`);
    lastNumbers.set(keyOf(path), 1).set(keyOf(wanted), number);
    return path;
  }
}
