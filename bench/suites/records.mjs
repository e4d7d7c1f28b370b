// Today's logs: top talkers by field beside DuckDB, and a clean copy beside ripgrep's plain replacement.

import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { compareCommands, hasProgram, IPSIFT, OWN_COUNT, printNote, printRow, settings, shell } from '../measure.mjs';
import { RIPGREP } from '../peers.mjs';

const duckdb = (query) => `duckdb -noheader -list -separator ' ' -c "${query}"`;

function compareTopTalkers(file, field, source) {
  compareCommands({
    work: `\`count --top 10 --field ${field}\``,
    bytes: statSync(file).size,
    ours: `${IPSIFT} count --top 10 --field ${field} ${file}`,
    peerName: 'DuckDB',
    peer: duckdb(
      `select count(*) n, ${field} a from ${source} where a is not null group by all order by n desc limit 10`,
    ),
    count: OWN_COUNT,
  });
}

/** Only ipsift puts its copy on the disk before it ends. */
function compareCopies(inputs, name) {
  const [file, copy] = [join(inputs.logs, name), inputs.path('copy.log')];
  const commands = [`${IPSIFT} redact -o ${copy} ${file}`, `${RIPGREP} --passthru -r '[IP]' ${file} > ${copy}`];
  const sides = commands.map(() => ({ seconds: Infinity }));
  for (let run = 0; run < settings.runs; run++)
    for (const [index, side] of sides.entries()) {
      side.seconds = Math.min(side.seconds, shell(commands[index]).seconds);
      side.count ??= Number(shell(`rg --count-matches -F '[IP]' ${copy}`).stdout);
      rmSync(copy);
    }
  printRow(
    { work: `\`redact --output\`, \`${name}\``, bytes: statSync(file).size, peerName: '`rg --passthru -r`' },
    ...sides,
  );
}

export function run(inputs) {
  if (!inputs.logs) return printNote('all rows', 'need --logs');
  const [events, flows] = ['events.jsonl', 'flows.csv'].map((name) => join(inputs.logs, name));
  if (hasProgram('duckdb')) {
    compareTopTalkers(events, 'source.ip', `read_ndjson('${events}', columns={source: 'STRUCT(ip VARCHAR)'})`);
    compareTopTalkers(flows, 'src', `'${flows}'`);
  } else printNote('top talkers', 'need duckdb');
  for (const name of ['varied.log', 'browsers.log', 'events.jsonl']) compareCopies(inputs, name);
}
