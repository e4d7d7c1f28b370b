// The texts that the user has opened, dropped or pasted. One of them is shown.

import { byId, element, isTextField, onClick } from './dom.js';
import { visible } from './words.js';

declare const SAMPLE_LOG: string;

export interface Input {
  readonly content: Blob;
  /** Only a file has one. */
  readonly name?: string;
  readonly label: string;
}

const SAMPLE: Input = { content: new Blob([SAMPLE_LOG]), label: 'Example' };

export class Inputs {
  private all = [SAMPLE];
  private pasteCount = 0;
  private readonly list = byId<HTMLSelectElement>('documents');
  private readonly onChange: () => void;

  constructor(onChange: () => void) {
    this.onChange = onChange;
    this.showList(0);
    this.list.addEventListener('change', onChange);
    this.takeChosenFiles();
    this.takeDrops();
    this.takePastes();
  }

  get current(): Input {
    return this.all[this.list.selectedIndex];
  }

  private showList(selected: number): void {
    this.list.replaceChildren(...this.all.map(({ label }) => element('option', {}, visible(label))));
    this.list.selectedIndex = selected;
  }

  private add(inputs: readonly Input[]): void {
    if (inputs.length === 0) return;
    this.all = [...this.all.filter((input) => input !== SAMPLE), ...inputs];
    this.showList(this.all.length - inputs.length);
    this.onChange();
  }

  private addFiles(files: FileList | null): void {
    this.add(Array.from(files ?? [], (file) => ({ content: file, name: file.name, label: file.name })));
  }

  private addText(text: string): void {
    if (text !== '') this.add([{ content: new Blob([text]), label: `Pasted text ${++this.pasteCount}` }]);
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
