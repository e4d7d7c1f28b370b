// The certificate authorities that this machine trusts. Node by itself trusts only the list that it was built with.

import { readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import tls from 'node:tls';
import { describeError } from '../../files/errors.js';

const BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt', // Debian, Alpine and Arch
  '/etc/pki/tls/certs/ca-bundle.crt', // Fedora and RHEL
  '/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem',
  '/etc/ssl/ca-bundle.pem', // SUSE
  '/etc/ssl/cert.pem', // macOS and the BSDs
];
const FOLDERS = ['/etc/ssl/certs', '/etc/pki/tls/certs'];
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** Newer releases of Node can also read the stores of Windows and macOS. */
const { getCACertificates } = tls as { getCACertificates?: (store: 'system') => string[] };

/** As in OpenSSL and Go, `SSL_CERT_FILE` takes the place of the usual bundles, and `SSL_CERT_DIR` that of the folders. */
export function systemAuthorities(env: NodeJS.ProcessEnv, warn: (message: string) => void): string[] {
  const { SSL_CERT_FILE: bundle, SSL_CERT_DIR: folderList, NODE_EXTRA_CA_CERTS: extra } = env;
  const folders = folderList ? folderList.split(delimiter).filter(Boolean) : FOLDERS;
  const orNone = (read: (path: string) => string[]) => (path: string) => {
    try {
      return read(path);
    } catch (error) {
      if (path === bundle || (folderList && folders.includes(path)))
        warn(`cannot read the certificates in ${path}: ${describeError(error)}`);
      return [];
    }
  };
  const files = [
    ...(bundle ? [bundle] : BUNDLES),
    ...(extra ? [extra] : []),
    ...folders.flatMap(orNone((folder) => readdirSync(folder).map((name) => join(folder, name)))),
  ];
  const inFiles = files.flatMap(orNone((file) => readFileSync(file, 'latin1').match(CERTIFICATE) ?? []));
  return [...new Set([...tls.rootCertificates, ...(getCACertificates?.('system') ?? []), ...inFiles])];
}
