import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { projectPath } from './data.js';
import { PATIENCE_MS } from './patience.js';

export const COMMAND = projectPath('dist/cli/ipsift.cjs');
/** The command, for use in a shell line. */
export const IPSIFT = `"${process.execPath}" "${COMMAND}"`;
// Node reads extra certificates at every start, which is slow.
const { NODE_EXTRA_CA_CERTS: _, ...quickEnv } = process.env;

function runToEnd(file, args, { env, ...options }) {
  const result = spawnSync(file, args, { input: '', maxBuffer: 1 << 30, env: { ...quickEnv, ...env }, ...options });
  return { status: result.status, bytes: result.stdout, stdout: String(result.stdout), stderr: String(result.stderr) };
}

export const ipsift = (args, { node = [], ...options } = {}) =>
  runToEnd(process.execPath, [...node, COMMAND, ...args], options);

/** `eventually COMMAND` waits until that succeeds. `drained` waits until the reader has emptied the output's pipe. */
const SHELL_WAITS = `eventually() {
  local end=$((SECONDS + ${PATIENCE_MS / 1000}))
  until eval "$1"; do ((SECONDS < end)) || return; sleep 0.02; done
}
drained() { eventually '! read -t 0 < /dev/fd/1'; }
`;
export const shell = (line, options = {}) => runToEnd('bash', ['--norc', '-c', SHELL_WAITS + line], options);

const programs = new Map();
export function hasProgram(name) {
  if (!programs.has(name)) programs.set(name, shell(`command -v ${name}`).status === 0);
  return programs.get(name);
}
export const lines = (text) => text.split('\n').slice(0, -1);
export const eventually = (assertion, timeout = PATIENCE_MS) => vi.waitFor(assertion, { timeout, interval: 10 });

/** Starts a program that is killed when the test ends. Its output so far is in `out` and `err`. */
export function start(file, args, options = {}) {
  const child = spawn(file, args, { env: quickEnv, ...options });
  const running = {
    child,
    out: '',
    err: '',
    closed: new Promise((resolve) => child.on('close', (status, signal) => resolve(status ?? signal))),
  };
  child.stdout?.on('data', (data) => {
    running.out += data;
  });
  child.stderr?.on('data', (data) => {
    running.err += data;
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  return running;
}

export const startIpsift = (args, options) => start(process.execPath, [COMMAND, ...args], options);

/** Stops a program until it gets SIGCONT, and returns once it has stopped. */
export async function suspend({ child }) {
  child.kill('SIGSTOP');
  const state = () =>
    process.platform === 'linux'
      ? readFileSync(`/proc/${child.pid}/stat`, 'latin1').split(') ')[1]
      : shell(`ps -o state= -p ${child.pid}`).stdout;
  await eventually(() => expect(state()).toMatch(/^T/));
}

/** A folder with these files, which the caller removes. */
export function lastingFolderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'ipsift-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The same, but it is removed when the test ends. */
export function folderWith(files = {}) {
  const folder = lastingFolderWith(files);
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Whether a test that needs these programs must be skipped. In CI it never is: there it fails without them. */
export const lacks = (...names) => !process.env.REQUIRE_PROGRAMS && !names.every(hasProgram);

/** Runs a shell line with a terminal as its standard input, output and error. */
export const onTerminal = (line, options) =>
  shell('script -qec "$LINE" /dev/null', {
    ...options,
    env: { TERM: 'xterm', NO_COLOR: '', LINE: line, ...options?.env },
  });
