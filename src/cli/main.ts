import { nameOptionsAsFlags } from '../core/errors.js';
import { backend } from '../core/scan/backend/select.js';
import { describeError, OutputError } from '../files/errors.js';
import { command as find } from './commands/find.js';
import { type Commands, optionsOf, parseOptions, UsageError } from './options/table.js';
import { FAILED, warn, writeOutput } from './output.js';
import { splitCommand } from './split-command.js';

declare const PACKAGE_VERSION: string;

/** Every command but the default is loaded only when it is used. */
const COMMANDS: Commands = {
  find: ['print the addresses (the default)', async () => ({ command: find })],
  grep: ['print the lines with an address in a set', () => import('./commands/grep.js')],
  count: ['count addresses, networks or groups', () => import('./commands/count.js')],
  aggregate: ['print the fewest networks that cover the addresses', () => import('./commands/aggregate.js')],
  explain: ['tell why an address is found, or not', () => import('./commands/explain.js')],
  redact: ['hide addresses, or write a clean copy of a folder', () => import('./commands/redact.js')],
  restore: ['turn pseudonyms or numbers back into addresses', () => import('./commands/restore.js')],
  keygen: ['make a key for pseudonyms and hashes', () => import('./commands/keygen.js')],
  rewrite: ['normalise or defang addresses in their place', () => import('./commands/rewrite.js')],
  page: ['write an offline HTML page that shows and cleans a log', () => import('./commands/page.js')],
  annotate: ['turn lines into JSON events that name their addresses', () => import('./commands/annotate.js')],
  rsyslog: ["annotate or redact inside rsyslog's mmexternal", () => import('./commands/rsyslog.js')],
  worker: ['annotate or redact events from NATS JetStream', () => import('./commands/worker.js')],
  relay: ['annotate or redact logs that pass over HTTP, as OTLP or lines', () => import('./commands/relay.js')],
  completion: [
    'print the script with which a shell completes ipsift',
    async () => (await import('./commands/completion.js')).load(COMMANDS),
  ],
  help: ['show the help of a command', async () => (await import('./commands/help.js')).load(COMMANDS)],
};

async function main(allArgs: string[]): Promise<number> {
  let report = warn;
  let name: string | undefined;
  try {
    let args: string[];
    [name, args] = await splitCommand(allArgs, COMMANDS);
    const { command } = await COMMANDS[name ?? 'find'][1]();
    report = command.reportError ?? warn;
    const { values, operands } = parseOptions(optionsOf(command), args);
    if (values.help) {
      const { longHelp, shortHelp } = await import('./manual/help.js');
      writeOutput((args.includes('--help') ? longHelp : shortHelp)(command, name ? undefined : COMMANDS));
    } else if (values.version) writeOutput(`ipsift ${PACKAGE_VERSION} (${backend()})\n`);
    else return await command.run(values, operands);
    return 0;
  } catch (error) {
    if (error instanceof OutputError && error.isClosedPipe) return 0;
    report(describeError(error) + (error instanceof UsageError ? ` (see ipsift ${name ? `${name} ` : ''}--help)` : ''));
    return FAILED;
  }
}

nameOptionsAsFlags();
main(process.argv.slice(2))
  .catch(() => FAILED)
  .then((status) => process.exit(status));
