// Most runs of the command need no opt-in rule, list, field or time. The core is synchronous and cannot `import()` them,
// so in the command's bundle these imports become functions that load their module at the first call.

import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Plugin } from 'rolldown';

/** By the importing file. It may take only functions and classes from these, and use a class only with `new`. */
const ON_DEMAND: Readonly<Record<string, readonly string[]>> = {
  'cli/options/sets.ts': ['../../core/scan/opt-in/defang.js'],
  'core/platform/node.ts': ['./node-journal.js'],
  'core/scan/backend/scalar.ts': ['./scalar-opt-in.js', '../../../kernel/fields/label-rows.js'],
  'core/scan/find-matches.ts': [
    './by-value/lift.js',
    './by-value/spellings.js',
    './merge-rules.js',
    './opt-in/opt-in.js',
  ],
  'core/scan/matches/match.ts': ['../opt-in/canonical-name.js'],
  'core/scan/options.ts': ['../address/address-set.js', '../time/period.js'],
  'core/scan/window-scanner.ts': [
    './choice/nth.js',
    './choice/record-choice.js',
    './line-clock.js',
    './opt-in/quoted-printable.js',
  ],
  'operations/rewrite/redaction.ts': ['../../core/scan/opt-in/own-domains.js', './hashing.js', './pseudonyms.js'],
  'run/read/part.ts': ['../../core/fields/layout.js', '../../core/scan/choice/record-start.js'],
  'run/run.ts': ['../core/time/zones.js'],
};

const PREFIX = '\0on-demand:';
/** What the bundler makes of `atOnce(import(…))`. */
const RENDERED =
  /atOnce\(Promise\.resolve\(\)\.then\(\(\) => (require\("[^"]+"\))\)(?:\.then\(\((\w+)\) => \2(\.\w+)\))?\)/g;

function importedNames(importer: string, specifier: string): string[] {
  const statement = readFileSync(importer, 'utf8')
    .split(';')
    .find((part) => part.endsWith(`from '${specifier}'`) && !/\b(?:import|export) type\b/.test(part));
  const names = /\{([^}]*)\}/.exec(statement ?? '')?.[1].split(',') ?? [];
  return names.map((name) => name.trim()).filter((name) => name !== '' && !name.startsWith('type '));
}

function stub(name: string): string {
  if (!/[a-z]/.test(name)) throw new Error(`${name} is a constant, and cannot be loaded on demand`);
  const call = /^[A-Z]/.test(name) ? `new (load().${name})` : `load().${name}`;
  return `export function ${name}(...args) { return ${call}(...args); }`;
}

export const onDemand: Plugin = {
  name: 'on-demand',
  resolveId(specifier, importer) {
    // The bundle names each module, so the id holds no path of this machine.
    const file = Object.keys(ON_DEMAND).find((listed) => resolve('src', listed) === importer);
    return file !== undefined && ON_DEMAND[file].includes(specifier) ? `${PREFIX}${file} ${specifier}` : null;
  },
  load(id) {
    if (!id.startsWith(PREFIX)) return null;
    const [file, specifier] = id.slice(PREFIX.length).split(' ');
    const importer = resolve('src', file);
    const path = JSON.stringify(resolve(dirname(importer), specifier.replace(/js$/, 'ts')));
    const stubs = importedNames(importer, specifier).map(stub);
    return [`let loaded; const load = () => (loaded ??= atOnce(import(${path})));`, ...stubs].join('\n');
  },
  renderChunk(code) {
    const rendered = code.replace(RENDERED, '$1$3');
    const [left] = /atOnce\(.*/.exec(rendered) ?? [];
    if (left) throw new Error(`this import cannot be made synchronous: ${left}`);
    return rendered;
  },
};
