// Hands the results to the user: as a download, or on the clipboard.

import type { Format } from '../protocol.js';
import type { Client } from './client.js';
import { byId, element, onClick } from './dom.js';
import type { Notices } from './notices.js';
import { numeral } from './words.js';

/** A browser may read the file a while after the click. */
const DOWNLOAD_LIFE_MS = 60_000;

function download(content: Blob, name: string): void {
  const href = URL.createObjectURL(content);
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_LIFE_MS);
}

/** A page from a plain HTTP host has no `navigator.clipboard`. */
function copyByCommand(text: string): boolean {
  const fill = (event: ClipboardEvent): void => {
    event.clipboardData?.setData('text/plain', text);
    event.preventDefault();
  };
  document.addEventListener('copy', fill);
  const isCopied = document.execCommand('copy');
  document.removeEventListener('copy', fill);
  return isCopied;
}

async function copy(text: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // The clipboard may still hold the original, so silence would be a leak.
    if (!copyByCommand(text)) throw new Error('Nothing was copied: the browser refused. Download the text instead.');
  }
}

export function describeExports(files: number, leftOut: number, isShownLeftOut: boolean): void {
  const single = files === 1 && isShownLeftOut ? 'Download the other file’s clean text' : 'Download clean text';
  byId('save-text').textContent = files > 1 ? `Download ${numeral(files)} clean files as zip` : single;
  for (const id of ['copy-text', 'save-csv', 'save-jsonl']) byId<HTMLButtonElement>(id).disabled = isShownLeftOut;
  byId('copy-text').textContent = files > 1 ? 'Copy this file’s clean text' : 'Copy clean text';
  byId('left-out').textContent = leftOut > 0 ? `${numeral(leftOut)} left out; the list of files shows which` : '';
}

export function offerExports(client: Client, notices: Notices): void {
  for (const format of ['text', 'csv', 'jsonl'] satisfies Format[]) {
    onClick(`save-${format}`, () =>
      notices.run('save', async (watch) => {
        const { content, name } = await client.ask('save', [format], watch);
        download(content, name);
        notices.tell(`Downloading ${name}`);
      }),
    );
  }
  onClick('copy-text', () =>
    notices.run('save', async (watch) => {
      await copy(await client.ask('cleanText', [], watch));
      notices.tell('The clean text is on the clipboard.');
    }),
  );
}
