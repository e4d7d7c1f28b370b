/** The limit on every wait. It is there to end a test that has failed, so a busy machine must stay far below it. */
export const PATIENCE_MS = 120_000;
