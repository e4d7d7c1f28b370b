// Listens for the relay, limits its connections, and lets it finish when it is told to stop.

import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeError, errorCode } from '../../files/errors.js';
import type { Relay } from './relay.js';

export interface ServerSettings {
  readonly address: string;
  readonly port: number;
  readonly tls: { readonly cert: Buffer; readonly key: Buffer } | undefined;
  /** For the whole of a request to arrive. */
  readonly clientTimeoutMs: number;
  /** For the next hop's answer. */
  readonly timeoutMs: number;
  readonly signal: AbortSignal;
  warn(message: string): void;
}

const MAX_CONNECTIONS = 1024;
/** Longer than the 60 seconds of usual load balancers, so that they close an idle connection first. */
const KEEP_ALIVE_MS = 75_000;
const POLL_MS = 20;

/** Node would answer a slow client with 408, and OTLP's clients drop their batch at that. They retry a lost connection. */
function onClientError(error: Error, socket: Duplex): void {
  const isMalformed = errorCode(error)?.startsWith('HPE_') && errorCode(error) !== 'HPE_INVALID_EOF_STATE';
  if (isMalformed && socket.writable) socket.write('HTTP/1.1 400 Bad Request\r\nConnection: close\r\n\r\n');
  socket.destroy();
}

export async function runServer(relay: Relay, settings: ServerSettings): Promise<void> {
  const { tls, clientTimeoutMs, signal, warn } = settings;
  const timeouts = {
    requestTimeout: clientTimeoutMs,
    headersTimeout: clientTimeoutMs,
    keepAliveTimeout: KEEP_ALIVE_MS,
    connectionsCheckingInterval: Math.min(1000, clientTimeoutMs),
  };
  const server = tls
    ? https.createServer({ ...timeouts, ...tls, handshakeTimeout: clientTimeoutMs })
    : http.createServer(timeouts);
  server.maxConnections = MAX_CONNECTIONS;
  server.on('clientError', onClientError).on('request', (request, response) => void relay.serve(request, response));
  await once(server.listen(settings.port, settings.address), 'listening').catch((error) => {
    throw new Error(`cannot listen on port ${settings.port} of ${settings.address}: ${describeError(error)}`);
  });
  server.on('error', (error) => warn(describeError(error)));
  const { address, port } = server.address() as AddressInfo;
  warn(`listening on http${tls ? 's' : ''}://${address.includes(':') ? `[${address}]` : address}:${port}`);
  if (!signal.aborted) await once(signal, 'abort');
  relay.isStopping = true;
  server.close();
  // A closed server no longer watches for slow clients.
  const deadline = performance.now() + clientTimeoutMs + settings.timeoutMs;
  while (relay.requestsInHand > 0 && performance.now() < deadline) await sleep(POLL_MS);
  server.closeAllConnections();
}
