import { runWorker } from '../../integrations/nats/worker.js';
import { stopSignal } from '../inputs.js';
import { LiveWork } from '../live-work.js';
import { PIPELINE_OPTIONS } from '../options/annotate.js';
import { type Command, UsageError } from '../options/table.js';
import { warn } from '../output.js';

const options = {
  server: { short: 's', value: 'URLS', help: 'NATS servers, split by commas ($NATS_URL; default 127.0.0.1:4222)' },
  stream: { value: 'NAME', help: 'the stream that holds the events' },
  consumer: { value: 'NAME', help: 'its durable consumer, created if missing (default ipsift)' },
  filter: { value: 'SUBJECT', help: 'the subjects that a new consumer takes' },
  publish: { value: 'SUBJECT', help: 'where results go' },
  'dead-letter': { value: 'SUBJECT', help: 'where events go that cannot be processed (default PUBLISH.dead)' },
  user: { value: 'NAME', help: 'the user ($NATS_USER); secrets come from $NATS_PASSWORD or $NATS_TOKEN' },
  creds: { value: 'FILE', help: 'user credentials ($NATS_CREDS)' },
  nkey: { value: 'FILE', help: 'an NKey seed ($NATS_NKEY)' },
  tlsca: { value: 'FILE', help: 'the certificate authority ($NATS_CA)' },
  tlscert: { value: 'FILE', help: 'the client certificate ($NATS_CERT)' },
  tlskey: { value: 'FILE', help: 'its private key ($NATS_KEY)' },
  ...PIPELINE_OPTIONS,
} as const;

export const command: Command<typeof options> = {
  usage: 'worker --stream NAME --publish SUBJECT [OPTIONS]',
  summary: 'Annotates or redacts the events of a NATS JetStream consumer. Start more workers to scale.',
  options,
  everyday: ['server', 'stream', 'publish', 'redact', 'mask', 'decode', 'tag'],
  examples: [
    'ipsift worker --stream LOGS --publish annotated',
    'ipsift worker --stream LOGS --publish redacted --redact --mask 24,48',
  ],

  async run(values, operands) {
    const work = new LiveWork(values, operands);
    const { stream, publish, consumer = 'ipsift', 'dead-letter': deadLetter = `${publish}.dead` } = values;
    if (!stream || !publish) throw new UsageError('the worker needs --stream and --publish');
    if (values['stand-in'] && values.redact && values.map === undefined)
      throw new UsageError('each worker would give its own stand-ins; give them one --map, or use --hash');
    await work.load();
    const totals = await runWorker({
      ...values,
      stream,
      consumer,
      publish,
      deadLetter,
      work,
      signal: stopSignal(),
      warn,
    });
    warn(`stopped: ${totals.stored} stored, ${totals.deadLetters} sent to ${deadLetter}`);
    return 0;
  },
};
