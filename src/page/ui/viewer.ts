// The text with its marks, as it is or as it will be, and the mark that is selected.

import { isHidden, type Mark, type Piece, type Place, type Row } from '../protocol.js';
import { byId, element } from './dom.js';
import { NO_ROWS, type RowCache } from './row-cache.js';
import { Scroller } from './scroller.js';
import { VERDICT_WORDS, visible } from './words.js';

export class Viewer {
  private readonly scroller: Scroller;
  private readonly onSelect: (mark: Mark | undefined) => void;
  private rows = NO_ROWS;
  private selected: Place | undefined;
  private showsClean = false;

  constructor(onSelect: Viewer['onSelect'], onError: (error: Error) => void) {
    this.onSelect = onSelect;
    this.scroller = new Scroller((row, number) => this.render(row, number), onError);
    byId('views').addEventListener('change', ({ target }) => {
      this.showsClean = (target as HTMLInputElement).value === 'clean';
      void this.scroller.show(this.rows);
    });
  }

  /** The selection stays where there is still a mark at its place. */
  async show(rows: RowCache): Promise<void> {
    this.rows = rows;
    await this.scroller.show(rows);
    const { selected } = this;
    if (selected === undefined) return this.onSelect(undefined);
    const [row] = await rows.slice(selected.row, selected.row + 1);
    const mark = row?.pieces.find((piece) => piece.mark?.start === selected.mark.start)?.mark;
    this.select(mark && { mark, row: selected.row });
  }

  /** Where a jump starts: at the selection, unless the user has scrolled away from it. */
  origin(isBackward: boolean): number {
    const { selected, scroller } = this;
    if (selected === undefined || !scroller.touchesView(selected.row)) return scroller.offset;
    return isBackward ? selected.mark.start : selected.mark.end;
  }

  async goTo(place: Place): Promise<void> {
    this.select(place);
    await this.scroller.reveal(place.row);
    // In a narrow window the bars are below the text.
    byId('viewer').scrollIntoView({ block: 'nearest' });
  }

  private select(place: Place | undefined): void {
    this.selected = place;
    for (const mark of byId('rows').querySelectorAll('mark'))
      mark.classList.toggle('selected', Number(mark.dataset.start) === place?.mark.start);
    this.onSelect(place?.mark);
  }

  private render({ line, pieces }: Row, number: number): HTMLElement {
    const text = element('span', {}, ...pieces.map((piece) => this.renderPiece(piece, number)));
    // A blank keeps the height of an empty row.
    return element('div', { 'data-line': String(line ?? '\u00a0') }, text);
  }

  private renderPiece({ text, clean, mark }: Piece, row: number): Node | string {
    const shown = visible(this.showsClean ? (clean ?? text) : text);
    if (mark === undefined || shown === '') return shown;
    const { start, verdict } = mark;
    const fate = isHidden(verdict) ? 'hidden' : 'stays';
    const made = element(
      'mark',
      { class: verdict, title: VERDICT_WORDS[verdict].label, 'data-start': String(start), 'data-fate': fate },
      shown,
    );
    made.classList.toggle('selected', start === this.selected?.mark.start);
    made.addEventListener('click', () => this.select({ mark, row }));
    return made;
  }
}
