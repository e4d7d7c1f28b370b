// Takes events from a JetStream consumer and relays them, with a bounded number in hand.

import { setTimeout as sleep } from 'node:timers/promises';
import type { JetStreamManager } from '@nats-io/jetstream';
import type { Msg, NatsConnection } from '@nats-io/transport-node';
import { type ConnectionSettings, connect, loadClient, type NatsClient } from './connection.js';
import { MAX_BATCH_BYTES, MAX_BATCH_EVENTS, pull, requestWithin } from './pull.js';
import { RETRY_MS, Relay, type RelaySettings, type Totals } from './relay.js';
import { checkConsumer, prepareRoute } from './route.js';

/** After a signal, what is not stored by then is left for redelivery. */
const DRAIN_MS = 10_000;
/** A server that has just started may not know its consumers yet. */
const MISSES_UNTIL_GONE = 3;

export interface WorkerSettings extends ConnectionSettings, RelaySettings {
  readonly signal: AbortSignal;
}

/** The events that are taken and not yet stored. One that cannot be stored for now holds up no other. */
class Hand {
  private events = 0;
  private bytes = 0;
  private failure: Error | undefined;
  private onChange = (): void => {};

  hold(event: Msg, relayed: Promise<void>): void {
    this.events++;
    this.bytes += event.data.length;
    const release = (error?: unknown): void => {
      this.failure ??= error as Error | undefined;
      this.events--;
      this.bytes -= event.data.length;
      this.onChange();
    };
    relayed.then(release, release);
  }

  async holdsAtMost(events: number, bytes: number): Promise<void> {
    while (!this.failure && (this.events > events || this.bytes > bytes)) {
      await new Promise<void>((resolve) => {
        this.onChange = resolve;
      });
    }
    if (this.failure) throw this.failure;
  }
}

async function reportStatus(connection: NatsConnection, warn: WorkerSettings['warn']): Promise<void> {
  for await (const status of connection.status()) {
    if (status.type === 'disconnect') warn('lost the server; reconnecting');
    else if (status.type === 'reconnect') warn(`reconnected to ${status.server}`);
  }
}

async function relayUntilStopped(
  nats: NatsClient,
  connection: NatsConnection,
  manager: JetStreamManager,
  settings: WorkerSettings,
): Promise<Totals> {
  const { signal, warn, stream, consumer } = settings;
  let config = await prepareRoute(nats, manager, settings, warn);
  warn(`ready: ${stream}/${consumer} to ${settings.publish}`);
  const relay = new Relay(nats, connection, manager, settings);
  const hand = new Hand();
  const take = (event: Msg): void => hand.hold(event, relay.relay(event));
  const { ConsumerNotFound, StreamNotFound } = nats.JetStreamApiCodes;
  let lastFault = '';
  let misses = 0;
  while (!signal.aborted && !connection.isClosed()) {
    const count = await pull(nats, connection, settings, requestWithin(config), take).catch(
      async ({ message }: Error) => {
        if (message !== lastFault) warn(`cannot fetch events: ${message}; trying again`);
        lastFault = message;
        await sleep(RETRY_MS);
        return 0;
      },
    );
    await hand.holdsAtMost(MAX_BATCH_EVENTS, MAX_BATCH_BYTES);
    if (count > 0) lastFault = '';
    if (count > 0 || signal.aborted) continue;
    // Silence is also all that a deleted consumer gives.
    const info = await manager.consumers.info(stream, consumer).catch((error: Error & { code?: number }) => {
      const isMissing = error.code === ConsumerNotFound || error.code === StreamNotFound;
      if (isMissing && ++misses === MISSES_UNTIL_GONE)
        throw new Error(`${stream}/${consumer} is gone: ${error.message}`);
    });
    if (!info) continue;
    misses = 0;
    config = checkConsumer(nats, info.config, settings);
  }
  await hand.holdsAtMost(0, 0);
  return relay.totals;
}

/** Works until `signal` aborts, and then finishes the events in hand. */
export async function runWorker(settings: WorkerSettings): Promise<Totals> {
  const { signal, warn } = settings;
  const nats = await loadClient();
  const connection = await connect(nats, settings);
  try {
    void reportStatus(connection, warn);
    signal.addEventListener('abort', () => setTimeout(() => connection.close(), DRAIN_MS).unref());
    const totals = await relayUntilStopped(nats, connection, await nats.jetstreamManager(connection), settings);
    if (!signal.aborted)
      throw new Error(`the connection was closed: ${(await connection.closed())?.message ?? 'no reason given'}`);
    // Acknowledgements that do not get through only cause a redelivery, which the id makes harmless.
    await Promise.race([connection.drain().catch(() => {}), connection.closed()]);
    return totals;
  } finally {
    await connection.close();
  }
}
