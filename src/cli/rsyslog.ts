import { choiceIndex } from '../address/format.js';
import {
  annotatingAnswerer,
  errorReply,
  INTERFACES,
  redactingAnswerer,
  serveRsyslog,
} from '../integrations/rsyslog/protocol.js';
import { PIPELINE_OPTIONS, pipelineStepFrom } from './annotate-options.js';
import type { Command } from './options.js';
import { writeOutput } from './output.js';

const options = {
  input: { value: 'FORM', help: 'as interface.input: msg, rawmsg or fulljson (default: msg or fulljson)' },
  ...PIPELINE_OPTIONS,
} as const;

export const command: Command<typeof options> = {
  usage: 'rsyslog [OPTIONS]',
  summary:
    "Annotates or redacts messages for rsyslog's mmexternal. docs/recipes.md has a configuration that fails closed.",
  options,
  examples: ['ipsift rsyslog --input fulljson', 'ipsift rsyslog --input fulljson --redact --mask 24,48'],
  // rsyslog reads standard error as replies too, so an error has to be one.
  reportError: (message) => writeOutput(errorReply(message)),

  async run(values, operands) {
    process.removeAllListeners('warning');
    const chosen =
      values.input === undefined ? undefined : INTERFACES[choiceIndex('--input', values.input, INTERFACES)];
    const step = await pipelineStepFrom(values, operands);
    await serveRsyslog(
      process.stdin,
      writeOutput,
      typeof step === 'function' ? redactingAnswerer(step) : annotatingAnswerer(step),
      chosen,
    );
    return 0;
  },
};
