// Today's logs: top talkers and pairs by field beside DuckDB, and a clean copy beside ripgrep's plain replacement.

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

const firstAndLast = ['min', 'max'].map((end) => `left(${end}(t), 19) || 'Z'`).join(', ');

/** A row is printed only if both give the same pairs, counts and times. */
function comparePairs(file) {
  const columns = "{'@timestamp': 'VARCHAR', host: 'STRUCT(ip VARCHAR[])', source: 'STRUCT(ip VARCHAR)'}";
  const records = `select unnest(host.ip) h, source.ip s, #1 t from read_ndjson('${file}', columns=${columns})`;
  const ours = `${IPSIFT} count --seen --by .host.ip,.source.ip ${file}`;
  const query = `select count(*) n, h, s, ${firstAndLast} from (${records}) group by h, s order by n desc`;
  const [own, theirs] = [ours, duckdb(query)].map(
    (command) => shell(`${command} | tr '\\t' ' ' | sort | cksum`).stdout,
  );
  if (own !== theirs) throw new Error('ipsift and DuckDB differ on the pairs');
  for (const top of ['', '10'])
    compareCommands({
      work: `\`count ${top && `--top ${top} `}--seen --by .host.ip,.source.ip\``,
      bytes: statSync(file).size,
      ours: `${ours} ${top && `--top ${top}`}`,
      peerName: 'DuckDB',
      peer: duckdb(`${query} ${top && `limit ${top}`}`),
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
    comparePairs(events);
  } else printNote('top talkers and pairs', 'need duckdb');
  for (const name of ['varied.log', 'browsers.log', 'events.jsonl']) compareCopies(inputs, name);
}
