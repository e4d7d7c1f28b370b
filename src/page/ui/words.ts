import { printable } from '../../operations/print/printable.js';
import type { Verdict } from '../protocol.js';

export const VERDICT_WORDS: Readonly<Record<Verdict, { readonly label: string; readonly fate: string }>> = {
  sure: { label: 'Hidden', fate: 'It is replaced in the clean text.' },
  doubtful: { label: 'Hidden in doubt', fate: 'It is replaced, to be safe.' },
  'look-alike': { label: 'Stays as look-alike', fate: 'It stays in the clean text.' },
  kept: { label: 'Stays by choice', fate: 'It stays in the clean text.' },
};

export const numeral = (count: number): string => count.toLocaleString('en');

export function sizeText(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${['bytes', 'kB', 'MB', 'GB'][power]}`;
}

/** Control characters could hide or reorder what the reader is to check. */
export const visible = (text: string): string => text.replace(/[^\t]+/g, printable);
