import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { prepareStreams, startServer } from '../../test/support/nats.mjs';
import {
  benchPath,
  compareCommands,
  hasProgram,
  IPSIFT,
  NODE,
  peakMebibytes,
  printNote,
  shell,
  WATCHED_IPSIFT,
} from '../measure.mjs';

const EVENTS = 100_000;

async function eventsPerSecond(inputs, events, workerCount) {
  const server = await startServer(inputs.path(`nats-${workerCount}`));
  const streams = await prepareStreams(server.url);
  await streams.publish(events);
  const line = `exec ${IPSIFT} worker --server ${server.url} --stream LOGS --publish out.annotated`;
  const workers = Array.from({ length: workerCount }, () => spawn('bash', ['--norc', '-c', line], { stdio: 'ignore' }));
  const started = performance.now();
  while ((await streams.stored()) < events.length) {
    if (workers.some((worker) => worker.exitCode !== null)) throw new Error('a worker ended');
    await sleep(50);
  }
  const seconds = (performance.now() - started) / 1000;
  await Promise.all(workers.map((worker) => worker.kill() && once(worker, 'close')));
  await streams.connection.close();
  await server.stop();
  return Number((events.length / seconds).toPrecision(2));
}

export async function run(inputs) {
  const plain = inputs.samples.get(inputs.typical);
  const lines = String(plain).split(/\r?\n/).slice(0, -1);
  const asEvent = (message, index) =>
    JSON.stringify({ time: 1772366400000 + index, level: 'info', service: { name: 'gate', pid: 4711 }, message });
  for (const [name, sample] of Object.entries({ plain, JSON: Buffer.from(`${lines.map(asEvent).join('\n')}\n`) })) {
    const file = inputs.file(`events ${name}`, { sample, size: inputs.size / 4 });
    const memory = peakMebibytes(shell(`${WATCHED_IPSIFT} annotate ${file} > /dev/null`));
    compareCommands({
      work: `\`annotate\`, ${name} logs, a quarter of the size (${memory} MiB)`,
      bytes: statSync(file).size,
      ours: `${IPSIFT} annotate ${file}`,
      peerName: 'split2, ip-regex, JSON',
      peer: `${NODE} '${benchPath('programs/annotate.mjs')}' ${file}`,
      count: `grep -c '"related"'`,
    });
  }

  if (!hasProgram('nats-server')) return printNote('`worker`: no nats-server here', '');
  const events = Array.from({ length: EVENTS }, (_, index) => lines[index % lines.length]);
  for (const count of [1, 2]) {
    const rate = await eventsPerSecond(inputs, events, count);
    printNote(
      `\`worker\` × ${count}, beside the server, ${EVENTS.toLocaleString('en')} events`,
      `${rate.toLocaleString('en')} a second`,
    );
  }
}
