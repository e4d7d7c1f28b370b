// Preloaded into a process: reports its peak resident memory, in KiB.
const { writeSync } = require('node:fs');

if (require('node:worker_threads').isMainThread) {
  process.on('exit', () => writeSync(2, `peak ${process.resourceUsage().maxRSS}\n`));
}
