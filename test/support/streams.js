import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { onTestFinished, vi } from 'vitest';

/** Everything that comes out when the chunks go through the streams. */
export async function through(chunks, ...streams) {
  const output = [];
  await pipeline(Readable.from(chunks), ...streams, async (source) => {
    for await (const item of source) output.push(item);
  });
  return output;
}

export const utf16 = (text, encoding = 'utf16le') =>
  encoding === 'utf16le' ? Buffer.from(text, 'utf16le') : Buffer.from(text, 'utf16le').swap16();

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** The process warnings from now to the test's end. */
export function watchWarnings() {
  const warnings = [];
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation((warning) => warnings.push(warning));
  onTestFinished(() => spy.mockRestore());
  return warnings;
}
