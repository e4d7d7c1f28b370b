import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const projectPath = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
/** Other people's data, which is no part of the repository. Tests that need it are skipped without it. */
export const sharedPath = (path) => projectPath(`../shared/data/${path}`);
export const hasShared = existsSync(sharedPath(''));

export const jsonLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
export const readJsonLines = (path) => jsonLines(readFileSync(path, 'utf8'));
export const cases = ['cases', 'edge-cases'].flatMap((name) => readJsonLines(projectPath(`corpus/${name}.jsonl`)));
export const sampleLog = readFileSync(projectPath('corpus/sample.log'));

/** A log of `count` lines in which each line has its own address. */
export const numberedAddress = (index) => `10.${(index >> 16) & 255}.${(index >> 8) & 255}.${index & 255}`;
export const numberedLog = (count, first = 0) =>
  Array.from(
    { length: count },
    (_, index) => `event ${first + index} from ${numberedAddress(first + index)} done\n`,
  ).join('');
