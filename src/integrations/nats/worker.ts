// Takes events from a JetStream consumer and stores their results, each exactly once:
// an event is acknowledged only after its result is stored, under an id that a second try would repeat.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Consumer, JetStreamClient, JsMsg } from '@nats-io/jetstream';
import type { MsgHdrs, NatsConnection } from '@nats-io/transport-node';
import { type ConnectionSettings, connect, loadClient, type NatsClient } from './connection.js';
import { prepareRoute, type Route } from './route.js';

const MAX_IN_FLIGHT = 512;
const RETRY_MS = 500;
const FETCH_MS = 1000;
/** After a signal, what is not stored by then is left for redelivery. */
const DRAIN_MS = 10_000;
/** JetStream's error code for a message over the stream's size limit. */
const TOO_LARGE_FOR_STREAM = 10054;

export interface WorkerSettings extends ConnectionSettings, Route {
  readonly transform: (event: Buffer) => Uint8Array;
  /** For the values of headers. */
  readonly transformHeader?: (value: string) => string;
  readonly signal: AbortSignal;
  readonly warn: (message: string) => void;
}

export interface WorkerTotals {
  stored: number;
  deadLetters: number;
}

class Relay {
  readonly totals: WorkerTotals = { stored: 0, deadLetters: 0 };
  private readonly nats: NatsClient;
  private readonly connection: NatsConnection;
  private readonly jetStream: JetStreamClient;
  private readonly settings: WorkerSettings;
  private lastFault = '';

  constructor(nats: NatsClient, connection: NatsConnection, settings: WorkerSettings) {
    this.nats = nats;
    this.connection = connection;
    this.jetStream = nats.jetstream(connection);
    this.settings = settings;
  }

  async relay(message: JsMsg): Promise<void> {
    const { publish, transform } = this.settings;
    const { data } = message;
    try {
      const result = transform(Buffer.from(data.buffer, data.byteOffset, data.length));
      if (!(await this.store(message, publish, result, this.headersOf(message)))) return;
      this.totals.stored++;
    } catch (error) {
      if (!(await this.storeDeadLetter(message, (error as Error).message))) return;
      this.totals.deadLetters++;
    }
    if (!this.connection.isClosed()) message.ack();
  }

  private async storeDeadLetter(message: JsMsg, reason: string): Promise<boolean> {
    const { deadLetter, warn, stream } = this.settings;
    warn(`event ${message.seq} goes to ${deadLetter}: ${reason}`);
    const headers = this.headersOf(message);
    headers.set('Ipsift-Error', reason.replace(/[\r\n]/g, ' '));
    headers.set('Ipsift-Source', `${stream} ${message.seq}`);
    // Where even the event as it came is too large, the headers still say where it is.
    return this.store(message, deadLetter, message.data, headers).catch(() =>
      this.store(message, deadLetter, new Uint8Array(0), headers),
    );
  }

  private headersOf(message: JsMsg): MsgHdrs {
    const headers = this.nats.headers();
    for (const [name, values] of message.headers ?? []) {
      if (/^nats-/i.test(name)) continue;
      for (const value of values) headers.append(name, this.settings.transformHeader?.(value) ?? value);
    }
    return headers;
  }

  /** Tries until the result is stored or the connection is closed, and returns which. Throws if it can never be stored. */
  private async store(message: JsMsg, subject: string, data: Uint8Array, headers: MsgHdrs): Promise<boolean> {
    // The time tells this event from one with the same number in a stream that was made anew.
    const eventId = message.headers?.get('Nats-Msg-Id') || `${message.seq}@${message.info.timestampNanos}`;
    const msgID = `${subject}/${this.settings.stream}/${eventId}`;
    while (!this.connection.isClosed()) {
      try {
        await this.jetStream.publish(subject, data, { msgID, headers });
        this.lastFault = '';
        return true;
      } catch (error) {
        const { code, message: reason } = error as Error & { code?: number };
        if (code === TOO_LARGE_FOR_STREAM || error instanceof this.nats.InvalidArgumentError) throw error;
        if (reason !== this.lastFault) this.settings.warn(`cannot store on ${subject}: ${reason}; trying again`);
        this.lastFault = reason;
        await sleep(RETRY_MS);
      }
    }
    return false;
  }
}

/** A batch is always taken to its end: events that were on their way would else wait out the consumer's ack wait. */
async function* events(
  consumer: Consumer,
  connection: NatsConnection,
  { signal, warn }: WorkerSettings,
): AsyncGenerator<JsMsg> {
  let lastFault = '';
  while (!signal.aborted && !connection.isClosed()) {
    try {
      yield* await consumer.fetch({ max_messages: MAX_IN_FLIGHT, expires: FETCH_MS });
      lastFault = '';
    } catch (error) {
      const reason = (error as Error).message;
      if (reason !== lastFault) warn(`cannot fetch events: ${reason}; trying again`);
      lastFault = reason;
      await sleep(RETRY_MS);
    }
  }
}

async function reportStatus(connection: NatsConnection, warn: WorkerSettings['warn']): Promise<void> {
  for await (const status of connection.status()) {
    if (status.type === 'disconnect') warn('lost the server; reconnecting');
    else if (status.type === 'reconnect') warn(`reconnected to ${status.server}`);
  }
}

/** Works until `signal` aborts, and then finishes the events in hand. */
export async function runWorker(settings: WorkerSettings): Promise<WorkerTotals> {
  const { signal, warn } = settings;
  const nats = await loadClient();
  const connection = await connect(nats, settings);
  try {
    await prepareRoute(nats, await nats.jetstreamManager(connection), settings, warn);
    const consumer = await nats.jetstream(connection).consumers.get(settings.stream, settings.consumer);
    void reportStatus(connection, warn);
    signal.addEventListener('abort', () => setTimeout(() => connection.close(), DRAIN_MS).unref());
    warn(`ready: ${settings.stream}/${settings.consumer} to ${settings.publish}`);

    const relay = new Relay(nats, connection, settings);
    const inFlight: Promise<void>[] = [];
    for await (const message of events(consumer, connection, settings)) {
      const relayed = relay.relay(message);
      // Its failure is thrown where it is awaited, below.
      relayed.catch(() => {});
      if (inFlight.push(relayed) >= MAX_IN_FLIGHT) await inFlight.shift();
    }
    await Promise.all(inFlight);
    if (!signal.aborted)
      throw new Error(`the connection was closed: ${(await connection.closed())?.message ?? 'no reason given'}`);
    // Acknowledgements that do not get through only cause a redelivery, which the id makes harmless.
    await Promise.race([connection.drain().catch(() => {}), connection.closed()]);
    return relay.totals;
  } finally {
    await connection.close();
  }
}
