// npm run bench -- [--corpus DIR] [--logs DIR] [--size MIB] [--runs N] [--requests N] [--baseline CLONE] [--keep DIR] [SUITE…]

import { readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { Inputs } from './inputs.mjs';
import { printHeading, settings, shell } from './measure.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    corpus: { type: 'string' },
    logs: { type: 'string' },
    baseline: { type: 'string' },
    keep: { type: 'string' },
    size: { type: 'string', default: '512' },
    runs: { type: 'string', default: '3' },
    requests: { type: 'string', default: '1000000' },
  },
});
const suites = readdirSync(new URL('suites', import.meta.url)).map((file) => file.replace('.mjs', ''));
const unknown = positionals.find((name) => !suites.includes(name));
if (unknown) throw new Error(`no suite "${unknown}": there are ${suites.join(', ')}`);

settings.runs = Number(values.runs);
settings.requests = Number(values.requests);
settings.baseline = values.baseline;
const inputs = new Inputs(values, Number(values.size) * 2 ** 20, values.keep);
settings.output = inputs.path('output');
process.on('exit', () => values.keep ?? inputs.remove()).on('SIGINT', () => process.exit(130));
console.log(
  `${availableParallelism()} × ${cpus()[0].model}, Node ${process.version}, ${/.*/.exec(shell('rg --version').stdout)}, best of ${settings.runs}`,
);
for (const name of positionals.length > 0 ? positionals : suites) {
  printHeading(name);
  await (await import(`./suites/${name}.mjs`)).run(inputs);
}
