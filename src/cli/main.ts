import { backend } from '../core/scan/backend/select.js';
import { describeError, OutputError } from '../files/errors.js';
import { command as find } from './commands/find.js';
import { COMMON_OPTIONS, type Command, helpText, parseOptions, UsageError } from './options/table.js';
import { FAILED, warn, writeOutput } from './output.js';

declare const PACKAGE_VERSION: string;

/** Every command but the default is loaded only when it is used. */
const COMMANDS: Readonly<Record<string, [help: string, load: () => Promise<{ command: Command }>]>> = {
  find: ['print the addresses (the default)', async () => ({ command: find })],
  grep: ['print the lines with an address in a set', () => import('./commands/grep.js')],
  count: ['count addresses, networks or groups', () => import('./commands/count.js')],
  aggregate: ['print the fewest networks that cover the addresses', () => import('./commands/aggregate.js')],
  explain: ['tell why an address is found, or not', () => import('./commands/explain.js')],
  redact: ['hide addresses: by a text, a number, a mask, a hash or a pseudonym', () => import('./commands/redact.js')],
  restore: ['turn pseudonyms or numbers back into addresses', () => import('./commands/restore.js')],
  keygen: ['make a key for pseudonyms and hashes', () => import('./commands/keygen.js')],
  rewrite: ['normalise or defang addresses in their place', () => import('./commands/rewrite.js')],
  page: ['write an offline HTML page that shows and cleans a log', () => import('./commands/page.js')],
  annotate: ['turn lines into JSON events that name their addresses', () => import('./commands/annotate.js')],
  rsyslog: ["annotate or redact inside rsyslog's mmexternal", () => import('./commands/rsyslog.js')],
  worker: ['annotate or redact events from NATS JetStream', () => import('./commands/worker.js')],
  relay: ['annotate or redact logs that pass over HTTP, as OTLP or lines', () => import('./commands/relay.js')],
};

function commandList(): string {
  const lines = Object.entries(COMMANDS).map(([name, [help]]) => `  ${name.padEnd(9)} ${help}\n`);
  return `\nCommands (ipsift COMMAND --help tells more):\n${lines.join('')}`;
}

async function main(args: string[]): Promise<number> {
  const isNamed = Object.hasOwn(COMMANDS, args[0]);
  let report = warn;
  try {
    const { command } = await COMMANDS[isNamed ? args[0] : 'find'][1]();
    report = command.reportError ?? warn;
    const { values, operands } = parseOptions({ ...command.options, ...COMMON_OPTIONS }, args.slice(isNamed ? 1 : 0));
    if (values.help) writeOutput(helpText(command) + (isNamed ? '' : commandList()));
    else if (values.version) writeOutput(`ipsift ${PACKAGE_VERSION} (${backend()})\n`);
    else return await command.run(values, operands);
    return 0;
  } catch (error) {
    if (error instanceof OutputError && error.isClosedPipe) return 0;
    const hint = error instanceof UsageError ? ` (see ipsift ${isNamed ? `${args[0]} ` : ''}--help)` : '';
    report(describeError(error) + hint);
    return FAILED;
  }
}

main(process.argv.slice(2))
  .catch(() => FAILED)
  .then((status) => process.exit(status));
