import { Readable } from 'node:stream';
import { choiceIndex } from '../../core/address/format.js';
import { streamedChunks } from '../../files/read.js';
import { annotatingAnswerer } from '../../integrations/rsyslog/annotating.js';
import { errorReply, INTERFACES, serveRsyslog } from '../../integrations/rsyslog/protocol.js';
import { redactingAnswerer } from '../../integrations/rsyslog/redacting.js';
import { Annotator } from '../../operations/annotate/annotator.js';
import { PIPELINE_OPTIONS, workFrom } from '../options/annotate.js';
import { type Command, parseSize } from '../options/table.js';
import { silenceDiagnostics, writeOutput } from '../output.js';

const options = {
  input: {
    value: 'FORM',
    choices: INTERFACES,
    help: 'as interface.input: msg, rawmsg or fulljson (default: msg or fulljson)',
  },
  'max-reply': { value: 'SIZE', help: 'answer with an error where the reply would be longer' },
  ...PIPELINE_OPTIONS,
} as const;

export const command: Command<typeof options> = {
  usage: 'rsyslog [OPTIONS]',
  summary:
    "Annotates or redacts messages for rsyslog's mmexternal. docs/recipes.md has a configuration that fails closed.",
  options,
  everyday: ['input', 'redact', 'mask', 'decode', 'tag'],
  examples: ['ipsift rsyslog --input fulljson', 'ipsift rsyslog --input fulljson --redact --mask 24,48'],
  // rsyslog reads standard error as replies too, so an error has to be one.
  reportError: (message) => writeOutput(errorReply(message)),

  async run(values, operands) {
    silenceDiagnostics();
    const input = values.input === undefined ? undefined : INTERFACES[choiceIndex('--input', values.input, INTERFACES)];
    const work = await workFrom(values, operands);
    await serveRsyslog(
      Readable.from(streamedChunks(0), { objectMode: false }),
      writeOutput,
      work instanceof Annotator ? annotatingAnswerer(work) : redactingAnswerer(work),
      { input, maxReply: parseSize('--max-reply', values['max-reply']) },
    );
    return 0;
  },
};
