// The counts of a survey. Each is a button that goes through its matches.

import type { Counts, Survey, Target, Verdict } from '../protocol.js';
import { button, byId, element } from './dom.js';
import { numeral, sizeText, VERDICT_WORDS } from './words.js';

export class Summary {
  /** What the next jump looks for. */
  target: Target = {};
  private readonly onJump: () => void;

  constructor(onJump: () => void) {
    this.onJump = onJump;
  }

  show(survey: Survey | undefined): void {
    this.target = {};
    const encoding = survey?.encoding === 'utf8' ? '' : ', UTF-16';
    byId('about').textContent = survey ? sizeText(survey.size) + encoding : '';
    byId('distinct').textContent = survey ? `of ${numeral(survey.distinct)} distinct` : '';
    byId('verdicts').replaceChildren(...(survey ? this.legend(survey.verdicts) : []));
    byId('top').replaceChildren(...this.chart(survey?.top ?? []));
    byId('classes').replaceChildren(...this.chart(survey?.classes ?? []));
  }

  private legend(counts: Survey['verdicts']): HTMLElement[] {
    const verdicts = (Object.keys(counts) as Verdict[]).filter((verdict) => counts[verdict] > 0);
    if (verdicts.length === 0) return [element('span', { class: 'hint' }, 'No address was found.')];
    return [
      this.jumper({}, 'Any'),
      ...verdicts.map((verdict) =>
        this.jumper(
          { verdict },
          element('mark', { class: verdict }, VERDICT_WORDS[verdict].label),
          ` ${numeral(counts[verdict])}`,
        ),
      ),
    ];
  }

  private chart(counts: Counts): HTMLElement[] {
    return counts.map(([set, count]) => {
      const bar = this.jumper({ set }, element('span', {}, set), ' ', element('span', {}, numeral(count)));
      bar.style.setProperty('--share', `${(100 * count) / counts[0][1]}%`);
      return element('li', {}, bar);
    });
  }

  private jumper(target: Target, ...children: (Node | string)[]): HTMLElement {
    const made = button(
      () => {
        for (const other of document.querySelectorAll('[aria-pressed]'))
          other.setAttribute('aria-pressed', String(other === made));
        this.target = target;
        this.onJump();
      },
      ...children,
    );
    made.setAttribute('aria-pressed', String(Object.keys(target).length === 0));
    return made;
  }
}
