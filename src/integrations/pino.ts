import type { RedactOptions } from '../rewrite/redaction.js';
import { createRedactor } from '../rewrite/rewrite.js';

/** For `pino({ hooks: pinoHooks() })`: redacts all that the logger writes. */
export function pinoHooks(options: RedactOptions = {}): { streamWrite(line: string): string } {
  // The text lands inside JSON strings.
  const text = options.text === undefined ? undefined : JSON.stringify(options.text).slice(1, -1);
  return { streamWrite: createRedactor({ ...options, text }) };
}
