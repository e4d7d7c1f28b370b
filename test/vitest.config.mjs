import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    testTimeout: 120_000,
    // The built package is loaded as Node loads it, not through the test transformer.
    server: { deps: { external: [/\/dist\//] } },
  },
});
