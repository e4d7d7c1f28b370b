import { statSync } from 'node:fs';
import { compareCommands, IPSIFT, NODE } from '../measure.mjs';
import { RIPGREP } from '../peers.mjs';

export function run(inputs) {
  for (const name of inputs.names) {
    const file = inputs.file(name);
    compareCommands({
      work: `${name}, one thread`,
      bytes: statSync(file).size,
      ours: `${IPSIFT} ${file}`,
      peerName: 'ripgrep',
      peer: `${RIPGREP} -o ${file}`,
    });
  }
  const tiny = inputs.file('tiny', { sample: Buffer.from('from 192.0.2.1\n'), size: 1 });
  compareCommands({
    work: 'start-up',
    ours: `${IPSIFT} ${tiny}`,
    peerName: '`node -e 0`',
    peer: `${NODE} -e 0`,
    runs: 30,
  });
}
