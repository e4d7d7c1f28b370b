import { partialExtractIOC } from 'ioc-extractor';
import { LinkifyIt } from 'linkify-it';
import { scan } from '../../dist/lib/index.js';
import { compareFunctions, printNote } from '../measure.mjs';

const kind = ['ip', 'domain', 'email', 'url'];
/** Texts that, repeated, give the opt-in rules the most work. */
const WORST_CASES = ['a.', 'a@', 'a://', 'a://b/?u=', 'a.co ', '[.]', '1-', '%3A', '語.', `${'_.'.repeat(120)}a.co `];

export function run(inputs) {
  // Every eighth line, since ioc-extractor is slow.
  const text = String(inputs.samples.get(inputs.typical))
    .split('\n')
    .filter((_, index) => index % 8 === 0)
    .join('\n');
  const row = { work: '`scan()`, all kinds', bytes: text.length, ours: () => scan(text, { kind }).length };
  const only = ['ipv4s', 'ipv6s', 'domains', 'emails', 'urls'];
  const linkify = new LinkifyIt({ fuzzyLink: true, fuzzyEmail: true, fuzzyIP: true });
  compareFunctions({
    ...row,
    peerName: 'ioc-extractor, each value once',
    peer: () => Object.values(partialExtractIOC(text, only)).flat().length,
  });
  compareFunctions({ ...row, peerName: 'linkify-it', peer: () => linkify.match(text)?.length ?? 0 });

  for (const unit of WORST_CASES) {
    const [once, fourTimes] = [2 ** 20, 2 ** 22].map((size) => {
      const started = performance.now();
      scan(Buffer.alloc(size, unit), { kind, decode: true, legacy: 'bsd' });
      return (performance.now() - started) / 1000;
    });
    const work = `\`${unit.slice(0, 9)}\` repeated, every rule on (4 times the size takes ${(fourTimes / once).toFixed(1)} times as long)`;
    printNote(work, `${(2 ** 22 / fourTimes / 1e6).toPrecision(2)} MB/s`);
  }
}
