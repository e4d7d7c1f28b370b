// Connects as NATS's own command does, with the same environment variables.

import { readFileSync } from 'node:fs';
import type * as JetStream from '@nats-io/jetstream';
import type * as Transport from '@nats-io/transport-node';
import { errorCode, InputError } from '../../files/errors.js';

export type NatsClient = Omit<typeof Transport & typeof JetStream, 'default'>;

export interface ConnectionSettings {
  readonly server?: string;
  readonly user?: string;
  readonly creds?: string;
  readonly nkey?: string;
  readonly tlsca?: string;
  readonly tlscert?: string;
  readonly tlskey?: string;
}

export async function loadClient(): Promise<NatsClient> {
  try {
    return { ...(await import('@nats-io/transport-node')), ...(await import('@nats-io/jetstream')) };
  } catch (error) {
    if (!errorCode(error)?.endsWith('MODULE_NOT_FOUND')) throw error;
    throw new Error(
      'the worker needs the NATS client beside ipsift: npm install @nats-io/transport-node@3.4 @nats-io/jetstream@3.4',
    );
  }
}

function contentsOf(path: string | undefined): Buffer | undefined {
  try {
    return path ? readFileSync(path) : undefined;
  } catch (error) {
    throw new InputError(path ?? '', error);
  }
}

/** Commas or blanks, but no blank in a password. */
const SERVER_SEPARATOR = /\s*,\s*|\s+(?![^\s/]*@)/;

function parseServer(text: string): URL {
  const url = text.includes('://') ? text : `nats://${text}`;
  // The message leaves the text out, since it may hold a password.
  if (!URL.canParse(url)) throw new Error('a server is given as nats://HOST:PORT or tls://HOST:PORT');
  return new URL(url);
}

export async function connect(nats: NatsClient, settings: ConnectionSettings): Promise<Transport.NatsConnection> {
  const { env } = process;
  const urls = (settings.server ?? env.NATS_URL ?? '127.0.0.1:4222').trim().split(SERVER_SEPARATOR).map(parseServer);
  const servers = urls.map((url) => url.host);
  const user = settings.user ?? (decodeURIComponent(urls[0].username) || env.NATS_USER);
  const pass = decodeURIComponent(urls[0].password) || env.NATS_PASSWORD;
  const [creds, nkey, ca, cert, key] = [
    settings.creds ?? env.NATS_CREDS,
    settings.nkey ?? env.NATS_NKEY,
    settings.tlsca ?? env.NATS_CA,
    settings.tlscert ?? env.NATS_CERT,
    settings.tlskey ?? env.NATS_KEY,
  ].map(contentsOf);
  const usesTls = ca || cert || urls.some((url) => url.protocol === 'tls:');
  try {
    return await nats.connect({
      servers,
      name: 'ipsift',
      maxReconnectAttempts: -1,
      reconnectTimeWait: 500,
      // A user with no password is a token.
      ...(user && pass ? { user, pass } : { token: env.NATS_TOKEN ?? user }),
      ...(creds && { authenticator: nats.credsAuthenticator(creds) }),
      ...(nkey && { authenticator: nats.nkeyAuthenticator(Buffer.from(/^SU\w+/m.exec(String(nkey))?.[0] ?? '')) }),
      ...(usesTls && { tls: { ca: ca?.toString(), cert: cert?.toString(), key: key?.toString() } }),
    });
  } catch (error) {
    throw new Error(`cannot connect to ${servers.join(', ')}: ${(error as Error).message}`);
  }
}
