// Scrolls through any number of rows, drawing only those around the view. Rows wrap, so their heights are known only
// once drawn, and a browser's elements are too short for millions. So the position is a row's number with a fraction,
// and the scroll bar is only a scale for it.

import type { Row } from '../protocol.js';
import { byId } from './dom.js';
import { NO_ROWS, type RowCache } from './row-cache.js';

/** Firefox has the lowest limit, at about twice this. */
const MAX_EXTENT = 8_000_000;

export class Scroller {
  private readonly viewer = byId('viewer');
  private readonly list = byId('rows');
  private readonly render: (row: Row, number: number) => HTMLElement;
  private readonly onError: (error: Error) => void;
  private rows = NO_ROWS;
  private top = 0;
  private lastTop = 0;
  /** The rows in `list`, and the number of the first. */
  private drawn: readonly Row[] = [];
  private first = 0;
  /** The scroll bar's place as it was last set here, to tell that from the user's moves. */
  private barTop = 0;
  private queue = Promise.resolve();

  constructor(render: Scroller['render'], onError: Scroller['onError']) {
    this.render = render;
    this.onError = onError;
    this.viewer.addEventListener('scroll', () => this.followBar());
    this.viewer.addEventListener('wheel', (event) => this.turnWheel(event), { passive: false });
    this.viewer.addEventListener('keydown', (event) => this.pressKey(event));
    new ResizeObserver(() => void this.show(this.rows)).observe(this.viewer);
  }

  /** The offset of the first row in view. */
  get offset(): number {
    return this.drawn[Math.floor(this.top) - this.first]?.start ?? 0;
  }

  /** Draws afresh, at the same place. */
  show(rows: RowCache): Promise<void> {
    this.rows = rows;
    return this.inTurn(async () => {
      const first = Math.max(0, rows.count - this.screenful);
      const [last] = await Promise.all([rows.slice(first, rows.count), rows.slice(...this.rangeAt(this.top))]);
      this.list.style.setProperty('--digits', String(String(rows.count).length));
      this.fill(first, last);
      const [height, view] = [this.list.offsetHeight, this.viewer.clientHeight];
      this.lastTop = height > view ? this.rowAt(height - view) : first;
      const extent = Math.min(MAX_EXTENT, Math.ceil((this.lastTop * height) / Math.max(1, last.length)));
      byId('frame').style.height = `${view}px`;
      byId('extent').style.height = `${view + extent}px`;
      await this.moveTo(this.top, true);
    });
  }

  touchesView(row: number): boolean {
    return row + 1 > this.top && row < this.bottom;
  }

  reveal(row: number): Promise<void> {
    return this.inTurn(async () => {
      if (row >= this.top && row + 1 <= this.bottom) return;
      await this.moveTo(row);
      const above = Math.max(0, (this.viewer.clientHeight - this.yOf(row + 1) + this.yOf(row)) / 3);
      await this.moveTo(Math.ceil(this.rowAt(this.yOf(row) - above)));
    });
  }

  private get bottom(): number {
    return this.rowAt(this.yOf(this.top) + this.viewer.clientHeight);
  }

  private get lineHeight(): number {
    return Number.parseFloat(getComputedStyle(this.list).lineHeight);
  }

  private get screenful(): number {
    return Math.ceil(this.viewer.clientHeight / this.lineHeight) + 1;
  }

  /** The rows above the view are there to be measured, for a move up. */
  private rangeAt(top: number): [first: number, end: number] {
    return [Math.max(0, Math.floor(top) - this.screenful), Math.floor(top) + this.screenful];
  }

  private inTurn(step: () => Promise<void>): Promise<void> {
    this.queue = this.queue.then(step).catch(this.onError);
    return this.queue;
  }

  private fill(first: number, rows: readonly Row[]): void {
    this.first = first;
    this.drawn = rows;
    this.list.replaceChildren(...rows.map((row, index) => this.render(row, first + index)));
  }

  private async moveTo(wanted: number, isForced = false, movesBar = true): Promise<void> {
    const top = Math.max(0, Math.min(this.lastTop, wanted));
    if (isForced || Math.floor(top) !== Math.floor(this.top)) {
      const [first, end] = this.rangeAt(top);
      this.fill(first, await this.rows.slice(first, end));
    }
    this.top = top;
    this.list.style.top = `${-this.yOf(top)}px`;
    if (!movesBar) return;
    this.viewer.scrollTop = (top / this.lastTop || 0) * (this.viewer.scrollHeight - this.viewer.clientHeight);
    this.barTop = this.viewer.scrollTop;
  }

  private yOf(position: number): number {
    const row = this.list.children[Math.floor(position) - this.first] as HTMLElement | undefined;
    return row === undefined ? this.list.offsetHeight : row.offsetTop + (position % 1) * row.offsetHeight;
  }

  private rowAt(y: number): number {
    const rows = [...this.list.children] as HTMLElement[];
    const index = rows.findLastIndex(({ offsetTop }) => offsetTop <= y);
    return this.first + (index < 0 ? 0 : index + (y - rows[index].offsetTop) / rows[index].offsetHeight);
  }

  private moveBy(pixels: number): Promise<void> {
    return this.moveTo(this.rowAt(this.yOf(this.top) + pixels));
  }

  private followBar(): void {
    void this.inTurn(async () => {
      const { scrollTop, scrollHeight, clientHeight } = this.viewer;
      if (scrollTop === this.barTop) return;
      this.barTop = scrollTop;
      await this.moveTo((Math.ceil(scrollTop) / (scrollHeight - clientHeight) || 0) * this.lastTop, false, false);
    });
  }

  private turnWheel(event: WheelEvent): void {
    const pixels = event.deltaY * [1, this.lineHeight, this.viewer.clientHeight][event.deltaMode];
    // Zooming is the browser's, and at either end the page scrolls on.
    if (event.ctrlKey || this.top === (pixels < 0 ? 0 : this.lastTop)) return;
    event.preventDefault();
    void this.inTurn(() => this.moveBy(pixels));
  }

  private pressKey(event: KeyboardEvent): void {
    const page = this.viewer.clientHeight - this.lineHeight;
    const moves: Record<string, (() => Promise<void>) | undefined> = {
      ArrowDown: () => this.moveBy(this.lineHeight),
      ArrowUp: () => this.moveBy(-this.lineHeight),
      PageDown: () => this.moveBy(page),
      PageUp: () => this.moveBy(-page),
      ' ': () => this.moveBy(event.shiftKey ? -page : page),
      Home: () => this.moveTo(0),
      End: () => this.moveTo(this.lastTop),
    };
    const move = moves[event.key];
    if (move === undefined) return;
    event.preventDefault();
    void this.inTurn(move);
  }
}
