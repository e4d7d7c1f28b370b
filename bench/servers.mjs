// Servers on loopback, each in a process of its own.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { benchPath } from './measure.mjs';

/** The first thing that the program writes must hold its URL. */
export async function serve(...args) {
  const child = spawn(process.execPath, ['-r', benchPath('peak-memory.cjs'), ...args]);
  const server = { child, stderr: '' };
  child.stderr.on('data', (data) => {
    server.stderr += data;
  });
  await once(child.stderr, 'data');
  server.url = /http:\S+/.exec(server.stderr)[0];
  server.stop = () => child.kill() && once(child, 'close');
  return server;
}

export const relayTo = ({ url }, ...args) =>
  serve(benchPath('../dist/cli/ipsift.cjs'), 'relay', '--listen', '0', '--to', url, ...args);
