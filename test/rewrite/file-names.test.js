// Hiding domains leaves the names of files.

import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { FILE_EXTENSIONS } from '../../src/core/scan/opt-in/file-extensions.ts';
import { ipsift } from '../support/command.js';

const redacted = (input, ...flags) => ipsift(['redact', '--kind', 'ip,domain', ...flags], { input }).stdout;

test('leaves the names of files, even with --all', () => {
  const names = '/var/log/auth.log AUTH.LOG auth.log.2.gz auth.log-20240301.gz app.2024-03-01.log a.tar.gz sshd.c:71';
  expect(redacted(names, '--all')).toBe(names);
});

test('hides the host in the name of a file, and a host with any ending', () => {
  expect(
    redacted('db.example.com.log db.corp.2024.log.1 192.0.2.1.log nas.local ann@mail.log ssh://box.log/', '--all'),
  ).toBe('[DOMAIN].log [DOMAIN].2024.log.1 [IP].log [DOMAIN] ann@[DOMAIN] ssh://[DOMAIN]/');
  expect(redacted('config.dev.json auth.log.example.com')).toBe('config.dev.json [DOMAIN]');
});

test('leaves an ending that is a top-level domain too only with a cue, and never with --all', () => {
  const files = 'File "/app/main.py" /run/sshd.pid ./run.sh (Main.java:12)';
  expect(redacted(files)).toBe(files);
  expect(redacted('/app/main.py', '--all')).toBe('/app/[DOMAIN]');
  expect(redacted('a.zip //b.sh /www/c.sh/ /www/d.e.sh /www/f.com (g.sh:22)')).toBe(
    '[DOMAIN] //[DOMAIN] /www/[DOMAIN]/ /www/[DOMAIN] /www/[DOMAIN] ([DOMAIN]:22)',
  );
});

test('takes no top-level domain for an extension', () => {
  const domains = new Set(createRequire(import.meta.url)('tlds'));
  expect(FILE_EXTENSIONS.filter((extension) => domains.has(extension))).toEqual([]);
});
