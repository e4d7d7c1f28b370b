// Joins the parts of the page. Any change of the text or the options starts a new survey, and nothing can be taken
// away until that is done.

import { findCommand, redactCommand } from '../choices.js';
import { MAX_GIBIBYTES, type Mark } from '../protocol.js';
import { Client, type Watch } from './client.js';
import { Details } from './details.js';
import { byId, isTextField, onClick } from './dom.js';
import { offerExports } from './exports.js';
import { Form } from './form.js';
import { type Input, Inputs } from './inputs.js';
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

/** The input that the worker holds. */
let opened: Input | undefined;
let isReady = false;
let selected: Mark | undefined;
let typingTimer: number | undefined;
let jumps = Promise.resolve();
let waitingJumps = 0;

function showError({ message }: Error): void {
  if (isReady) notices.showProblem(`${inputs.current.label}: ${message}`);
}

function setReady(value: boolean): void {
  isReady = value;
  document.body.classList.toggle('stale', !value);
  byId<HTMLFieldSetElement>('exports').disabled = !value;
}

async function open(input: Input, watch: Watch): Promise<void> {
  opened = undefined;
  summary.show(undefined);
  await viewer.show(NO_ROWS);
  await client.ask('open', [input.content, input.name], watch).catch(({ message }: Error) => {
    throw new Error(`${input.label}: ${message}`);
  });
  opened = input;
}

async function scan(watch: Watch): Promise<void> {
  if (inputs.current !== opened) await open(inputs.current, watch);
  const survey = await client.ask('survey', [form.choices], watch);
  summary.show(survey);
  await viewer.show(new RowCache(survey.rows, (number) => client.ask('block', [number])));
  watch.signal.throwIfAborted();
  setReady(true);
}

function rescan(isTyping = false): void {
  setReady(false);
  notices.cancelAll();
  byId('redact-command').textContent = redactCommand(form.choices, inputs.current.name);
  byId('find-command').textContent = findCommand(form.choices, inputs.current.name);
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
