// A nats-server on a free loopback port, for the tests and the benchmark.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';

/** The client's own 5 seconds for a request are too few on a busy machine. */
const PATIENT = { timeout: 300_000 };

export async function startServer(folder, { port = -1, args = [] } = {}) {
  const child = spawn('nats-server', ['-js', '-a', '127.0.0.1', '-p', port, '-sd', folder, ...args], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const closed = once(child, 'close');
  let log = '';
  await new Promise((resolve, reject) => {
    child.stderr.on('data', (data) => {
      log += data;
      if (log.includes('Server is ready')) resolve();
    });
    closed.then(() => reject(new Error(`nats-server ended: ${log}`)), reject);
  });
  const [, actualPort] = /client connections on 127.0.0.1:(\d+)/.exec(log);
  const stop = () => {
    child.kill('SIGTERM');
    return closed;
  };
  return { port: actualPort, url: `nats://127.0.0.1:${actualPort}`, stop };
}

/** Connects, and makes the streams LOGS, for `logs.>`, and OUT, for `out.>`. */
export async function prepareStreams(url, options = {}) {
  const connection = await connect({ servers: url, maxReconnectAttempts: -1, reconnectTimeWait: 100, ...options });
  const manager = await jetstreamManager(connection, PATIENT);
  const client = jetstream(connection, PATIENT);
  await manager.streams.add({ name: 'LOGS', subjects: ['logs.>'] });
  await manager.streams.add({ name: 'OUT', subjects: ['out.>'], duplicate_window: 600e9 });
  return {
    connection,
    manager,
    client,
    stored: async () => (await manager.streams.info('OUT')).state.messages,
    /** Resolves when OUT delivers its message with this number. */
    async storesAtLeast(count) {
      const consumer = await client.consumers.get('OUT', { headers_only: true });
      for await (const message of await consumer.consume({ max_messages: 5000 })) if (message.seq >= count) break;
    },
    async publish(events) {
      for (let start = 0; start < events.length; start += 1000) {
        await Promise.all(events.slice(start, start + 1000).map((event) => client.publish('logs.app', event)));
      }
    },
    async results() {
      const messages = [];
      for await (const message of await (await client.consumers.get('OUT')).consume({ max_messages: 5000 })) {
        messages.push(message);
        if (message.info.pending === 0) break;
      }
      return messages;
    },
  };
}
