// npm run bench -- [--corpus DIR] [--size MIB] [--runs N] [SUITE…]

import { readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { Inputs } from './inputs.mjs';
import { printHeading, settings } from './measure.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    corpus: { type: 'string' },
    size: { type: 'string', default: '512' },
    runs: { type: 'string', default: '3' },
  },
});
const suites = readdirSync(new URL('suites', import.meta.url)).map((file) => file.replace('.mjs', ''));
const unknown = positionals.find((name) => !suites.includes(name));
if (unknown) throw new Error(`no suite "${unknown}": there are ${suites.join(', ')}`);

settings.runs = Number(values.runs);
const inputs = new Inputs(values.corpus, Number(values.size) * 2 ** 20);
process.on('exit', () => inputs.remove()).on('SIGINT', () => process.exit(130));
console.log(`${availableParallelism()} × ${cpus()[0].model}, Node ${process.version}, best of ${settings.runs}`);
for (const name of positionals.length > 0 ? positionals : suites) {
  printHeading(name);
  await (await import(`./suites/${name}.mjs`)).run(inputs);
}
