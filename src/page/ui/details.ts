// The selected match, and the button that overrules its verdict.

import { type Inspection, isHidden, type Verdict } from '../protocol.js';
import { byId, element, onClick } from './dom.js';
import type { Form } from './form.js';
import { VERDICT_WORDS, visible } from './words.js';

const INVITATION = 'Select a marked value, or press N and P to go through them.';

function describe({ kind, canonical, facts, grounds }: Inspection, verdict: Verdict): HTMLElement[] {
  const { label, fate } = VERDICT_WORDS[verdict];
  const terms = [['Kind', kind], ...facts].flatMap(([name, value]) => [
    element('dt', {}, name),
    element('dd', { translate: 'no' }, visible(value)),
  ]);
  const evidence = grounds.map((ground) => {
    const [, side = '', rest] = /^(for:|against:|doubt [\w-]+:)?(.*)$/s.exec(visible(ground)) ?? [];
    return element('li', {}, element('b', {}, side), rest);
  });
  return [
    element('strong', { translate: 'no' }, visible(canonical)),
    element('p', { class: 'hint' }, element('mark', { class: verdict }, label), ` ${fate}`),
    element('dl', {}, ...terms),
    ...(evidence.length > 0 ? [element('ul', { 'aria-label': 'Evidence' }, ...evidence)] : []),
  ];
}

export class Details {
  private readonly form: Form;
  private overrule = (): void => {};

  constructor(form: Form) {
    this.form = form;
    onClick('overrule', () => this.overrule());
  }

  clear(): void {
    byId('inspection').replaceChildren(element('p', { class: 'hint' }, INVITATION));
    byId('overrule').hidden = true;
  }

  show(inspection: Inspection, verdict: Verdict): void {
    const { values } = inspection;
    const ruling = this.form.isOverruled(values) ? undefined : isHidden(verdict) ? 'keep' : 'hide';
    this.overrule = () => this.form.overrule(values, ruling);
    byId('inspection').replaceChildren(...describe(inspection, verdict));
    byId('overrule').textContent = {
      keep: 'Keep this value everywhere',
      hide: 'Hide this value everywhere',
      undo: 'Undo the overruling',
    }[ruling ?? 'undo'];
    byId('overrule').hidden = values.length === 0;
  }
}
