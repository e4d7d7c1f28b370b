import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';

/** Chromium takes only the last list of features, so this one repeats what we need of Playwright's. */
const DISABLED_FEATURES = [
  'AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,HttpsUpgrades,PaintHolding',
  'LensOverlay,MediaRouter,OptimizationHints,Translate',
  // Each window would load the address bar's pop-ups, which takes as long as our page.
  'WebUIOmniboxPopup,WebUIOmniboxAimPopup',
];

/** The installed Chromium. It can resolve no name, and so reaches nothing but loopback. */
export const launchChromium = () =>
  chromium.launch({
    executablePath: execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim(),
    args: [
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      '--no-proxy-server',
      '--disable-gpu',
      `--disable-features=${DISABLED_FEATURES.join()}`,
    ],
  });
