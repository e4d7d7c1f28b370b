import { closeSync } from 'node:fs';
import { ByteBuffer } from '../../core/bytes/byte-buffer.js';
import { planScan, type ScanOptions, type ScanPlan } from '../../core/scan/options.js';
import { ADDRESS_KINDS } from '../../core/scan/rows.js';
import { readAt } from '../../files/blocking.js';
import { openInput } from '../../files/read.js';
import type { Input } from '../../files/walk.js';
import { type Account, addAccount, emptyAccount, sumOf } from '../../operations/rewrite/account.js';
import {
  givesNumbers,
  type RedactOptions,
  type RestoreOptions,
  redaction,
  restoration,
} from '../../operations/rewrite/redaction.js';
import { defanging, styleReplacer } from '../../operations/rewrite/restyle.js';
import { rewritingScanner } from '../../operations/rewrite/rewrite.js';
import type { Rewriting } from '../../operations/rewrite/rewriter.js';
import { HEAD_BYTES, headOf, type Syntax, spansLines, syntaxOf } from '../../operations/rewrite/shape/syntax.js';
import { noteUnlisted } from '../../operations/rewrite/unlisted.js';
import type { Cuts, Job, Operation } from '../operation.js';
import { matchLine, Report } from '../report.js';

/** What takes the place of a match. */
export type RewriteMode =
  | { readonly name: 'redact'; readonly options: RedactOptions }
  | { readonly name: 'restore'; readonly options: RestoreOptions }
  | { readonly name: 'restyle'; readonly options: ScanOptions; readonly defangs: boolean };

export interface RewriteSpec {
  readonly command: 'rewrite';
  /** Its options have no sets, which are in the plan. */
  readonly mode: RewriteMode;
  readonly plan: ScanPlan;
  /** Whether a first reading is to give the plan its `known` values. */
  readonly readsTwice: boolean;
  /** The open file of the report. */
  readonly reportFd?: number;
}

interface Rewrites {
  readonly account: Account;
  /** For the report. */
  lines: string;
}

function rewritingOf(mode: RewriteMode, readsTwice: boolean): Rewriting {
  if (mode.name === 'redact') return redaction(mode.options, readsTwice);
  if (mode.name === 'restore') return restoration(mode.options);
  const plan = planScan(mode.options, false);
  return { plan, replacer: mode.defangs ? defanging(styleReplacer(plan.style)) : styleReplacer(plan.style) };
}

/** `showsAllDoubts` is for an account of what is left alone. */
export function planRewriting(mode: RewriteMode, showsAllDoubts: boolean, readsTwice = false): RewriteSpec {
  const options = { ...mode.options, in: undefined, notIn: undefined, also: undefined };
  return {
    command: 'rewrite',
    mode: { ...mode, options } as RewriteMode,
    plan: { ...rewritingOf(mode, readsTwice).plan, showsAllDoubts },
    readsTwice,
  };
}

export const withReport = (spec: RewriteSpec, reportFd: number): RewriteSpec => ({
  ...spec,
  plan: { ...spec.plan, showsAllDoubts: true, countsLines: true },
  reportFd,
});

/** For a part of a file, which does not hold the file's start. */
function syntaxOfFile(input: Input): Syntax | undefined {
  let fd: number | undefined;
  try {
    fd = openInput(input);
    return syntaxOf(input.name, headOf(readAt(fd, 0, HEAD_BYTES)), true);
  } catch {
    // It has been rotated away while it is read.
    return syntaxOf(input.name, '', true);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

export class RewriteOperation implements Operation<RewriteSpec, Rewrites> {
  readonly plan: ScanPlan;
  readonly cuts: Cuts;
  readonly hides: boolean;
  account = emptyAccount();
  readonly report: Report | undefined;
  private readonly rewriting: Rewriting;
  private readonly name = new ByteBuffer();
  private canUndo = false;

  constructor(readonly spec: RewriteSpec) {
    const { mode, plan, readsTwice, reportFd } = spec;
    this.plan = plan;
    // Numbers go by first appearance.
    this.cuts = givesNumbers(mode.options) ? 'none' : 'lines';
    this.hides = mode.name === 'redact';
    this.report = reportFd === undefined ? undefined : new Report(reportFd);
    this.rewriting = { ...rewritingOf(mode, readsTwice), plan };
  }

  readonly needsWhole = (head: string, name = ''): boolean => {
    const { mode } = this.spec;
    if (mode.name !== 'redact') return false;
    const mindsQuotes =
      (this.plan.kinds & ~ADDRESS_KINDS) !== 0 || /[,;|"\t\r\n]/.test(mode.options.text ?? mode.options.maskChar ?? '');
    const start = head.replace(/^\ufeff/, '');
    return spansLines(syntaxOf(name, start.slice(0, HEAD_BYTES), true), start, mindsQuotes);
  };

  start(): Job<Rewrites> {
    const own: Rewrites = { account: emptyAccount(), lines: '' };
    const out = new ByteBuffer();
    let foundEarlier = 0;
    return {
      out,
      get found(): number {
        return foundEarlier + sumOf(own.account.replaced);
      },
      open: (input, placement, warn) => {
        const { name } = input;
        const syntax = this.hides && placement.origin && input.size ? syntaxOfFile(input) : undefined;
        let hasWarned = false;
        const onBreak = (): void => {
          if (!hasWarned)
            warn(
              `${name}: an address is hidden where the format has no room for it, so the result may not parse`,
              `shape ${name}`,
            );
          hasWarned = true;
        };
        return rewritingScanner(this.noting(own, name, false), out, placement, own.account, { name, syntax, onBreak });
      },
      isFull: () => own.lines !== '',
      take() {
        // An open scanner goes on counting in the same account.
        const taken = structuredClone(own);
        foundEarlier += sumOf(own.account.replaced);
        Object.assign(own.account, emptyAccount());
        own.lines = '';
        return taken;
      },
    };
  }

  merge({ account, lines }: Rewrites): void {
    addAccount(this.account, account);
    this.report?.add(lines);
    if (!this.canUndo) this.report?.flush();
  }

  checkpoint(): () => void {
    const saved = emptyAccount();
    addAccount(saved, this.account);
    this.canUndo = true;
    this.report?.flush();
    return () => {
      this.account = saved;
      this.report?.takeBack();
    };
  }

  /** Rewrites a name or a comment. Both are held as Latin-1, and stand for bytes of any encoding. */
  rewriteName(name: string): string {
    if (name === '') return name;
    const bytes = Buffer.from(name, 'latin1');
    const own: Rewrites = { account: this.account, lines: '' };
    this.name.length = 0;
    rewritingScanner(this.noting(own, bytes.toString(), true), this.name, { encoding: 'utf8' }, own.account).end(bytes);
    this.report?.add(own.lines);
    return Buffer.from(this.name.contents()).toString('latin1');
  }

  /** The rewriting of one text, which notes what it leaves. */
  private noting(own: Rewrites, file: string, isName: boolean): Rewriting {
    if (!this.report && !this.rewriting.isUnlisted) return this.rewriting;
    return {
      ...this.rewriting,
      onLeave: this.report && ((window, row) => (own.lines += matchLine(file, window, row, isName))),
      onUnlisted: (text, offset) => noteUnlisted(own.account, { text, file, offset }),
    };
  }
}
