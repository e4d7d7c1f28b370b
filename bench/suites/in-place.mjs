import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { IPSIFT, NODE, printRow, settings, shell } from '../measure.mjs';

const [FILES, FILE_SIZE, FILES_PER_FOLDER] = [2000, 4096, 200];

function smallFiles(inputs) {
  const root = inputs.path('small-files');
  const text = inputs.start(inputs.varied(), FILES * FILE_SIZE);
  const lineStart = (index) => (index === 0 ? 0 : text.lastIndexOf('\n', index * FILE_SIZE) + 1);
  for (let index = 0; index < FILES; index++) {
    const folder = join(root, String(Math.floor(index / FILES_PER_FOLDER)));
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `${index}.log`), text.subarray(lineStart(index), lineStart(index + 1)));
  }
  return root;
}

/** Each run gets a new copy, which is on the disk before the clock starts. The commands take turns. */
function timeInPlace(commands, original, copy) {
  const results = commands.map(() => ({ seconds: Infinity }));
  for (let run = 0; run < settings.runs; run++) {
    for (const [index, result] of results.entries()) {
      shell(`rm -rf '${copy}' && cp -R '${original}' '${copy}' && sync`);
      result.seconds = Math.min(result.seconds, shell(commands[index]).seconds);
      result.count ??= Number(shell(`grep -rhoF '[IP]' '${copy}' | wc -l`).stdout);
    }
  }
  shell(`rm -rf '${copy}'`);
  return results;
}

export function run(inputs) {
  const copy = inputs.path('in-place');
  const ours = `${IPSIFT} redact --in-place '${copy}'`;
  const [peerName, peer] = settings.baseline
    ? ['the baseline', ours.replace(IPSIFT, `${NODE} '${join(settings.baseline, 'dist/cli/ipsift.cjs')}'`)]
    : ['itself, with `--one-pass -j 1`', `${ours} --one-pass -j 1`];
  const large = inputs.varied();
  for (const [work, original, bytes] of [
    ['2,000 small files', smallFiles(inputs), undefined],
    ['one large log', large, statSync(large).size],
  ]) {
    const [twice, once, theirs] = timeInPlace([ours, `${ours} --one-pass`, peer], original, copy);
    printRow({ work: `\`--in-place\`, ${work}`, bytes, peerName }, twice, theirs);
    printRow({ work: `\`--in-place --one-pass\`, ${work}`, bytes, peerName }, once, theirs);
  }
}
