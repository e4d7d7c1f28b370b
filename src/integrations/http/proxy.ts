// Which proxy the environment names for a URL. The rules are those of Go's httpproxy, which the Collector follows.
// No message here may show the proxy's URL, which may hold a password.

import { isIP } from 'node:net';
import { unescape as percentDecoded } from 'node:querystring';
import { domainToASCII } from 'node:url';
import { AddressSet } from '../../core/address/address-set.js';
import { classify } from '../../core/address/classes.js';

export interface ProxyServer {
  readonly isSecure: boolean;
  readonly hostname: string;
  readonly port: number;
  /** For the proxy alone. */
  readonly headers: Readonly<Record<string, string>>;
}

const hostOf = ({ hostname }: URL): string => hostname.replace(/^\[|\]$|\.$/g, '');
export const portOf = ({ port, protocol }: URL): number => Number(port || (protocol === 'https:' ? 443 : 80));
const isLocal = (host: string): boolean => (isIP(host) ? classify(host) === 'loopback' : /(^|\.)localhost$/.test(host));

function isInNetwork(host: string, network: string): boolean {
  try {
    return isIP(host) !== 0 && new AddressSet(network).has(host);
  } catch {
    // Other programs read the variable too, so an entry that we cannot read is no error.
    return false;
  }
}

function isExemptBy(entry: string, url: URL): boolean {
  if (entry === '*') return true;
  const [, bracketed, plain, port] = /^(?:\[(.+)\]|([^:]+))(?::(\d+))?$/.exec(entry) ?? [];
  if (port !== undefined && Number(port) !== portOf(url)) return false;
  const [host, pattern] = [hostOf(url), bracketed ?? plain ?? entry];
  if (isIP(pattern.split('/')[0])) return isInNetwork(host, pattern);
  const [, onlyBelow, name] = /^(\*?\.)?(.*?)\.?$/s.exec(pattern) ?? [];
  const domain = domainToASCII(name);
  return domain !== '' && (host.endsWith(`.${domain}`) || (!onlyBelow && host === domain));
}

export function proxyFor(url: URL, env: NodeJS.ProcessEnv): ProxyServer | undefined {
  const nameSet = (name: string): string => (env[name] ? name : name.toLowerCase());
  const variable = nameSet(url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY');
  const written = env[variable]?.trim();
  const exemptions = (env[nameSet('NO_PROXY')] ?? '').split(',');
  if (!written || isLocal(hostOf(url)) || exemptions.some((entry) => isExemptBy(entry.trim(), url))) return undefined;
  const text = written.includes('://') ? written : `http://${written}`;
  const proxy = URL.canParse(text) ? new URL(text) : undefined;
  if (proxy === undefined || !/^https?:$/.test(proxy.protocol))
    throw new Error(`${variable} must be an http or https URL; to go without it, name the next hop in NO_PROXY`);
  const credentials = Buffer.from(`${percentDecoded(proxy.username)}:${percentDecoded(proxy.password)}`).toString(
    'base64',
  );
  return {
    isSecure: proxy.protocol === 'https:',
    hostname: hostOf(proxy),
    port: portOf(proxy),
    headers: proxy.username || proxy.password ? { 'proxy-authorization': `Basic ${credentials}` } : {},
  };
}
