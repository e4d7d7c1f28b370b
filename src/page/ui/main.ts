// Joins the parts of the page. Any change of the texts or the options starts a new survey, and nothing can be taken
// away until that is done.

import { type Input, MAX_GIBIBYTES, type Mark, type Opening } from '../protocol.js';
import { Client, type Watch } from './client.js';
import { findCommand, redactCommand } from './commands.js';
import { Details } from './details.js';
import { byId, isTextField, onClick } from './dom.js';
import { describeExports, offerExports } from './exports.js';
import { Form } from './form.js';
import { Inputs } from './inputs.js';
import { Notices } from './notices.js';
import { NO_ROWS, RowCache } from './row-cache.js';
import { Summary } from './summary.js';
import { Viewer } from './viewer.js';

const TYPING_PAUSE_MS = 350;
/** A key that is held down must not queue up jumps. */
const MAX_WAITING_JUMPS = 3;

const client = new Client();
const notices = new Notices();
const inputs = new Inputs(() => rescan());
const form = new Form(rescan);
const details = new Details(form);
const summary = new Summary(() => jump(false));
const viewer = new Viewer(inspect, showError);

/** The inputs that the worker holds, or has refused. */
const openings = new Map<Input, Opening>();
let shown: Input | undefined;
let isReady = false;
let selected: Mark | undefined;
let typingTimer: number | undefined;
let jumps = Promise.resolve();
let waitingJumps = 0;

function showError({ message }: Error): void {
  if (isReady) notices.showProblem(`${inputs.current.name}: ${message}`);
}

function setReady(value: boolean): void {
  isReady = value;
  document.body.classList.toggle('stale', !value);
  byId<HTMLFieldSetElement>('exports').disabled = !value;
}

async function openAll(watch: Watch): Promise<void> {
  const { all } = inputs;
  for (const input of openings.keys()) if (!all.includes(input)) openings.delete(input);
  for (const [index, input] of all.entries()) {
    const onProgress = (share: number): void => watch.onProgress((index + share) / all.length);
    const opening = openings.get(input) ?? (await client.ask('open', [input], { ...watch, onProgress }));
    watch.signal.throwIfAborted();
    openings.set(input, opening);
    if (opening.refusal !== undefined) inputs.markLeftOut(input);
  }
}

async function scan(watch: Watch): Promise<void> {
  const [{ current, all }, { choices }] = [inputs, form];
  if (current !== shown) {
    summary.show(undefined);
    await viewer.show(NO_ROWS);
    shown = current;
  }
  await openAll(watch);
  const taken = all.filter((input) => openings.get(input)?.refusal === undefined);
  const { refusal, extension } = openings.get(current) ?? {};
  describeExports(taken.length, all.length - taken.length, refusal !== undefined);
  if (refusal !== undefined) {
    const command = extension && redactCommand(choices, [current.name], extension);
    notices.showProblem(`${current.name}: ${refusal}`, 'none', command);
    if (taken.length === 0) return;
  }
  // The other files can be downloaded while a refused one is shown.
  const surveyed = refusal === undefined ? current : taken[0];
  const path = surveyed.isPasted ? [] : [surveyed.name];
  const paths = taken.length > 1 ? taken.map(({ name }) => name) : path;
  // The command reads the name of even a single file only if its copy goes into a folder.
  showCommands(redactCommand(choices, paths, '/'), refusal === undefined ? findCommand(choices, path) : '');
  const survey = await client.ask('survey', [taken.map(({ id }) => id), surveyed.id, choices], watch);
  if (refusal !== undefined) {
    watch.signal.throwIfAborted();
    byId<HTMLFieldSetElement>('exports').disabled = false;
    return;
  }
  summary.show(survey);
  await viewer.show(new RowCache(survey.rows, (number) => client.ask('block', [number])));
  watch.signal.throwIfAborted();
  setReady(true);
}

function showCommands(redact: string, find: string): void {
  byId('redact-command').textContent = redact;
  byId('find-command').textContent = find;
}

function rescan(isTyping = false): void {
  setReady(false);
  notices.cancelAll();
  if (inputs.current !== shown) showCommands('', '');
  clearTimeout(typingTimer);
  typingTimer = window.setTimeout(() => notices.run('scan', scan), isTyping ? TYPING_PAUSE_MS : 0);
}

function inspect(mark: Mark | undefined): void {
  selected = mark;
  if (mark === undefined) details.clear();
  else
    client
      .ask('inspect', [mark])
      .then((inspection) => mark === selected && details.show(inspection, mark.verdict), showError);
}

/** Each jump starts where the one before it ends. */
function jump(isBackward: boolean): void {
  if (waitingJumps === MAX_WAITING_JUMPS) return;
  waitingJumps++;
  const { target } = summary;
  const search = async (watch: Watch): Promise<void> => {
    const place = await client.ask('locate', [target, viewer.origin(isBackward), isBackward], watch);
    if (place === undefined) notices.tell('There is no such match.');
    else await viewer.goTo(place);
  };
  jumps = jumps.then(async () => {
    if (isReady) await notices.run('jump', search);
    waitingJumps--;
  });
}

onClick('next', () => jump(false));
onClick('previous', () => jump(true));
onClick('retry', () => {
  rescan();
  byId('viewer').focus();
});
addEventListener('keydown', ({ key, target, ctrlKey, metaKey, altKey }) => {
  if (
    /^[np]$/i.test(key) &&
    !(ctrlKey || metaKey || altKey || isTextField(target) || target instanceof HTMLSelectElement)
  )
    jump(key.toLowerCase() === 'p');
});
offerExports(client, notices);
byId('limit').textContent = `${MAX_GIBIBYTES} GiB`;
rescan();
