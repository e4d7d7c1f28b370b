// The progress bar and --stats, both on standard error.

import type { BigIntStats } from 'node:fs';
import { bytesInRange, type ScanPlan } from '../core/scan/options.js';
import { statOpenFile } from '../files/identity.js';
import type { Input } from '../files/walk.js';
import type { Totals } from '../run/steps.js';
import type { Console } from '../run/targets/stream.js';
import { CLEAR_LINE, isTerminal, STDERR, STDOUT, terminalWidth, warn, writeDiagnostic, writeOutput } from './output.js';

const QUIET_SECONDS = 1;
const REDRAW_SECONDS = 0.2;
const BAR_WIDTH = 20;
const UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

function sizeText(bytes: number): string {
  const unit = Math.min(UNITS.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${(bytes / 1000 ** unit).toFixed(unit === 0 ? 0 : 1)} ${UNITS[unit]}`;
}

const clockText = (seconds: number): string => `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;

function progressText(bytes: number, total: number, seconds: number): string {
  const rate = bytes / seconds;
  if (!(total > 0)) return `${sizeText(bytes)}, ${sizeText(rate)}/s`;
  const share = Math.min(1, bytes / total);
  const bar = '#'.repeat(Math.round(BAR_WIDTH * share)).padEnd(BAR_WIDTH, '-');
  const left = clockText(Math.ceil(Math.max(0, total - bytes) / Math.max(1, rate)));
  return `[${bar}] ${Math.floor(100 * share)}% ${sizeText(bytes)} of ${sizeText(total)}, ${sizeText(rate)}/s, ${left} left`;
}

export class Meter implements Console {
  private readonly started = process.uptime();
  /** Not a number where a pipe, or a file that is not measured yet, is among the inputs. */
  private total = 0;
  private bytes = 0;
  private output: BigIntStats | undefined;
  private drawAt = QUIET_SECONDS;
  private isShown = false;

  constructor(inputs: readonly Input[], plan: Pick<ScanPlan, 'range'>) {
    this.expect(inputs, plan);
  }

  /** Progress counts towards these from now on. */
  expect(inputs: readonly Input[], { range }: Pick<ScanPlan, 'range'>): void {
    const sizeOf = ({ size, fault }: Input): number => bytesInRange(size ?? (fault ? 0 : Number.NaN), range);
    this.total = inputs.reduce((sum, input) => sum + sizeOf(input), 0);
  }

  write(bytes: Uint8Array): void {
    this.output = undefined;
    writeOutput(bytes);
  }

  /** Standard output as it is now. */
  readonly statOutput = (): BigIntStats => {
    this.output ??= statOpenFile(STDOUT);
    return this.output;
  };

  readonly warn = (message: string): void => {
    this.clear();
    warn(message);
  };

  readonly onRead = (length: number): void => {
    this.bytes += length;
    const seconds = process.uptime() - this.started;
    if (seconds < this.drawAt) return;
    this.isShown ||= showsProgress();
    this.drawAt = this.isShown ? seconds + REDRAW_SECONDS : Number.POSITIVE_INFINITY;
    if (this.isShown)
      writeDiagnostic(CLEAR_LINE + progressText(this.bytes, this.total, seconds).slice(0, terminalWidth(STDERR) - 1));
  };

  clear(): void {
    if (this.isShown) writeDiagnostic(CLEAR_LINE);
    this.isShown = false;
  }

  printStats({ files, bytes, found }: Totals): void {
    const seconds = process.uptime() - this.started;
    const counts = `${files} ${files === 1 ? 'file' : 'files'}, ${bytes} bytes, ${found} ${found === 1 ? 'match' : 'matches'}`;
    this.warn(`${counts} in ${seconds.toFixed(2)} s, ${sizeText(bytes / seconds)}/s`);
  }
}

const showsProgress = (): boolean => isTerminal(STDERR) && !isTerminal(STDOUT) && process.env.TERM !== 'dumb';
