import { appendFileSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GENERATED_LOGS, generateLog } from './generate.mjs';

const SAMPLE_SIZE = 4 * 2 ** 20;

/** The logs to measure on: samples in memory, and files of the full size in a temporary folder. */
export class Inputs {
  samples = new Map();
  folder = mkdtempSync(join(tmpdir(), 'ipsift-bench-'));

  constructor(corpus, size) {
    this.size = size;
    for (const name of corpus ? ['dense IPv6'] : GENERATED_LOGS) this.samples.set(name, generateLog(name, SAMPLE_SIZE));
    if (corpus) this.addCorpus(corpus);
    /** The log for rows that need only one. */
    this.typical = corpus ? 'all logs' : 'sparse';
    this.names = [...this.samples.keys()].sort((a, b) => (a === 'dense IPv6') - (b === 'dense IPv6'));
  }

  addCorpus(folder) {
    const files = readdirSync(folder)
      .filter((file) => file.endsWith('.log'))
      .sort();
    if (files.length === 0) throw new Error(`${folder} has no .log file`);
    const read = (file) => Buffer.from(readFileSync(join(folder, file), 'latin1').replace(/\n?$/, '\n'), 'latin1');
    this.samples.set('all logs', Buffer.concat(files.map(read)));
    for (const name of ['OpenSSH', 'HDFS']) {
      const file = files.find((candidate) => candidate.startsWith(name));
      if (file) this.samples.set(name, read(file));
    }
  }

  path(name) {
    return join(this.folder, name.replace(/[^\w.]/g, '-'));
  }

  /** A file of the sample, repeated to about the size. */
  file(name, { sample = this.samples.get(name), size = this.size } = {}) {
    const path = this.path(`${name}-${size}.log`);
    if (!existsSync(path)) for (let written = 0; written < size; written += sample.length) appendFileSync(path, sample);
    return path;
  }

  /** A file of so many different IPv4 addresses, in no order. */
  distinctAddresses(count) {
    const path = this.path(`distinct-${count}`);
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
