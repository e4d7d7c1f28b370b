// On Node the core makes `Buffer`s. These are its rewriting functions, with types that say so.

import type { RedactOptions, RestoreOptions } from '../../operations/rewrite/redaction.js';
import * as core from '../../operations/rewrite/rewrite.js';

export type Redactor = core.Redactor<Buffer>;

/** Replaces the addresses in a whole input, and leaves all else as it is. */
export const rewrite = core.rewrite as <Input extends string | Uint8Array>(
  input: Input,
  replace: core.Replace,
  options?: core.RewriteOptions,
) => core.Rewritten<Input, Buffer>;

/** Makes a function that does what `ipsift redact` does. */
export const createRedactor = core.createRedactor as (options?: RedactOptions) => Redactor;

/** Makes a function that does what `ipsift restore` does. */
export const createRestorer = core.createRestorer as (options: RestoreOptions) => Redactor;
