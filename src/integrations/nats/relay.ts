// Stores an event's result exactly once: the event is acknowledged only after that, and a second try repeats the id.

import { setTimeout as sleep } from 'node:timers/promises';
import type { JetStreamClient, JetStreamManager } from '@nats-io/jetstream';
import type { Msg, MsgHdrs, NatsConnection } from '@nats-io/transport-node';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { Annotator } from '../../operations/annotate/annotator.js';
import { MapError } from '../../operations/rewrite/map-file.js';
import { NO_FIELD, rewriteText } from '../../operations/values/texts.js';
import { rewriteMessage } from '../../operations/values/wide-text.js';
import type { Work, WorkSource } from '../work-source.js';
import type { NatsClient } from './connection.js';
import { placeOf } from './pull.js';
import { type Route, streamFor } from './route.js';

export const RETRY_MS = 500;
/** JetStream's error codes for a message, and for headers, over the stream's limit. */
const TOO_LARGE = [10054, 10097];
const MAX_REASON = 200;
const NO_DATA = new Uint8Array(0);

export interface RelaySettings extends Route {
  readonly work: WorkSource;
  readonly warn: (message: string) => void;
}

export interface Totals {
  stored: number;
  deadLetters: number;
}

export class Relay {
  readonly totals: Totals = { stored: 0, deadLetters: 0 };
  private readonly nats: NatsClient;
  private readonly connection: NatsConnection;
  private readonly manager: JetStreamManager;
  private readonly jetStream: JetStreamClient;
  private readonly settings: RelaySettings;
  /** By subject, the size limit of its stream. */
  private readonly rooms = new Map<string, Promise<number>>();
  private readonly out = new ByteBuffer();
  private lastFault = '';

  constructor(nats: NatsClient, connection: NatsConnection, manager: JetStreamManager, settings: RelaySettings) {
    this.nats = nats;
    this.connection = connection;
    this.manager = manager;
    this.jetStream = nats.jetstream(connection);
    this.settings = settings;
  }

  /** Rejects only if the stream of dead letters has no room for the smallest one. */
  async relay(event: Msg): Promise<void> {
    try {
      const result = await this.process(
        event,
        (work) => [this.dataOf(event, work), this.headersOf(event, work)] as const,
      );
      if (!result || !(await this.store(event, this.settings.publish, ...result))) return;
      this.totals.stored++;
    } catch (error) {
      if (!(await this.storeDeadLetter(event, (error as Error).message))) return;
      this.totals.deadLetters++;
    }
    this.acknowledge(event, '+ACK');
  }

  /** A fault of the map is none of the event, so it tries until that passes. Gives nothing if the connection closes first. */
  private async process<Result>(event: Msg, task: (work: Work) => Result): Promise<Result | undefined> {
    while (!this.connection.isClosed()) {
      try {
        return await this.settings.work.use(task);
      } catch (error) {
        if (!(error instanceof MapError)) throw error;
        await this.pauseAfter(error.message, event);
      }
    }
    return undefined;
  }

  private pauseAfter(fault: string, event: Msg): Promise<void> {
    if (fault !== this.lastFault) this.settings.warn(`${fault}; trying again`);
    this.lastFault = fault;
    // "In progress" spares us a second copy of the event.
    this.acknowledge(event, '+WPI');
    return sleep(RETRY_MS);
  }

  private acknowledge(event: Msg, word: '+ACK' | '+WPI'): void {
    if (!this.connection.isClosed()) event.respond(word);
  }

  private async storeDeadLetter(event: Msg, reason: string): Promise<boolean> {
    const { deadLetter, warn, stream } = this.settings;
    const { sequence } = placeOf(event);
    warn(`event ${sequence} goes to ${deadLetter}: ${reason}`);
    const attempt = async (data: Uint8Array, keepsHeaders: boolean): Promise<boolean> => {
      const headers = keepsHeaders
        ? await this.process(event, (work) => this.headersOf(event, work))
        : this.nats.headers();
      if (!headers) return false;
      headers.set('Ipsift-Error', reason.slice(0, MAX_REASON).replace(/[\r\n]/g, ' '));
      headers.set('Ipsift-Source', `${stream} ${sequence}`);
      return this.store(event, deadLetter, data, headers);
    };
    // Where the event cannot be stored as it came, the last two headers still say where it is.
    return attempt(event.data, true)
      .catch(() => attempt(event.data, false))
      .catch(() => attempt(NO_DATA, true))
      .catch(() => attempt(NO_DATA, false))
      .catch((error: Error) => {
        throw new Error(`${deadLetter} cannot store even an empty dead letter: ${error.message}`);
      });
  }

  private dataOf({ data }: Msg, work: Work): Uint8Array {
    const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
    if (!(work instanceof Annotator)) return rewriteMessage<Uint8Array>(work, bytes);
    this.out.length = 0;
    work.annotate(this.out, bytes);
    return this.out.take();
  }

  /** Throws for a name that the server took and the client refuses. */
  private headersOf(event: Msg, work: Work): MsgHdrs {
    const rewritten = (text: string): string => (work instanceof Annotator ? text : rewriteText(work, text, NO_FIELD));
    const headers = this.nats.headers();
    for (const [name, values] of event.headers ?? []) {
      if (/^nats-/i.test(name)) continue;
      for (const value of values) headers.append(rewritten(name), rewritten(value));
    }
    return headers;
  }

  /** Tries until the message is stored or the connection is closed, and returns which. Throws if it never can be. */
  private async store(event: Msg, subject: string, data: Uint8Array, headers: MsgHdrs): Promise<boolean> {
    // The event's own id may repeat or hold an address. The time tells it from its namesake in a stream made anew.
    const { sequence, storedAt } = placeOf(event);
    const msgID = `${subject}/${this.settings.stream}/${sequence}@${Number(storedAt)}`;
    while (!this.connection.isClosed()) {
      // The server would refuse it for ever, or make room by dropping all that the stream holds.
      if (subject.length + msgID.length + String(headers).length + data.length >= (await this.roomFor(subject)))
        throw new Error('it is larger than its stream may be');
      try {
        await this.jetStream.publish(subject, data, { msgID, headers });
        this.lastFault = '';
        return true;
      } catch (error) {
        const { code = 0 } = error as { code?: number };
        if (TOO_LARGE.includes(code) || error instanceof this.nats.InvalidArgumentError) throw error;
        if (code !== 0) this.rooms.delete(subject);
        await this.pauseAfter(`cannot store on ${subject}: ${(error as Error).message}`, event);
      }
    }
    return false;
  }

  private roomFor(subject: string): Promise<number> {
    const room =
      this.rooms.get(subject) ??
      streamFor(this.manager, subject).then(
        (stream) => (stream && stream.config.max_bytes > 0 ? stream.config.max_bytes : Infinity),
        () => Infinity,
      );
    this.rooms.set(subject, room);
    return room;
  }
}
