// The relay over many requests, with reloads and a next hop that fails. Each request has an id, and the suite fails if one
// was acknowledged that the next hop did not take, or if memory grows. `--requests N` makes it shorter.

import { once } from 'node:events';
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync, gzipSync } from 'node:zlib';
import { JsonLogsSerializer, ProtobufLogsSerializer } from '@opentelemetry/otlp-transformer';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { LoggerProvider } from '@opentelemetry/sdk-logs';
import { ipv4, seededRandom } from '../generate.mjs';
import { peakMebibytes, printNote, settings, shell } from '../measure.mjs';
import { relayTo } from '../servers.mjs';

const SENDERS = 32;
const REQUESTS_PER_RELOAD = 500;
const TIMEOUT_SECONDS = 2;
const MAX_TRIES = 20;
const SAMPLES = 100;
const MAX_GROWTH_MIB = 16;
/** The lists take turns in hiding one of these. */
const PROBES = ['192.0.2.1', '198.51.100.1'];
/** Every list hides the clients, in 10.0.0.0/8. */
const CLIENTS = 4096;
const LIST_ENTRIES = 2000;

const random = seededRandom(37);
const count = (number) => number.toLocaleString('en');

function otlpWriter(serializer) {
  let records;
  const processors = [{ onEmit: (record) => records.push(record) }];
  const logger = new LoggerProvider({ resource: resourceFromAttributes({}), processors }).getLogger('soak');
  return (texts) => {
    records = [];
    for (const body of texts) logger.emit({ body });
    return serializer.serializeRequest(records);
  };
}

const FORMATS = [
  ['/v1/logs', 'application/x-protobuf', otlpWriter(ProtobufLogsSerializer)],
  ['/v1/logs', 'application/json', otlpWriter(JsonLogsSerializer)],
  ['/', 'text/plain', (texts) => `${texts.join('\n')}\n`],
];

function requestFor(id) {
  const [path, type, write] = FORMATS[id % FORMATS.length];
  const client = random.below(CLIENTS);
  const probes = `from ${PROBES[0]} to ${PROBES[1]} ok`;
  const body = write([probes, `request #${id}; from 10.7.${client >> 8}.${client & 255} ok`, probes]);
  return id % 10 === 0
    ? { path, body: gzipSync(body), headers: { 'content-type': type, 'content-encoding': 'gzip' } }
    : { path, body, headers: { 'content-type': type } };
}

/** The client is hidden, and so is the same one probe at the start and at the end. */
function isRedactedByOneList(text) {
  const shown = text.match(/\d+\.\d+\.\d+\.\d+/g) ?? [];
  return shown.length === 2 && shown[0] === shown[1] && PROBES.includes(shown[0]);
}

