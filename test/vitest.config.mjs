import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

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
    testTimeout: 120_000,
    // The built package is loaded as Node loads it, not through the test transformer.
    server: { deps: { external: [/\/dist\//] } },
  },
});
