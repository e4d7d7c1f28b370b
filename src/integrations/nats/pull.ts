// Pull requests to a consumer, by JetStream's own protocol: the client's `fetch` limits either events or bytes, and
// cannot expire within a second.

import type { ConsumerConfig } from '@nats-io/jetstream';
import type { Msg, NatsConnection } from '@nats-io/transport-node';
import type { NatsClient } from './connection.js';
import type { Route } from './route.js';

export const MAX_BATCH_EVENTS = 512;
export const MAX_BATCH_BYTES = 8 << 20;
const EXPIRES_NANOS = 1e9;
/** A server that is gone sends no status. Each event that arrives renews this wait. */
const SILENCE_MS = 3000;
const NO_EVENTS = 404;
const EXPIRED = 408;

interface PullRequest {
  batch: number;
  max_bytes?: number;
  expires: number;
}

/** The largest request that both we and the consumer allow. A limit of 0 is none. */
export const requestWithin = (limits: ConsumerConfig): PullRequest => ({
  batch: Math.min(limits.max_batch || Infinity, MAX_BATCH_EVENTS),
  max_bytes: Math.min(limits.max_bytes || Infinity, MAX_BATCH_BYTES),
  expires: Math.min(limits.max_expires || Infinity, EXPIRES_NANOS),
});

/** The place of an event in its stream, from the subject that acknowledges it. */
export function placeOf({ reply = '' }: Msg): { sequence: string; storedAt: string } {
  const tokens = reply.split('.');
  // The longer form has a domain and an account before the stream.
  const at = tokens.length === 9 ? 5 : 7;
  return { sequence: tokens[at], storedAt: tokens[at + 2] };
}

/** Hands on one batch of events, and returns their number. Throws if the request is refused. */
export async function pull(
  nats: NatsClient,
  connection: NatsConnection,
  route: Route,
  request: PullRequest,
  take: (event: Msg) => void,
): Promise<number> {
  const inbox = nats.createInbox();
  const answers = connection.subscribe(inbox, { max: request.batch });
  const silence = setTimeout(() => answers.unsubscribe(), SILENCE_MS);
  let count = 0;
  let status: Msg['headers'];
  try {
    connection.publish(`$JS.API.CONSUMER.MSG.NEXT.${route.stream}.${route.consumer}`, JSON.stringify(request), {
      reply: inbox,
    });
    for await (const answer of answers) {
      if (!answer.reply) {
        status = answer.headers;
        break;
      }
      silence.refresh();
      count++;
      take(answer);
    }
  } finally {
    clearTimeout(silence);
  }
  if (count > 0 || status === undefined || status.code === NO_EVENTS || status.code === EXPIRED) return count;
  // One event is larger than a whole batch may be.
  if (/size exceeds/i.test(status.description))
    return pull(nats, connection, route, { batch: 1, expires: request.expires }, take);
  throw new Error(status.description || 'no server answers');
}
