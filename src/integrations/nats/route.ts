// Checks, before any event is taken, that each will have somewhere to go.

import type { ConsumerConfig, ConsumerInfo, JetStreamManager, StreamInfo } from '@nats-io/jetstream';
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

export async function streamFor(manager: JetStreamManager, subject: string): Promise<StreamInfo | undefined> {
  const [name] = await manager.streams.names(subject).next();
  return name === undefined ? undefined : manager.streams.info(name);
}

/** Refuses a consumer that could lose an event. */
export function checkConsumer<Config extends Partial<ConsumerConfig>>(
  nats: NatsClient,
  config: Config,
  route: Route,
): Config {
  const refuse = (need: string): never => {
    throw new Error(`consumer ${route.consumer} must ${need}`);
  };
  if (config.ack_policy !== nats.AckPolicy.Explicit) refuse('have explicit acknowledgement');
  if ((config.max_deliver ?? 0) > 0) refuse('have no max_deliver, which would drop events during an outage');
  if (config.headers_only) refuse('deliver whole events, not headers only');
  if (config.deliver_subject) refuse('be a pull consumer');
  return config;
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

/** Creates the durable consumer if it is missing, and returns its settings. */
export async function prepareRoute(
  nats: NatsClient,
  manager: JetStreamManager,
  route: Route,
  warn: (message: string) => void,
): Promise<ConsumerConfig> {
  const existing = await findConsumer(nats, manager, route);
  const wanted = {
    durable_name: route.consumer,
    ack_policy: nats.AckPolicy.Explicit,
    filter_subject: route.filter,
    max_ack_pending: 10_000,
  };
  const planned = checkConsumer<Partial<ConsumerConfig>>(nats, existing?.config ?? wanted, route);
  const filters = planned.filter_subjects ?? [planned.filter_subject || '>'];
  const checkOutput = async (option: string, subject: string): Promise<StreamInfo['config']> => {
    if (/[*>\s]/.test(subject)) throw new Error(`${option} needs a subject without wildcards`);
    const stream = await streamFor(manager, subject);
    if (stream === undefined)
      throw new Error(`no stream stores ${subject}; add it to one, or choose another ${option}`);
    if (stream.config.name === route.stream && filters.some((filter) => matches(filter, subject))) {
      throw new Error(`consumer ${route.consumer} would take its own output on ${subject}; give it a --filter`);
    }
    return stream.config;
  };
  const output = await checkOutput('--publish', route.publish);
  await checkOutput('--dead-letter', route.deadLetter);
  const { config } = existing ?? (await manager.consumers.add(route.stream, wanted));
  if (output.duplicate_window <= (config.ack_wait ?? 0)) {
    warn(
      `the duplicate window of stream ${output.name} is within the consumer's ack wait, so an event may be stored twice`,
    );
  }
  return config;
}
