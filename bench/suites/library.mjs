import ipRegex from 'ip-regex';
import { scan } from '../../dist/lib/index.js';
import { compareFunctions } from '../measure.mjs';

export function run(inputs) {
  const pattern = ipRegex();
  const compare = (work, texts) =>
    compareFunctions({
      work,
      bytes: texts.reduce((sum, text) => sum + text.length, 0),
      ours: () => texts.reduce((sum, text) => sum + scan(text).length, 0),
      peerName: 'ip-regex',
      peer: () => texts.reduce((sum, text) => sum + [...text.matchAll(pattern)].length, 0),
    });
  for (const name of inputs.names) compare(`\`scan()\`, ${name}`, [inputs.samples.get(name).toString()]);
  const lines = inputs.samples.get(inputs.typical).toString().split('\n');
  compare(
    '`scan()`, a 120-byte line at a time',
    lines.filter((_, index) => index % 8 === 0).map((line) => Buffer.from(line.slice(0, 120).padEnd(120)).toString()),
  );
}
