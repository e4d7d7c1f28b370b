// The slower commands and options, beside an earlier build (--baseline) or else beside the default scan.

import { existsSync, statSync } from 'node:fs';
import { compareCommands, IPSIFT, NODE, settings, shell } from '../measure.mjs';

export function run(inputs) {
  const requests = inputs.requests();
  const [key, hidden] = ['key', 'pseudonyms.log'].map((name) => inputs.path(name));
  if (!existsSync(key)) shell(`${IPSIFT} keygen -o ${key}`);
  shell(`${IPSIFT} redact --pseudonym --key-file ${key} ${requests} > ${hidden}`);
  const addresses = `${IPSIFT} | wc -l`;
  const rows = [
    ['redact --decode', requests, "grep -oF '[IP]' | wc -l"],
    ['--kind ip,domain,email,url', requests],
    ['annotate', requests, `grep -c '"related"'`],
    [`redact --pseudonym --key-file ${key}`, requests, addresses],
    [`restore --key-file ${key}`, hidden, addresses],
    ['count', inputs.distinctAddresses(20e6)],
  ];
  const { baseline } = settings;
  for (const [args, file, count = 'wc -l'] of rows) {
    compareCommands({
      work: `\`${args.replace(/ --key-file .*/, '')}\`${args === 'count' ? ' of 20,000,000 distinct addresses' : ''}`,
      bytes: statSync(file).size,
      ours: `${IPSIFT} ${args} ${file}`,
      peerName: baseline ? 'the baseline' : 'the default scan',
      peer: baseline ? `${NODE} '${baseline}/dist/cli/ipsift.cjs' ${args} ${file}` : `${IPSIFT} ${file}`,
      count: baseline ? count : [count, 'wc -l'],
    });
  }
}
