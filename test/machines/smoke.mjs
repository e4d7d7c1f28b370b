// Uses each command of an installed package on another Node, and compares the results with this Node's.
// usage: node smoke.mjs PACKAGE [EMULATOR…] NODE

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { hasShared, numberedLog, sampleLog, sharedPath } from '../support/data.js';

const [installed, ...otherNode] = process.argv.slice(2);
const COMMAND = join(installed, 'dist/cli/ipsift.cjs');
const cwd = mkdtempSync(join(tmpdir(), 'ipsift-smoke-'));
process.on('exit', () => rmSync(cwd, { recursive: true }));

const quoted = (words) => words.map((word) => `'${word.replaceAll("'", `'\\''`)}'`).join(' ');

/** Node under wine takes neither files nor sockets as its standard streams, so all three are pipes. */
function run(node, args, { input = '', reader = 'cat' } = {}) {
  const line = `cat | ${quoted([...node, ...args])} 2> >(cat >&2) | ${reader}; exit \${PIPESTATUS[1]}`;
  const { status, stdout, stderr } = spawnSync('bash', ['--norc', '-c', line], {
    ...{ cwd, input, encoding: 'utf8', maxBuffer: 1 << 28, timeout: 120_000 },
  });
  return { status, stdout, stderr };
}

const ipsift = (args, options) => run(otherNode, [COMMAND, ...args], options);
const read = (path) => readFileSync(join(cwd, path), 'utf8');
const filesIn = (folder) => readdirSync(join(cwd, folder), { recursive: true }).sort();

function write(path, contents) {
  mkdirSync(dirname(join(cwd, path)), { recursive: true });
  writeFileSync(join(cwd, path), contents);
}

function succeeds(args, options) {
  const result = ipsift(args, options);
  assert.equal(result.status, 0, `ipsift ${args.join(' ')}: ${result.stderr}`);
  return result;
}

function agrees(line, options) {
  const args = line.split(' ');
  const { stdout } = succeeds(args, options);
  assert.ok(stdout !== '' && stdout === run([process.execPath], [COMMAND, ...args], options).stdout, line);
  return stdout;
}

// Under wine, `process.stdout` cannot open a pipe of the host.
const machine = run(otherNode, [
  '-e',
  'fs.writeSync(1, [process.version, process.platform, process.arch].join(" "))',
]).stdout;
assert.match(machine, /^v\d/);
const realLogs = hasShared
  ? readdirSync(sharedPath('loghub'))
      .filter((name) => name.endsWith('.log'))
      .map((name) => readFileSync(sharedPath(`loghub/${name}`)))
  : [];
const log = Buffer.concat([sampleLog, ...realLogs, Buffer.from(numberedLog(1000))]);
write('app.log', log);
write('app.log.gz', gzipSync(log));
write('large.log', Buffer.alloc(9 << 20, log));

assert.match(succeeds(['--version']).stdout, /\(simd\)/);
const found = agrees('app.log');
assert.equal(agrees('app.log.gz'), found);
assert.equal(agrees('-', { input: log }), found);
agrees('--threads 2 -n large.log');
write('short.log', log.subarray(0, 1 << 18));
for (const command of [
  'grep public',
  'count --top 5',
  'aggregate',
  'redact --numbered',
  'rewrite --defang',
  'annotate',
])
  agrees(`${command} short.log`);
agrees('explain Chrome/131.0.0.0 from 192.0.2.1');
agrees('page');
agrees('rsyslog --redact', { input: 'from 192.0.2.1\n' });
assert.match(ipsift(['worker']).stderr, /needs --stream/);
assert.match(ipsift(['relay']).stderr, /needs --to/);
agrees('completion bash');
agrees('grep -n -C1 private app.log');
agrees('redact --stand-in --kind ip,mac --map smoke.map app.log');
assert.equal(ipsift([], { input: 'nothing\n' }).status, 1);
assert.equal(ipsift(['missing.log']).status, 2);
succeeds(['redact', 'large.log'], { reader: 'head -1' });

write('secret.log', 'from 192.0.2.1\n');
succeeds(['keygen', '-o', 'key']);
succeeds(['redact', '--pseudonym', '--key-file', 'key', '--in-place', 'secret.log']);
assert.doesNotMatch(read('secret.log'), /192\.0\.2\.1/);
assert.equal(succeeds(['restore', '--key-file', 'key', 'secret.log']).stdout, 'from 192.0.2.1\n');

for (const host of [1, 2]) write(`hosts/192.0.2.${host}/logs/from-198.51.100.7.log`, `${host} from 203.0.113.9\n`);
succeeds(['redact', '--output', 'clean', 'hosts']);
assert.equal(
  read('clean/[IP]/logs/from-[IP].log') + read('clean/[IP]~2/logs/from-[IP].log'),
  '1 from [IP]\n2 from [IP]\n',
);

const library = `import(url.pathToFileURL(process.argv[1])).then(({ scan }) =>
  fs.writeFileSync('found', scan(fs.readFileSync('app.log')).map((match) => match.canonical + '\\n').join('')))`;
assert.equal(run(otherNode, ['-e', library, join(installed, 'dist/lib/index.js')]).stderr, '');
assert.ok(read('found') === found, 'the library');

if (machine.includes('win32')) {
  assert.equal(succeeds(['HOSTS\\*\\logs\\*.LOG']).stdout, '203.0.113.9\n'.repeat(2));
  assert.match(succeeds(['-H', '--glob', '!192.0.2.1\\**', 'hosts']).stdout, /^hosts\\192\.0\.2\.2\\logs\\.*\n$/);
  assert.equal(succeeds(['--key', 'src from'], { input: 'src=192.0.2.1 dst=192.0.2.2' }).stdout, '192.0.2.1\n');
  succeeds(['redact', '--text', '<IP>', '--output', 'angles', 'hosts']);
  assert.equal(filesIn('angles').filter((path) => /^[^<>]*\.log$/.test(path)).length, 2);
  // Without GNU cp, the original is filled again and so keeps its ACL. A warning would tell that this has failed.
  assert.doesNotMatch(succeeds(['redact', '--in-place', 'hosts']).stderr, /ACL/);
  assert.deepEqual(
    filesIn('hosts')
      .filter((path) => path.endsWith('.log'))
      .map((path) => read(join('hosts', path)))
      .sort(),
    ['1 from [IP]\n', '2 from [IP]\n'],
  );
}
console.log(`the package works on Node ${machine}, on ${realLogs.length} real logs`);
