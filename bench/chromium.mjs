import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';

/** The installed Chromium. It can resolve no name, and so reaches nothing but loopback. */
export const launchChromium = () =>
  chromium.launch({
    executablePath: execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim(),
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--no-proxy-server', '--disable-gpu'],
  });