/** A request has arrived only once the next hop answers it with 200. */
async function startNextHop(requests) {
  const hop = { arrived: new Uint8Array(requests), refused: 0, reset: 0, slow: 0, silent: 0, misredacted: 0 };
  const server = http.createServer(async (request, response) => {
    const chunks = await request.toArray().catch(() => undefined);
    if (chunks === undefined) return;
    const body = Buffer.concat(chunks);
    const text = (request.headers['content-encoding'] ? gunzipSync(body) : body).toString('latin1');
    if (!isRedactedByOneList(text)) hop.misredacted++;
    const lot = random.below(20_000);
    const fate = lot < 200 ? 'refused' : lot < 300 ? 'reset' : lot < 400 ? 'slow' : lot === 400 ? 'silent' : undefined;
    if (fate) hop[fate]++;
    if (fate === 'refused') return response.writeHead(503).end();
    if (fate === 'reset') return request.socket.resetAndDestroy();
    if (fate === 'silent') return;
    if (fate === 'slow') await sleep(random.below(200));
    hop.arrived[/request #(\d+);/.exec(text)[1]] = 1;
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  hop.url = `http://127.0.0.1:${server.address().port}`;
  hop.stop = () => server.close().closeAllConnections();
  return hop;
}

/** Every fifth list is cut within an entry. */
function writeList(path, turn) {
  const others = Array.from({ length: LIST_ENTRIES }, () => ipv4(random)).filter((entry) => !PROBES.includes(entry));
  const entries = [...others, PROBES[turn % 2], turn % 5 === 4 ? '10.0.' : '10.0.0.0/8'];
  writeFileSync(`${path}.new`, `${entries.join('\n')}\n`);
  renameSync(`${path}.new`, path);
}

/** Sends a request until it is acknowledged, as OTLP's senders do. */
async function deliver(relay, agent, id) {
  const { path, body, headers } = requestFor(id);
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const request = http.request(relay.url + path, { method: 'POST', agent, headers });
    const [response] = await once(request.end(body), 'response');
    await once(response.resume(), 'end');
    if (response.statusCode === 200) return;
    if (![503, 504].includes(response.statusCode)) throw new Error(`the relay answered ${response.statusCode}`);
  }
  throw new Error(`request ${id} was refused ${MAX_TRIES} times`);
}

const residentMebibytes = ({ child }) => Number(shell(`ps -o rss= -p ${child.pid}`).stdout) / 1024;

/** The median of each quarter of the samples. */
const quartersOf = (samples) =>
  [0, 1, 2, 3].map((quarter) => {
    const part = samples.slice((quarter * samples.length) / 4, ((quarter + 1) * samples.length) / 4);
    return Math.round(part.sort((a, b) => a - b)[part.length >> 1]);
  });

async function soak(relay, hop, list, requests) {
  const agent = new http.Agent({ keepAlive: true });
  const result = { lost: 0, memory: [] };
  let next = 0;
  const sender = async () => {
    while (next < requests) {
      const id = next++;
      if (next % REQUESTS_PER_RELOAD === 0) {
        writeList(list, next / REQUESTS_PER_RELOAD);
        relay.child.kill('SIGHUP');
      }
      if (id % Math.ceil(requests / SAMPLES) === 0) result.memory.push(residentMebibytes(relay));
      await deliver(relay, agent, id);
      if (hop.arrived[id] === 0) result.lost++;
    }
  };
  await Promise.all(Array.from({ length: SENDERS }, sender)).finally(() => agent.destroy());
  return result;
}

export async function run(inputs) {
  const { requests } = settings;
  if (!(Number.isInteger(requests) && requests >= 20 * REQUESTS_PER_RELOAD))
    throw new Error(`--requests needs a number from ${20 * REQUESTS_PER_RELOAD} on`);
  const [list, map] = [inputs.path('soak.list'), inputs.path('soak.map')];
  writeList(list, 0);
  rmSync(map, { force: true });
  const hop = await startNextHop(requests);
  const redaction = ['--redact', '--numbered', '--map', map, '--in-file', list];
  const relay = await relayTo(hop, ...redaction, '--timeout', String(TIMEOUT_SECONDS));
  const started = performance.now();
  const { lost, memory } = await soak(relay, hop, list, requests).finally(relay.stop).finally(hop.stop);
  const [good, bad] = [/ reloaded /g, / cannot reload/g].map((line) => relay.stderr.match(line)?.length ?? 0);
  const quarters = quartersOf(memory);
  printNote('acknowledged', `${count(requests)} requests in ${Math.round((performance.now() - started) / 1000)} s`);
  printNote('of those, never arrived', count(lost));
  printNote('not redacted by one whole list', count(hop.misredacted));
  printNote('reloads', `${count(good)} good and ${count(bad)} refused`);
  printNote(
    'the next hop',
    `${count(hop.refused)} times 503, ${count(hop.reset)} resets, ${count(hop.slow)} slow answers, ${count(hop.silent)} with none`,
  );
  printNote('memory in each quarter', `${quarters.join(', ')} MiB; peak ${peakMebibytes(relay)}`);
  if (lost + hop.misredacted > 0) throw new Error('the relay lost or leaked logs');
  if (good === 0 || bad === 0) throw new Error('the relay did not reload as it should');
  // The first quarter is the warm-up.
  if (quarters[3] - quarters[1] > MAX_GROWTH_MIB) throw new Error("the relay's memory grows");
}
