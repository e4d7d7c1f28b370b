// The offline page in Chromium, beside the command on one thread. Opening includes the first reading, and a download is the second.

import { statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { launchChromium } from '../chromium.mjs';
import { hasProgram, IPSIFT, OWN_COUNT, printNote, printRow, settings, shell, timeCommands } from '../measure.mjs';

const COUNT_PLACEHOLDERS = "grep -aoF '[IP]' | wc -l";

async function timed(step) {
  const started = performance.now();
  const result = await step();
  return { result, seconds: (performance.now() - started) / 1000 };
}

/** From choosing the file to the counts on the screen, and from the click to the saved download. */
async function useOnce(browser, url, file) {
  const page = await browser.newPage();
  const ready = () => page.waitForFunction(() => !document.querySelector('#exports').disabled, null, { timeout: 0 });
  await page.goto(url);
  await ready();
  const opening = await timed(() => page.locator('#files').setInputFiles(file).then(ready));
  const counts = await page.locator('#classes span:last-child').allTextContents();
  const saving = await timed(async () => {
    const [download] = await Promise.all([page.waitForEvent('download', { timeout: 0 }), page.click('#save-text')]);
    return download.path();
  });
  opening.count = counts.reduce((sum, count) => sum + Number(count.replaceAll(',', '')), 0);
  saving.count = Number(shell(`cat '${saving.result}' | ${COUNT_PLACEHOLDERS}`).stdout);
  await page.close();
  return { opening, saving };
}

export async function run(inputs) {
  if (!hasProgram('chromium')) return printNote('the page', 'needs chromium');
  const html = inputs.path('page.html');
  shell(`${IPSIFT} page -o ${html}`);
  const browser = await launchChromium();
  try {
    for (const megabytes of [100, 500]) {
      const file = inputs.file(inputs.typical, { size: megabytes * 1e6 });
      const uses = [];
      for (let run = 0; run < settings.runs; run++) uses.push(await useOnce(browser, pathToFileURL(html).href, file));
      const rows = [
        ['opening', 'open', 'count --decode', OWN_COUNT],
        ['saving', 'download', 'redact --decode', COUNT_PLACEHOLDERS],
      ];
      for (const [step, verb, command, count] of rows) {
        const [best] = uses.map((use) => use[step]).sort((a, b) => a.seconds - b.seconds);
        const row = { work: `${verb} ${megabytes} MB`, bytes: statSync(file).size, peerName: `\`${command} -j1\`` };
        printRow(row, best, ...timeCommands([`${IPSIFT} ${command} -j1 ${file}`], { count }));
      }
    }
  } finally {
    await browser.close();
  }
}
