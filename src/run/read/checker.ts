// What a reader does besides where the text is rewritten: it checks each text, and judges why one is refused.

import { closeSync } from 'node:fs';
import { DocumentError } from '../../core/bytes/documents.js';
import type { Chunks } from '../../files/chunks.js';
import type { Descent } from '../../files/entries.js';
import { isFatal } from '../../files/fatal.js';
import { openInput } from '../../files/read.js';
import { chunksAt } from '../../files/spool.js';
import { UnreadableFormat } from '../../files/unpack.js';
import type { Input } from '../../files/walk.js';
import { BinaryError, SecretError, TextCheck } from '../../operations/rewrite/text-check.js';
import { type Secret, SecretFinder } from '../secrets.js';
import type { Failure } from '../steps.js';

/** Plain data, so that it can go to a worker thread. */
export interface CheckOptions {
  /** Only the output to a stream cannot be taken back. */
  readonly target: 'stream' | 'in place' | 'copy';
  /** A file that holds one of these is refused. */
  readonly secrets?: readonly Secret[];
  /** Whether a file that is no text is passed on as it is stored. */
  readonly keepsBinary?: boolean;
}

const OFFICE_NAME = /\.((doc|dot|xls|xlt|ppt|pps|pot|vsd)[xm]|xlsb|o[dt][tspg])$/i;

function onlyOneGzip({ name }: Input): (format: string) => void {
  let layers = 0;
  return (format) => {
    if (format === 'gzip' && ++layers === 1) return;
    // Every zip is refused here, so the name only chooses the message.
    if (format === 'zip' && OFFICE_NAME.test(name)) throw new BinaryError();
    throw new Error(
      `cannot write the ${layers > 0 ? `${format} in gzip` : format} format in place; --output writes a copy`,
    );
  };
}

/** Why a file is no text, where that is the cause. */
function binaryReason(cause: unknown): string | undefined {
  if (cause instanceof UnreadableFormat) return `it is in the ${cause.format} format`;
  if (cause instanceof DocumentError) return cause.message;
  return cause instanceof BinaryError ? 'it is binary' : undefined;
}

export async function* storedChunks(input: Input): Chunks {
  const fd = openInput(input);
  try {
    yield* chunksAt(fd, 0, Number.POSITIVE_INFINITY);
  } finally {
    closeSync(fd);
  }
}

export class Checker {
  readonly canUndo: boolean;
  readonly secrets: SecretFinder;
  private readonly options: CheckOptions;

  constructor(options: CheckOptions) {
    this.options = options;
    this.canUndo = options.target !== 'stream';
    this.secrets = new SecretFinder(options.secrets ?? []);
  }

  start(isPiece: boolean, start?: number): TextCheck {
    return new TextCheck(!this.canUndo ? 'stream' : isPiece ? 'piece' : 'whole', start, this.secrets.watch());
  }

  descentInto(input: Input): Partial<Descent> {
    const { target, keepsBinary } = this.options;
    if (target === 'in place') return { onFormat: onlyOneGzip(input) };
    return { rereads: keepsBinary, refusesDocuments: target === 'copy' };
  }

  storedFile(input: Input): (() => Chunks) | undefined {
    return this.options.keepsBinary ? () => storedChunks(input) : undefined;
  }

  /** One cause is enough for a file that is not written. Binary data may also look damaged, or like two encodings. */
  causesToTell(causes: unknown[], check: TextCheck): unknown[] {
    if (!this.canUndo || causes.length === 0) return causes;
    const surest = causes.find((cause) => isFatal(cause) || binaryReason(cause) || cause instanceof SecretError);
    const format = causes.find((cause) => cause instanceof UnreadableFormat);
    return [format ?? surest ?? (check.isBinary ? new BinaryError() : causes[causes.length - 1])];
  }

  reasonToKeep(cause: unknown): string | undefined {
    return this.options.keepsBinary ? binaryReason(cause) : undefined;
  }

  judge(cause: unknown): Pick<Failure, 'isFatal' | 'unfitFor'> {
    return { isFatal: isFatal(cause), unfitFor: cause instanceof SecretError ? cause.message : binaryReason(cause) };
  }
}
