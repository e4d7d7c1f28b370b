// Joins src/page into one HTML file, whose policy allows just the script and the style that are in it.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';

const read = (name: string): string => readFileSync(`src/page/${name}`, 'utf8').replaceAll('\r\n', '\n');
const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

export interface ScriptOptions {
  readonly minify: boolean;
  readonly define?: Record<string, string>;
}

/** `bundleScript` gives a script's text. */
export async function buildPage(
  bundleScript: (entry: string, options: ScriptOptions) => Promise<string>,
  version: string,
): Promise<string> {
  const define = { SAMPLE_LOG: JSON.stringify(read('sample.txt')) };
  // This script can reach the document, so it stays readable. The worker has only the policy's rights.
  const script = await bundleScript('src/page/ui/main.ts', { minify: false, define });
  if (/<\/script|<!--/i.test(script)) throw new Error('the page’s script holds text that would end its element');
  const worker = gzipSync(await bundleScript('src/page/worker/main.ts', { minify: true }), { level: 9 });
  const style = read('page.css');
  const policy = [
    "default-src 'none'",
    "connect-src 'none'",
    `script-src ${hashOf(script)} 'wasm-unsafe-eval'`,
    `style-src ${hashOf(style)}`,
    'worker-src blob:',
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
  ];
  const parts: Record<string, string> = {
    '{{policy}}': policy.join('; '),
    '{{version}}': version,
    '<!-- licences -->': `<!--\nThis page holds fflate.\n\n${readFileSync('node_modules/fflate/LICENSE', 'utf8')}\n-->`,
    '<!-- style -->': `<style>${style}</style>`,
    '<!-- scripts -->': `<script type="text/plain" id="worker">${worker.toString('base64')}</script>\n<script>${script}</script>`,
  };
  return read('page.html').replace(/\{\{\w+\}\}|<!--.*?-->/g, (slot) => parts[slot] ?? '');
}
