// The options, and the values that are overruled by hand.

import { maskWarning } from '../../operations/rewrite/mask-warning.js';
import type { Choices } from '../choices.js';
import { button, byId, element, isTextField } from './dom.js';

export type Ruling = 'hide' | 'keep';

/** Typing in one of these chooses its mode. */
const MODE_OF_FIELD: Readonly<Record<string, Choices['mode'] | undefined>> = {
  text: 'text',
  ipv4: 'mask',
  ipv6: 'mask',
  maskChar: 'mask',
};

export class Form {
  private readonly form = byId<HTMLFormElement>('choices');
  private readonly rulings = new Map<string, Ruling>();
  private readonly onChange: (isTyping: boolean) => void;

  constructor(onChange: Form['onChange']) {
    this.onChange = onChange;
    this.form.addEventListener('submit', (event) => event.preventDefault());
    this.form.addEventListener('input', ({ target }) => {
      const mode = MODE_OF_FIELD[(target as HTMLInputElement).name];
      if (mode !== undefined) this.field('mode').value = mode;
      this.showWarnings();
      onChange(isTextField(target));
    });
  }

  get choices(): Choices {
    const ruled = (wanted: Ruling): string[] =>
      [...this.rulings.keys()].filter((value) => this.rulings.get(value) === wanted);
    return {
      mode: this.field('mode').value as Choices['mode'],
      text: this.field('text').value,
      mask: [this.field('ipv4').valueAsNumber, this.field('ipv6').valueAsNumber],
      maskChar: this.field('maskChar').value,
      names: this.field('names').checked,
      domains: this.field('domains')
        .value.trim()
        .replace(/[\s,]+$/, ''),
      macs: this.field('macs').checked,
      all: this.field('all').checked,
      filter: this.field('filter').value.trim(),
      hide: ruled('hide'),
      keep: ruled('keep'),
    };
  }

  isOverruled(values: readonly string[]): boolean {
    return values.every((value) => this.rulings.has(value));
  }

  overrule(values: readonly string[], ruling: Ruling | undefined): void {
    for (const value of values) {
      if (ruling === undefined) this.rulings.delete(value);
      else this.rulings.set(value, ruling);
    }
    byId('overrulings').replaceChildren(...[...this.rulings].map((entry) => this.listItem(...entry)));
    byId('overruled').hidden = this.rulings.size === 0;
    this.onChange(false);
  }

  private showWarnings(): void {
    const { mode, mask, filter } = this.choices;
    const warning = mode === 'mask' ? maskWarning(mask) : undefined;
    byId('mask-warning').textContent = warning === undefined ? '' : `This mask ${warning}.`;
    byId('mask-warning').hidden = warning === undefined;
    byId('filter-warning').hidden = filter === '';
  }

  private listItem(value: string, ruling: Ruling): HTMLElement {
    const undo = button(() => {
      this.overrule([value], undefined);
      // The button that had the focus is gone.
      (byId('overrulings').querySelector('button') ?? this.field('filter')).focus();
    }, 'Undo');
    undo.setAttribute('aria-label', `Undo ${value}`);
    const fate = element('span', { class: 'hint' }, ruling === 'hide' ? 'hidden' : 'kept');
    return element('li', {}, element('code', { translate: 'no' }, value), fate, undo);
  }

  private field(name: string): HTMLInputElement {
    return this.form.elements.namedItem(name) as HTMLInputElement;
  }
}
