// The way to the next hop: straight or through a proxy, with TLS or without.

import http, { type ClientRequest, type OutgoingHttpHeaders } from 'node:http';
import https, { type AgentOptions } from 'node:https';
import { isIP, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { connect, createSecureContext, type SecureContextOptions } from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { errorCode } from '../../files/errors.js';
import { type ProxyServer, portOf } from './proxy.js';

export interface ConnectionSettings {
  readonly url: URL;
  readonly proxy: ProxyServer | undefined;
  /** Without `ca`, the next hop is checked against `authorities`. */
  readonly tls: Pick<SecureContextOptions, 'cert' | 'key'> & { readonly ca: string | undefined };
  readonly authorities: readonly string[];
  readonly timeoutMs: number;
}

/** The proxy has not passed the request on. */
export class ProxyError extends Error {}

/** Under the five seconds after which many servers close an idle connection. */
const KEPT_ALIVE = { keepAlive: true, timeout: 4000 };

/** One context serves all connections, since reading the authorities is slow. */
const checking = (options: SecureContextOptions): AgentOptions => ({
  secureContext: createSecureContext(options),
  rejectUnauthorized: true,
});

/**
 * A server that refuses a request may answer and close while we still write. At the failed write Node would close the
 * socket, with the answer unread. So that failure waits for the reading side, which ends next.
 */
function readOnAfterFailedWrite(socket: Socket): void {
  for (const method of ['_write', '_writev'] as const) {
    const write = socket[method] as (...args: unknown[]) => void;
    socket[method] = (...args: unknown[]) => {
      const done = args.pop() as (error?: Error) => void;
      write.call(socket, ...args, (error?: Error) =>
        errorCode(error) === 'EPIPE' || errorCode(error) === 'ECONNRESET'
          ? socket.once('close', () => done(error))
          : done(error),
      );
    };
  }
}

type Start = (method: string, path: string, headers: OutgoingHttpHeaders) => ClientRequest;

function startingAt(proxy: ProxyServer, { url, tls, authorities }: ConnectionSettings): Start {
  const { isSecure, hostname, port } = proxy;
  const protocol = isSecure ? https : http;
  // Node would take the name to check from the Host header, which is the next hop's.
  const servername = isIP(hostname) ? '' : hostname;
  const secure = isSecure && { ...checking({ ca: authorities.concat(tls.ca ?? []) }), servername };
  const agent = new protocol.Agent({ ...KEPT_ALIVE, ...secure });
  return (method, path, headers) =>
    protocol.request({
      hostname,
      port,
      method,
      path,
      agent,
      headers: { host: url.host, ...proxy.headers, ...headers },
    });
}

/** Its TLS runs through a tunnel of the proxy (RFC 9110, 9.3.6), which so sees neither headers nor logs. */
function tunnellingAgent(options: AgentOptions, proxy: ProxyServer, settings: ConnectionSettings): https.Agent {
  const start = startingAt(proxy, settings);
  const host = `${settings.url.hostname}:${portOf(settings.url)}`;
  const createConnection = (target: object, done: (error: Error | null, socket?: Duplex) => void): void => {
    const request = start('CONNECT', host, { host });
    const timer = setTimeout(() => request.destroy(), settings.timeoutMs);
    request.on('close', () => clearTimeout(timer));
    request.on('error', (error) => done(new ProxyError(`cannot be reached (${errorCode(error) ?? 'no answer'})`)));
    request.on('connect', ({ statusCode = 0 }, socket) => {
      if (statusCode >= 200 && statusCode <= 299) return done(null, connect({ ...target, socket }));
      socket.destroy();
      done(new ProxyError(`answered ${statusCode}`));
    });
    request.end();
  };
  return Object.assign(new https.Agent(options), { createConnection });
}

function starting(settings: ConnectionSettings): Start {
  const { url, proxy, tls, authorities } = settings;
  const { hostname, port } = urlToHttpOptions(url);
  if (url.protocol === 'https:') {
    const options = { ...KEPT_ALIVE, ...checking({ ...tls, ca: tls.ca ?? [...authorities] }) };
    const agent = proxy ? tunnellingAgent(options, proxy, settings) : new https.Agent(options);
    return (method, path, headers) => https.request({ hostname, port, method, path, agent, headers });
  }
  if (proxy) {
    const start = startingAt(proxy, settings);
    return (method, path, headers) => start(method, url.origin + path, headers);
  }
  const agent = new http.Agent(KEPT_ALIVE);
  return (method, path, headers) => http.request({ hostname, port, method, path, agent, headers });
}

export type Post = (path: string, headers: OutgoingHttpHeaders) => ClientRequest;

export function posting(settings: ConnectionSettings): Post {
  const start = starting(settings);
  const known = new WeakSet<Socket>();
  const prepare = (socket: Socket): void => {
    if (!known.has(socket)) readOnAfterFailedWrite(socket);
    known.add(socket);
  };
  return (path, headers) => start('POST', path, headers).on('socket', prepare);
}
