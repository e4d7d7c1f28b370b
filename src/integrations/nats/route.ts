// Checks, before any event is taken, that each will have somewhere to go.

import type { ConsumerInfo, JetStreamManager } from '@nats-io/jetstream';
import type { NatsClient } from './connection.js';

export interface Route {
  readonly stream: string;
  readonly consumer: string;
  /** For a consumer that has to be created. */
  readonly filter?: string;
  readonly publish: string;
  readonly deadLetter: string;
}

/** Whether a subject matches a filter with the wildcards `*` and `>`. */
function matches(filter: string, subject: string): boolean {
  const [wanted, tokens] = [filter.split('.'), subject.split('.')];
  const fitsLength = wanted.at(-1) === '>' ? tokens.length >= wanted.length : tokens.length === wanted.length;
  return fitsLength && wanted.every((token, index) => token === '*' || token === '>' || token === tokens[index]);
}

async function streamFor(manager: JetStreamManager, option: string, subject: string): Promise<string> {
  if (/[*>\s]/.test(subject)) throw new Error(`${option} needs a subject without wildcards`);
  const [stream] = await manager.streams.names(subject).next();
  if (stream === undefined) throw new Error(`no stream stores ${subject}; add it to one, or choose another ${option}`);
  return stream;
}

async function findConsumer(
  nats: NatsClient,
  manager: JetStreamManager,
  route: Route,
): Promise<ConsumerInfo | undefined> {
  try {
    return await manager.consumers.info(route.stream, route.consumer);
  } catch (error) {
    if (error instanceof nats.JetStreamApiError && error.code === nats.JetStreamApiCodes.ConsumerNotFound)
      return undefined;
    throw new Error(`stream ${route.stream}: ${(error as Error).message}`);
  }
}

/** Creates the durable consumer if it is missing. */
export async function prepareRoute(
  nats: NatsClient,
  manager: JetStreamManager,
  route: Route,
  warn: (message: string) => void,
): Promise<void> {
  const existing = await findConsumer(nats, manager, route);
  const wanted = {
    durable_name: route.consumer,
    ack_policy: nats.AckPolicy.Explicit,
    filter_subject: route.filter,
    max_ack_pending: 10_000,
  };
  const config: Partial<ConsumerInfo['config']> = existing?.config ?? wanted;
  if (config.ack_policy !== nats.AckPolicy.Explicit)
    throw new Error(`consumer ${route.consumer} must have explicit acknowledgement`);
  const filters = config.filter_subjects ?? [config.filter_subject || '>'];
  for (const [option, subject] of [
    ['--publish', route.publish],
    ['--dead-letter', route.deadLetter],
  ]) {
    const isOwnStream = (await streamFor(manager, option, subject)) === route.stream;
    if (isOwnStream && filters.some((filter) => matches(filter, subject))) {
      throw new Error(`consumer ${route.consumer} would take its own output on ${subject}; give it a --filter`);
    }
  }
  const { ack_wait = 0 } = (existing ?? (await manager.consumers.add(route.stream, wanted))).config;
  const output = await manager.streams.info(await streamFor(manager, '--publish', route.publish));
  if (output.config.duplicate_window <= ack_wait) {
    warn(
      `the duplicate window of stream ${output.config.name} is within the consumer's ack wait, so an event may be stored twice`,
    );
  }
}
