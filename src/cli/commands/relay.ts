import { setFlagsFromString } from 'node:v8';
import { stopSignal } from '../inputs.js';
import { LiveWork } from '../live-work.js';
import { PIPELINE_OPTIONS } from '../options/annotate.js';
import {
  forwardedHeadersFrom,
  limitsFrom,
  listeningFrom,
  nextHopFrom,
  RELAY_OPTIONS,
  tokenFrom,
} from '../options/relay.js';
import { type Command, UsageError } from '../options/table.js';
import { warn } from '../output.js';

const options = { ...RELAY_OPTIONS, ...PIPELINE_OPTIONS } as const;

export const command: Command<typeof options> = {
  usage: 'relay --to URL [OPTIONS]',
  summary:
    'Takes OTLP or lines of logs over HTTP, annotates or redacts them, and passes them on. Start more relays to scale.',
  options,
  everyday: ['to', 'listen', 'token-file', 'headers-file', 'redact', 'mask', 'hash', 'key-file', 'decode'],
  examples: [
    'ipsift relay --to http://127.0.0.1:4319',
    'ipsift relay --redact --mask 24,48 --to https://logs.example.com',
  ],

  async run(values, operands) {
    const work = new LiveWork(values, operands);
    if ((values.numbered || values['stand-in']) && values.redact && values.map === undefined)
      throw new UsageError(
        'a relay keeps no state, so its numbers would change at each start; give --map, or use --hash',
      );
    const [next, token, limits] = [nextHopFrom(values), tokenFrom(values), limitsFrom(values)];
    const forwardedHeaders = forwardedHeadersFrom(values, token !== undefined);
    const listening = await listeningFrom(values, token !== undefined);
    await work.load();
    const { NextHop } = await import('../../integrations/http/next-hop.js');
    const { Relay } = await import('../../integrations/http/relay.js');
    const { runServer } = await import('../../integrations/http/server.js');
    // Buffers of requests are freed with the young objects, so a growing space for those would only hold more of them.
    setFlagsFromString('--semi-space-growth-factor=1');
    const relay = new Relay({ ...limits, work, token, forwardedHeaders, nextHop: new NextHop(next), warn });
    await runServer(relay, { ...listening, timeoutMs: next.timeoutMs, signal: stopSignal(), warn });
    warn('stopped');
    return 0;
  },
};
