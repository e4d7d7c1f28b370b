// The relay's addresses, secrets and limits. No message here may show a secret, or a URL, which may hold one.

import { lookup } from 'node:dns/promises';
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { createSecureContext } from 'node:tls';
import { quote } from '../../core/address/address.js';
import { classify } from '../../core/address/classes.js';
import { decodeText } from '../../core/bytes/encoding.js';
import { describeError } from '../../files/errors.js';
import { systemAuthorities } from '../../integrations/http/authorities.js';
import type { BodyLimits } from '../../integrations/http/bodies.js';
import type { NextHopSettings } from '../../integrations/http/next-hop.js';
import { proxyFor } from '../../integrations/http/proxy.js';
import type { ServerSettings } from '../../integrations/http/server.js';
import { warn } from '../output.js';
import { readWholeFile } from './files.js';
import { type OptionValues, parseSize, UsageError } from './table.js';

export const RELAY_OPTIONS = {
  to: { value: 'URL', help: 'the next hop; OTLP goes to its usual paths under it, and lines to the URL itself' },
  listen: { value: 'HOST:PORT', help: 'where to listen (default 127.0.0.1:4318)' },
  'token-file': { value: 'FILE', help: 'the bearer token that callers must give ($IPSIFT_RELAY_TOKEN)' },
  'allow-anonymous': { help: 'listen beyond loopback without a token' },
  'listen-cert': { value: 'FILE', help: 'the certificate with which to serve HTTPS' },
  'listen-key': { value: 'FILE', help: 'its private key' },
  'headers-file': { value: 'FILE', help: 'lines of "Name: value" for the next hop ($IPSIFT_RELAY_HEADERS)' },
  'forward-header': { value: 'NAME', repeatable: true, help: "pass this header of the caller on, such as a tenant's" },
  tlsca: { value: 'FILE', help: "the certificate authority of the next hop, in the place of the system's" },
  tlscert: { value: 'FILE', help: 'the client certificate for the next hop' },
  tlskey: { value: 'FILE', help: 'its private key' },
  gzip: { help: 'compress all that goes to the next hop, not only OTLP that came so' },
  timeout: { value: 'SECONDS', help: 'how long the next hop may take (default 20)' },
  'client-timeout': { value: 'SECONDS', help: 'how long a request may take to arrive (default 30)' },
  'max-body': { value: 'SIZE', help: 'the largest body, after decompression (default 64M)' },
  'max-in-hand': { value: 'SIZE', help: 'the most bytes of all bodies at once (default 256M)' },
} as const;

type Values = OptionValues<typeof RELAY_OPTIONS>;

const MIB = 1024 * 1024;
const LARGEST_BODY = 256 * MIB;
/** We write these ourselves. */
const OWN_HEADERS = [
  'content-type',
  'content-length',
  'content-encoding',
  'transfer-encoding',
  'connection',
  'upgrade',
  'expect',
];
/** These are about one connection (RFC 9110, 7.6.1), or about bytes that the relay changes or must read. */
const UNFORWARDABLE = /^(?:host|keep-alive|te|trailer|accept-encoding|(?:repr-)?digest|(?:content|proxy)-.*)$/;

function parseSeconds(option: string, text: string): number {
  if (/^\d{1,5}(\.\d{1,3})?$/.test(text) && Number(text) > 0) return Math.round(1000 * Number(text));
  throw new UsageError(`${option} needs a number of seconds, not ${quote(text)}`);
}

const textOfFile = (path: string): string => decodeText(readWholeFile(path)).trim();

function keyPair(option: string, certPath: string | undefined, keyPath: string | undefined): ServerSettings['tls'] {
  if (certPath === undefined && keyPath === undefined) return undefined;
  if (certPath === undefined || keyPath === undefined) throw new UsageError(`${option} and its key go together`);
  const pair = { cert: Buffer.from(textOfFile(certPath)), key: Buffer.from(textOfFile(keyPath)) };
  try {
    createSecureContext(pair);
  } catch (error) {
    throw new Error(`${certPath} and ${keyPath} are no certificate and its key in PEM: ${describeError(error)}`);
  }
  return pair;
}

