// What the page tells of its work: progress, a problem, or a result.

import type { Watch } from './client.js';
import { byId, onClick } from './dom.js';
import { visible } from './words.js';

/** Work that is over sooner shows no bar. */
const BAR_DELAY_MS = 200;
const NEWS_MS = 6000;

/** New work replaces the work of its kind. */
const WORK = { scan: 'Scanning', save: 'Writing', jump: 'Searching' } as const;
type Work = keyof typeof WORK;

export class Notices {
  private readonly running = new Map<Work, AbortController>();
  private readonly bar = byId<HTMLProgressElement>('progress');
  private newsTimer: number | undefined;
  private isScanProblem = false;

  constructor() {
    onClick('cancel', () => this.cancelByHand());
    onClick('dismiss', () => this.showProblem(''));
    addEventListener('keydown', ({ key }) => key === 'Escape' && this.cancelByHand());
  }

  /** It shows a failure, and so never rejects. */
  async run(work: Work, task: (watch: Watch) => Promise<void>): Promise<void> {
    this.running.get(work)?.abort();
    const control = new AbortController();
    this.running.set(work, control);
    if (work === 'scan' || !this.isScanProblem) this.showProblem('');
    const show = (): void => {
      byId('work').textContent = WORK[work];
      byId('working').hidden = false;
    };
    const timer = setTimeout(show, BAR_DELAY_MS);
    const onProgress = (share: number): void => {
      if ([...this.running.values()].at(-1) === control) this.bar.value = share;
    };
    onProgress(0);
    try {
      await task({ signal: control.signal, onProgress });
    } catch (error) {
      if (!control.signal.aborted) this.showProblem((error as Error).message, work === 'scan' ? 'none' : 'dismiss');
    } finally {
      clearTimeout(timer);
      if (this.running.get(work) === control) this.running.delete(work);
      if (this.running.size === 0) byId('working').hidden = true;
    }
  }

  cancelAll(): void {
    if (this.running.has('save')) this.tell('Cancelled: nothing was saved.');
    for (const control of this.running.values()) control.abort();
    this.running.clear();
  }

  tell(news: string): void {
    clearTimeout(this.newsTimer);
    byId('news').textContent = visible(news);
    this.newsTimer = window.setTimeout(() => byId('news').replaceChildren(), NEWS_MS);
  }

  /** A scan's problem has no button: it stays until the text or the options change. */
  showProblem(problem: string, button: 'retry' | 'dismiss' | 'none' = 'dismiss', command = ''): void {
    this.isScanProblem = button === 'none';
    byId('trouble').hidden = problem === '';
    for (const id of ['retry', 'dismiss']) byId(id).hidden = id !== button;
    byId('problem').textContent = visible(problem);
    byId('remedy').textContent = command;
  }

  private cancelByHand(): void {
    const wasScanning = this.running.has('scan');
    this.cancelAll();
    if (!wasScanning) return;
    this.showProblem('The scan was cancelled.', 'retry');
    byId('retry').focus();
  }
}
