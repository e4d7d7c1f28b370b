// Runs corpus/checks: each check is a `## name`, lines of bash that start with `$ `, and the output that they must give.

import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lacks, lines, shell } from '../support/command.js';
import { projectPath } from '../support/data.js';
import { asUser } from '../support/docs.js';

const PROGRAMS = /\b(python3|xz|zstd|bzip2|zip|unzip|cpio|tar|iconv)\b/g;
const lacksPythonYaml = () => !process.env.REQUIRE_PROGRAMS && shell("/usr/bin/python3 -c 'import yaml'").status !== 0;

describe.each(readdirSync(projectPath('corpus/checks')))('%s', (file) => {
  for (const block of readFileSync(projectPath(`corpus/checks/${file}`), 'utf8')
    .split('\n## ')
    .slice(1)) {
    const [name, ...rest] = block.trimEnd().split('\n');
    const script = rest.flatMap((line) => (line.startsWith('$ ') ? [line.slice(2)] : [])).join('\n');
    const isSkipped = lacks(...new Set(script.match(PROGRAMS))) || (/import .*yaml/.test(script) && lacksPythonYaml());
    test.skipIf(isSkipped)(name, () => {
      const { stdout } = shell(`lines() { printf '%s\\n' "$@"; }\n${script}`, asUser());
      expect(lines(stdout)).toEqual(rest.filter((line) => !line.startsWith('$ ')));
    });
  }
});
