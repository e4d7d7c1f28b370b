import {
  appendFileSync,
  closeSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  rmSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GENERATED_LOGS, generateLog, ipv4, seededRandom } from './generate.mjs';

const REQUESTS_SIZE = 127 * 2 ** 20;
const SAMPLE_SIZE = 4 * 2 ** 20;

/** The logs to measure on: samples in memory, and files of the full size in a temporary folder. */
export class Inputs {
  samples = new Map();

  constructor({ corpus, logs }, size, folder = mkdtempSync(join(tmpdir(), 'ipsift-bench-'))) {
    mkdirSync(folder, { recursive: true });
    this.folder = folder;
    this.size = size;
    this.logs = logs;
    for (const name of corpus ? ['dense IPv6'] : GENERATED_LOGS) this.samples.set(name, generateLog(name, SAMPLE_SIZE));
    if (corpus) this.addCorpus(corpus);
    /** The log for rows that need only one. */
    this.typical = corpus ? 'all logs' : 'sparse';
    this.names = [...this.samples.keys()].sort((a, b) => (a === 'dense IPv6') - (b === 'dense IPv6'));
  }

  /** The corpus has `loghub/*.log`, `web/access.log` and `labelled.jsonl`. */
  addCorpus(corpus) {
    const folder = join(corpus, 'loghub');
    const files = readdirSync(folder)
      .filter((file) => file.endsWith('.log'))
      .sort();
    if (files.length === 0) throw new Error(`${folder} has no .log file`);
    const read = (file) => Buffer.from(readFileSync(join(folder, file), 'latin1').replace(/\n?$/, '\n'), 'latin1');
    this.samples.set('all logs', Buffer.concat(files.map(read)));
    this.samples.set('web log', readFileSync(join(corpus, 'web/access.log')));
    this.samples.set('OpenSSH', read(files.find((file) => file.startsWith('OpenSSH'))));
    const records = readFileSync(join(corpus, 'labelled.jsonl'), 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    const withIPv6 = records.filter(({ labelled }) => labelled.some((address) => address.includes(':')));
    this.samples.set('lines with IPv6', Buffer.from(withIPv6.map(({ line }) => `${line}\n`).join('')));
  }

  /** Requests in random order from about 170,000 clients. Unlike a repeated sample, it compresses as real logs do. */
  requests() {
    const path = this.path('requests.log');
    if (existsSync(path)) return path;
    const random = seededRandom(7);
    const sample = this.samples.get('web log') ?? this.samples.get(this.typical);
    const lines = String(sample)
      .trimEnd()
      .split('\n')
      .map((line) => line.slice(line.indexOf(' ')));
    const clients = Array.from({ length: 175_000 }, () => ipv4(random));
    for (let written = 0; written < REQUESTS_SIZE; ) {
      const text = Array.from({ length: 2000 }, () => `${random.pick(clients)}${random.pick(lines)}\n`).join('');
      appendFileSync(path, text);
      written += text.length;
    }
    return path;
  }

  /** A log of many systems that does not repeat itself, where `--logs` gives one. */
  varied() {
    return this.logs ? join(this.logs, 'varied.log') : this.file(this.typical);
  }

  /** The first bytes of a file. */
  start(path, size) {
    const [fd, bytes] = [openSync(path), Buffer.alloc(size)];
    readSync(fd, bytes);
    closeSync(fd);
    return bytes;
  }

  path(name) {
    return join(this.folder, name.replace(/[^\w.]/g, '-'));
  }

  /** A file of the sample, repeated and cut to the size. */
  file(name, { sample = this.samples.get(name), size = this.size } = {}) {
    const path = this.path(`${name}-${size}.log`);
    if (existsSync(path)) return path;
    for (let written = 0; written < size; written += sample.length)
      appendFileSync(path, sample.subarray(0, size - written));

    return path;
  }

  /** A file of so many different IPv4 addresses, in no order. */
  distinctAddresses(count) {
    const path = this.path(`distinct-${count}`);
    if (existsSync(path)) return path;
    const line = (index) => {
      // Multiplying by an odd number permutes the 32-bit numbers.
      const value = Math.imul(index, 0x9e3779b1);
      return `${value >>> 24}.${(value >>> 16) & 255}.${(value >>> 8) & 255}.${value & 255}\n`;
    };
    for (let first = 0; first < count; first += 1e5)
      appendFileSync(path, Array.from({ length: 1e5 }, (_, index) => line(first + index)).join(''));
    return path;
  }

  remove() {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
