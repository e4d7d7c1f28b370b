/** How often something has stood in each slot. */
export type SlotCounts = Map<number, number>;

/** Plain data, so that it can go to another thread. Its sums do not depend on how the file is cut. */
export interface FileEvidence {
  firmCount: number;
  /** For each IPv4 value that a version could have, a bit for each way in which it is judged. */
  readonly values: Map<number, number>;
  readonly firmSlots: SlotCounts;
  readonly doubtedSlots: SlotCounts;
  /** The signs that the file holds versions or sections, once they are counted. */
  signs?: number;
}
