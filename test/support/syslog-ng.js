import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lacks, start } from './command.js';
import { recipe } from './docs.js';

/** Debian's package cannot be installed beside rsyslog, so .ci/run unpacks it there. */
const { SYSLOG_NG_ROOT: root = '' } = process.env;
const program = root ? `${root}/usr/sbin/syslog-ng` : 'syslog-ng';

export const lacksSyslogNg = () => !(root && existsSync(program)) && lacks(program);

/** Sends what the driver `source` reads to the relay at `url`, with the recipe. */
export function startSyslogNg(cwd, source, url) {
  const destination = recipe('destination ipsift').replace('http://127.0.0.1:4318', url);
  const path = `log { source { ${source}; }; destination(ipsift); flags(flow-control); };`;
  writeFileSync(join(cwd, 'conf'), `@version: 3.38\noptions { time-reopen(1); };\n${destination}\n${path}\n`);
  const modules = `${root}/usr/lib/syslog-ng/3.38`;
  const libraries = ['syslog-ng', 'syslog-ng/3.38', 'x86_64-linux-gnu', 'aarch64-linux-gnu'];
  const files = ['-f', 'conf', '-R', 'persist', '-p', 'pid', '-c', 'control'].map((arg) =>
    arg.startsWith('-') ? arg : join(cwd, arg),
  );
  return start(program, ['-Fe', '--no-caps', ...files, ...(root ? [`--module-path=${modules}`] : [])], {
    cwd,
    env: {
      PATH: process.env.PATH,
      PWD: cwd,
      LD_LIBRARY_PATH: libraries.map((folder) => `${root}/usr/lib/${folder}`).join(':'),
    },
  });
}
