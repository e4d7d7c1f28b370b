/** Joins code that pushes items to code that pulls them, such as a compressor. It holds one item at a time. */
export class Handoff<Item> {
  private readonly consumed: Promise<void>;
  /** Settles the consumer's wait for an item. */
  private asking: { give(result: IteratorResult<Item>): void; fail(error: Error): void } | undefined;
  /** Ends the producer's wait for the consumer to ask. */
  private wake: (() => void) | undefined;
  private isOver = false;

  constructor(consume: (items: AsyncIterable<Item>) => Promise<void>) {
    const next = (): Promise<IteratorResult<Item>> =>
      new Promise((give, fail) => {
        this.asking = { give, fail };
        this.wake?.();
      });
    const finish = (): void => {
      this.isOver = true;
      this.wake?.();
    };
    this.consumed = consume({ [Symbol.asyncIterator]: () => ({ next }) });
    this.consumed.then(finish, finish);
  }

  /** The item is no longer in use once this has returned. It throws what the consumer has thrown. */
  async put(value: Item): Promise<void> {
    (await this.question())?.give({ done: false, value });
    await this.untilAsked();
    if (this.isOver) await this.consumed;
  }

  async end(): Promise<void> {
    (await this.question())?.give({ done: true, value: undefined });
    await this.consumed;
  }

  /** The consumer meets an error in the place of its next item, and so clears up. */
  async cancel(): Promise<void> {
    (await this.question())?.fail(new Error('cancelled'));
    await this.consumed.catch(() => {});
  }

  private untilAsked(): Promise<void> | undefined {
    if (this.asking !== undefined || this.isOver) return undefined;
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }

  private async question(): Promise<Handoff<Item>['asking']> {
    await this.untilAsked();
    const { asking } = this;
    this.asking = undefined;
    return asking;
  }
}
