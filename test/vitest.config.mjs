import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: { alias: { '#platform': fileURLToPath(new URL('../src/platform/node.ts', import.meta.url)) } },
  test: {
    include: ['test/**/*.test.js'],
    // Most tests wait for other processes, so more workers than cores pay.
    maxWorkers: Math.max(3, availableParallelism()),
    testTimeout: 120_000,
    // The built package is loaded as Node loads it, not through the test transformer.
    server: { deps: { external: [/\/dist\//] } },
  },
});
