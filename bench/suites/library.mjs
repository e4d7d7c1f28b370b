import ipRegex from 'ip-regex';
import { scan } from '../../dist/lib/index.js';
import { benchPath, compareFunctions, NODE, printRow, settings, shell } from '../measure.mjs';

function compareStream(inputs, size, peer, peerName) {
  const file = inputs.file(inputs.typical, { size });
  const best = (side) =>
    Array.from({ length: settings.runs }, () =>
      shell(`${NODE} '${benchPath('programs/stream.mjs')}' ${side} ${file}`)
        .stdout.split(' ')
        .map(Number),
    )
      .map(([count, seconds]) => ({ count, seconds }))
      .sort((a, b) => a.seconds - b.seconds)[0];
  printRow(
    { work: `\`createScanStream({ batch: true })\`, ${size / 2 ** 20} MiB`, bytes: size, peerName },
    best('stream'),
    best(peer),
  );
}

export function run(inputs) {
  compareStream(inputs, inputs.size, 'scan', '`scan()`');
  compareStream(inputs, inputs.size / 8, 'ip-regex', 'split2 and ip-regex');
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
}
