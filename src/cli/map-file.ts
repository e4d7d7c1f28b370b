// Where the file of `--map` may lie. Reading it as an input would spoil it, and a copy would give it away.

import { identityOf, statOpenFile } from '../files/identity.js';
import type { Input } from '../files/walk.js';
import { UsageError } from './options/table.js';
import { STDOUT } from './output.js';
import { liesIn, statIfReachable } from './places.js';

function isMapAt(map: string): (path: string | Buffer | number) => boolean {
  const own = statIfReachable(map);
  return (path) => {
    const other = typeof path === 'number' ? statOpenFile(path) : statIfReachable(path);
    return own !== undefined && other !== undefined && identityOf(own) === identityOf(other);
  };
}

export function checkMapPlace(
  map: string,
  { output, follow }: { output?: string; follow?: boolean },
  paths: readonly string[],
): void {
  if (follow && paths.some((path) => liesIn(map, path)))
    throw new UsageError(`--map ${map}: it would be followed as an input; put it elsewhere`);
  if (output && liesIn(map, output))
    throw new UsageError(`--map ${map}: it holds real addresses, and must not lie in the copy`);
  if ([0, STDOUT, ...(output ? [] : paths)].some(isMapAt(map)))
    throw new UsageError(`--map ${map}: it cannot be an input or the output too`);
}

/** A folder may hold the map, under any name. */
export function withoutMap(inputs: readonly Input[], map: string | undefined): readonly Input[] {
  if (map === undefined) return inputs;
  const isMap = isMapAt(map);
  return inputs.filter(({ path }) => path === undefined || !isMap(path));
}
