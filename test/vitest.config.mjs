import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { PATIENCE_MS } from './support/patience.js';

/** A long file that starts last would run alone. */
class LongFilesFirst extends BaseSequencer {
  async sort(files) {
    const lengthOf = ({ moduleId }) =>
      /test\/(input|integrations|page|cli)\//.test(moduleId) + /sharding|nats/.test(moduleId);
    return (await super.sort(files)).sort((a, b) => lengthOf(b) - lengthOf(a));
  }
}

export default defineConfig({
  resolve: { alias: { '#platform': fileURLToPath(new URL('../src/core/platform/node.ts', import.meta.url)) } },
  test: {
    include: ['test/**/*.test.js'],
    // Most tests wait for other processes, so more workers than cores pay.
    maxWorkers: Math.max(4, availableParallelism()),
    sequence: { sequencer: LongFilesFirst },
    // A worker keeps its process and its modules from one file to the next.
    isolate: false,
    testTimeout: 5 * PATIENCE_MS,
    hookTimeout: PATIENCE_MS,
    expect: { poll: { timeout: PATIENCE_MS, interval: 10 } },
    // The built package is loaded as Node loads it, not through the test transformer.
    server: { deps: { external: [/\/dist\//] } },
  },
});
