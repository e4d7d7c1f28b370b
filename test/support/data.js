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