/** The variable has the form of OpenTelemetry's own: `name=value,name=value`, percent-encoded. */
function headersFrom(file: string | undefined): NextHopSettings['headers'] {
  const headers: Record<string, string> = {};
  const add = (source: string, items: string[], form: RegExp, decode: (text: string) => string): void => {
    for (const [index, item] of items.entries()) {
      if (/^\s*(#|$)/.test(item)) continue;
      const [, name = '', written = ''] = form.exec(item.trim()) ?? [];
      if (OWN_HEADERS.includes(name.toLowerCase()))
        throw new UsageError(`${source} ${index + 1}: the relay sets ${name} itself`);
      try {
        validateHeaderName(name);
        validateHeaderValue(name, decode(written));
      } catch {
        throw new UsageError(`${source} ${index + 1}: it is no valid header`);
      }
      headers[name.toLowerCase()] = decode(written);
    }
  };
  add(
    'IPSIFT_RELAY_HEADERS, item',
    (process.env.IPSIFT_RELAY_HEADERS ?? '').split(','),
    /^(.*?)\s*=\s*(.*)$/,
    decodeURIComponent,
  );
  if (file !== undefined)
    add(`${file}, line`, decodeText(readWholeFile(file)).split(/\r\n?|\n/), /^(.*?)\s*:\s*(.*)$/, String);
  return headers;
}

export function nextHopFrom(values: Values): NextHopSettings {
  const url = URL.canParse(values.to ?? '') ? new URL(values.to ?? '') : undefined;
  if (url === undefined || !/^https?:$/.test(url.protocol))
    throw new UsageError('the relay needs --to with an http or https URL');
  if (url.username || url.password)
    throw new UsageError('others can see a password in --to; give an Authorization header with --headers-file');
  if (url.protocol === 'http:' && (values.tlsca ?? values.tlscert ?? values.tlskey) !== undefined)
    throw new UsageError('--tlsca, --tlscert and --tlskey need an https URL');
  const ca = values.tlsca === undefined ? undefined : textOfFile(values.tlsca);
  if (ca?.includes('BEGIN CERTIFICATE') === false) throw new Error(`${values.tlsca}: it holds no certificate in PEM`);
  const proxy = proxyFor(url, process.env);
  const needsAuthorities = proxy?.isSecure || (url.protocol === 'https:' && ca === undefined);
  return {
    url,
    proxy,
    authorities: needsAuthorities ? systemAuthorities(process.env, warn) : [],
    headers: headersFrom(values['headers-file']),
    tls: { ca, ...keyPair('--tlscert', values.tlscert, values.tlskey) },
    timeoutMs: parseSeconds('--timeout', values.timeout ?? '20'),
    gzips: Boolean(values.gzip),
  };
}

export function tokenFrom(values: Values): string | undefined {
  const file = values['token-file'];
  const token = file === undefined ? process.env.IPSIFT_RELAY_TOKEN?.trim() : textOfFile(file);
  if (token === undefined || /^[!-~]+$/.test(token)) return token;
  throw new UsageError(`${file ?? 'IPSIFT_RELAY_TOKEN'} must hold a token: one word of printable ASCII`);
}

export function forwardedHeadersFrom(values: Values, hasToken: boolean): string[] {
  return (values['forward-header'] ?? []).map((written) => {
    const name = written.toLowerCase();
    try {
      validateHeaderName(name);
    } catch {
      throw new UsageError('--forward-header needs the name of one header, without a value');
    }
    if (OWN_HEADERS.includes(name) || UNFORWARDABLE.test(name))
      throw new UsageError(`--forward-header: ${written} holds only for the request to the relay`);
    if (name === 'authorization' && hasToken)
      throw new UsageError(`--forward-header: ${written} would give the relay's own token to the next hop`);
    return name;
  });
}

export function limitsFrom(values: Values): BodyLimits {
  const maxBody = parseSize('--max-body', values['max-body']) ?? 64 * MIB;
  const maxInHand = parseSize('--max-in-hand', values['max-in-hand']) ?? LARGEST_BODY;
  if (maxBody < 1 || maxBody > LARGEST_BODY) throw new UsageError('--max-body must be from 1 byte to 256M');
  // A body between the two could never pass, and would be tried again for ever.
  return { maxBody: Math.min(maxBody, Math.max(1, maxInHand)), maxInHand };
}

export async function listeningFrom(
  values: Values,
  hasToken: boolean,
): Promise<Omit<ServerSettings, 'timeoutMs' | 'signal' | 'warn'>> {
  const { listen = '127.0.0.1:4318' } = values;
  const [, bracketed, name, port] = /^(?:(?:\[(.+)\]|([^:]*)):)?(\d{1,5})$/.exec(listen) ?? [];
  if (!(Number(port) <= 65535)) throw new UsageError(`--listen needs HOST:PORT, not ${quote(listen)}`);
  const host = bracketed ?? (name === '' ? '0.0.0.0' : (name ?? '127.0.0.1'));
  const { address } = await lookup(host).catch(() => {
    throw new UsageError(`--listen: the host ${quote(host)} is not known`);
  });
  if (classify(address) !== 'loopback' && !hasToken && !values['allow-anonymous'])
    throw new UsageError(
      'beyond loopback the relay needs a token (--token-file or IPSIFT_RELAY_TOKEN), or --allow-anonymous',
    );
  return {
    address,
    port: Number(port),
    tls: keyPair('--listen-cert', values['listen-cert'], values['listen-key']),
    clientTimeoutMs: parseSeconds('--client-timeout', values['client-timeout'] ?? '30'),
  };
}
