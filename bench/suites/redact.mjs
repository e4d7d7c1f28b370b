import { existsSync, statSync } from 'node:fs';
import { IPSIFT, peakMebibytes, printNote, printRow, shell, timeCommands, WATCHED_IPSIFT } from '../measure.mjs';
import { RIPGREP } from '../peers.mjs';

export function run(inputs) {
  const file = inputs.file(inputs.typical);
  const keyFile = inputs.path('key');
  if (!existsSync(keyFile)) shell(`${IPSIFT} keygen -o ${keyFile}`);
  const ways = {
    redact: '',
    '--mask': '--mask 24,48',
    '--pseudonym': `--pseudonym --key-file ${keyFile}`,
    '--numbered': '--numbered',
    '--stand-in': '--stand-in',
    // The untimed first run fills the map, so the timed ones only read it.
    '--numbered --map': `--numbered --map ${inputs.path('map')}`,
    '--hash': `--hash --key-file ${keyFile}`,
    '--kind ip,mac': '--kind ip,mac',
  };
  const commands = Object.values(ways).map((args) => `${IPSIFT} redact ${args} ${file}`);
  const [theirs, ...ours] = timeCommands([`${RIPGREP} --passthru -r '[IP]' ${file}`, ...commands], {
    count: "grep -oF '[IP]' | wc -l",
  });
  for (const [index, [name, args]] of Object.entries(ways).entries()) {
    const count = Number(/(\d+) match/.exec(shell(`${IPSIFT} redact --stats ${args} ${file} > /dev/null`).stderr)[1]);
    printRow(
      { work: `\`${name}\``, bytes: statSync(file).size, peerName: 'ripgrep `--passthru -r`' },
      { ...ours[index], count },
      theirs,
    );
  }

  const count = 1e6;
  const distinct = inputs.distinctAddresses(count);
  for (const args of ['redact --pseudonym', 'restore']) {
    const result = shell(`${WATCHED_IPSIFT} ${args} --key-file ${keyFile} ${distinct} > /dev/null`);
    const rate = Number((count / result.seconds).toPrecision(2)).toLocaleString('en');
    printNote(`\`${args}\`, 1,000,000 distinct IPv4 addresses`, `${rate} a second, ${peakMebibytes(result)} MiB`);
  }
}
