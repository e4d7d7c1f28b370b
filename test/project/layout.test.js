import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path/posix';
import { expect, test } from 'vitest';
import { faultsOutsideSubset } from '../../src/build/subset.ts';
import { projectPath } from '../support/data.js';

const read = (path) => readFileSync(projectPath(path), 'utf8');
/** The table in the manual is the rule. */
const layout = read('docs/internals.md').split('## Layout')[1].split('\n## ')[0];
const ORDER = [...layout.matchAll(/^\| (`.*?) \|/gm)].flatMap(([, names]) => names.match(/[\w.]+/g));
const topOf = (file) => file.split('/')[0];

const imports = new Map(
  readdirSync(projectPath('src'), { recursive: true })
    .filter((file) => /(?<!\.d|\.generated)\.ts$/.test(file))
    .map((file) => [
      file,
      [...read(`src/${file}`).matchAll(/(?:from |import\()'([^' ]+)'/g)].map(([, target]) =>
        target.startsWith('.') ? join(dirname(file), target).replace(/(\.js)?$/, '.ts') : target,
      ),
    ]),
);

test('a folder imports only from those above it', () => {
  expect([...imports.keys()].filter((file) => !ORDER.includes(topOf(file)))).toEqual([]);
  const downwards = [...imports].flatMap(([file, targets]) =>
    targets.filter((to) => ORDER.indexOf(topOf(to)) > ORDER.indexOf(topOf(file))).map((to) => `${file} -> ${to}`),
  );
  expect(downwards).toEqual([]);
});

test('files knows nothing of the scanner', () => {
  const isScanner = (file) => /^(kernel\/(?!ascii\.ts)|core\/scan\/)/.test(file);
  const knowing = [...imports].filter(([file, targets]) => topOf(file) === 'files' && targets.some(isScanner));
  expect(knowing.map(([file]) => file)).toEqual([]);
});

test('no imports form a circle', () => {
  const cleared = new Set();
  const visit = (file, path) => {
    if (cleared.has(file)) return;
    expect(path).not.toContain(file);
    for (const target of imports.get(file) ?? []) visit(target, [...path, file]);
    cleared.add(file);
  };
  for (const file of imports.keys()) visit(file, []);
});

test('the core uses nothing of Node', () => {
  const isCore = (file) =>
    ORDER.indexOf(topOf(file)) <= ORDER.indexOf('streams') && !/^(core\/platform\/node|streams\/node)/.test(file);
  const usesNode = (file) =>
    /\bBuffer\b(?!')|'node:|\bprocess\.|platform\/node/.test(
      read(`src/${file}`).replace(/\/\/.*|\/\*[\s\S]*?\*\//g, ''),
    );
  expect([...imports.keys()].filter((file) => isCore(file) && usesNode(file))).toEqual([]);
});

test.each([
  'function outer(a: number): void { const inner = (): number => a; }',
  'function each(): void { for (const byte of text) use(byte); }',
  'const half = (a: number): number => a / 2;',
  'const big = (a: number): boolean => a >>> 0 > 5;',
  'const part = 0.5;',
  'const wide = 0x80000000;',
  'const pair = { a: 1 };',
  'const table = new Uint8Array(4);',
  'const most = (a: number): number => Math.max(a, 1);',
  'const same = (a: number): boolean => a == 1;',
  'let unset: number;',
  'function late(): void { const table = fixedBytes(4); }',
  "import { allocate } from '../bytes/arrays.js';",
])('the kernel’s build refuses %s', (line) => {
  const faults = faultsOutsideSubset(`const fine = (a: number): number => (a / 2) | 0;\n${line}`, 'src/kernel/new.ts');
  expect(faults).toEqual([expect.stringMatching(/^src\/kernel\/new\.ts:2: /)]);
});

test('only the core knows the kernel’s rows and memory', () => {
  const isOutside = (file) => !['kernel', 'core', 'build'].includes(topOf(file));
  const isPrivate = (target) => /^kernel\/(rows|memory|layout)\.ts/.test(target);
  expect([...imports].filter(([file, targets]) => isOutside(file) && targets.some(isPrivate))).toEqual([]);
});

test('version 1 of pseudonymised logs imports no rule that is tuned', () => {
  const NEUTRAL =
    /version-1\/|^#platform|^kernel\/(address\/|ascii|clues|memory|rows)|^core\/(address|bytes)\/|\/(found|placing|view|top-level|reversal|backend\/kernel|options|window)\.ts/;
  const frozen = [...imports].filter(([file]) => file.includes('version-1/'));
  expect(frozen.length).toBeGreaterThan(10);
  expect(frozen.flatMap(([, targets]) => targets.filter((target) => !NEUTRAL.test(target)))).toEqual([]);
});
