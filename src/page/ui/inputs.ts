// The texts that the user has opened, dropped or pasted. They are cleaned together, and one is shown.

import type { Input } from '../protocol.js';
import { byId, element, isTextField, onClick } from './dom.js';
import { visible } from './words.js';

declare const SAMPLE_LOG: string;

const SAMPLE: Input = { id: 0, content: new Blob([SAMPLE_LOG]), name: 'example.log', isPasted: true };

export class Inputs {
  all: readonly Input[] = [SAMPLE];
  private lastId = SAMPLE.id;
  private pasteCount = 0;
  private readonly list = byId<HTMLSelectElement>('documents');
  private readonly onChange: () => void;

  constructor(onChange: () => void) {
    this.onChange = onChange;
    this.showList(0);
    this.list.addEventListener('change', onChange);
    onClick('close', () => this.closeCurrent());
    this.takeChosenFiles();
    this.takeDrops();
    this.takePastes();
  }

  get current(): Input {
    return this.all[this.list.selectedIndex];
  }

  markLeftOut(input: Input): void {
    this.list.options[this.all.indexOf(input)].text = `${visible(input.name)} (left out)`;
  }

  private showList(selected: number): void {
    this.list.replaceChildren(...this.all.map(({ name }) => element('option', {}, visible(name))));
    this.list.selectedIndex = selected;
    byId('close').hidden = this.current === SAMPLE;
  }

  private add(inputs: readonly Omit<Input, 'id'>[]): void {
    if (inputs.length === 0) return;
    const added = inputs.map((input) => ({ ...input, id: ++this.lastId }));
    this.all = [...this.all.filter((input) => input !== SAMPLE), ...added];
    this.showList(this.all.length - inputs.length);
    this.onChange();
  }

  private closeCurrent(): void {
    const index = this.list.selectedIndex;
    this.all = this.all.length > 1 ? this.all.filter((_, at) => at !== index) : [SAMPLE];
    this.showList(Math.min(index, this.all.length - 1));
    this.list.focus();
    this.onChange();
  }

  private addFiles(files: FileList | null): void {
    this.add(Array.from(files ?? [], (file) => ({ content: file, name: file.name, isPasted: false })));
  }

  private addText(text: string): void {
    if (text !== '') this.add([{ content: new Blob([text]), name: `pasted-${++this.pasteCount}.txt`, isPasted: true }]);
  }

  private addTransfer(data: DataTransfer | null): void {
    if (data?.files.length) this.addFiles(data.files);
    else this.addText(data?.getData('text/plain') ?? '');
  }

  private takeChosenFiles(): void {
    const chooser = byId<HTMLInputElement>('files');
    onClick('choose', () => chooser.click());
    chooser.addEventListener('change', () => {
      this.addFiles(chooser.files);
      // So that the same file can be chosen again, once it has changed.
      chooser.value = '';
    });
  }

  private takeDrops(): void {
    const holdsFiles = ({ dataTransfer }: DragEvent): boolean => dataTransfer?.types.includes('Files') ?? false;
    for (const type of ['dragover', 'dragleave', 'drop'] as const) {
      addEventListener(type, (event) => {
        if (!holdsFiles(event)) return;
        event.preventDefault();
        document.body.classList.toggle('dragging', type === 'dragover');
        if (type === 'drop') this.addTransfer(event.dataTransfer);
      });
    }
  }

  private takePastes(): void {
    document.addEventListener('paste', ({ target, clipboardData }) => {
      if (!isTextField(target)) this.addTransfer(clipboardData);
    });
    const [dialog, area] = [byId<HTMLDialogElement>('paste-dialog'), byId<HTMLTextAreaElement>('pasted')];
    onClick('paste', () => dialog.showModal());
    dialog.addEventListener('submit', ({ submitter }) => {
      if ((submitter as HTMLButtonElement).value === 'scan') this.addText(area.value);
      area.value = '';
    });
  }
}
