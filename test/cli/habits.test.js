import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scan } from '../../dist/lib/index.js';
import { folderWith, IPSIFT, ipsift, lacks, lines, shell } from '../support/command.js';
import { projectPath } from '../support/data.js';
import { asUser } from '../support/docs.js';
import { PATIENCE_MS } from '../support/patience.js';
import { utf16 } from '../support/streams.js';

const FILES = {
  a: 'from 192.0.2.1 ::ffff:192.0.2.1\n',
  b: 'from ::ffff:198.51.100.0/120 ::1\n',
  count: '10.0.0.1\n',
  relay: '10.0.0.2\n',
  ioc: utf16('# report\n192[.]0(.)2[.]1\n'),
};

test.each([
  ['--in documentation redact a', 0, 'from [IP] [IP]\n'],
  ['--numbered redact a', 0, 'from [IP-1] [IP-1]\n'],
  ['--key redact a', 1, ''],
  ['-u redact a', 2, ''],
  ['a redact', 2, ''],
  ['-4 count', 0, '10.0.0.1\n'],
  ['--top 1 count b', 0, '1\t::1\n'],
  ['relay', 0, '10.0.0.2\n'],
  ['-4 --unmap a b', 0, '192.0.2.1\n192.0.2.1\n198.51.100.0\n'],
  ['-6 --unmap a b', 0, '::1\n'],
  ['-u --unmap --networks --decode a b', 0, '192.0.2.1\n198.51.100.0/24\n::1\n'],
  ['count --unmap --min 2 a b', 0, '2\t192.0.2.1\n'],
  ['count --min 2 a b', 1, ''],
  ['count --by file --json -4 a b', 0, '{"count":1,"file":"a"}\n'],
  ['grep -r --line-buffered -ho --unmap 192.0.2.1 a b', 0, '192.0.2.1\n192.0.2.1\n'],
  ['grep -c --decode -f ioc a', 0, '1\n'],
  ['grep -c -f ioc a', 2, ''],
  ['count --decode --by tag --tag bad=ioc a', 0, '2\tbad\n'],
  ['--decode --in 198.51.100[.]0[/]24,[:][:]1 b', 0, '::ffff:198.51.100.0\n::1\n'],
  ['grep --json -c ::1 a', 2, ''],
  ['grep -C1 --range 0:9 ::1 a', 2, ''],
  ['grep -cHh ::1 b', 0, '1\n'],
  ['redact --not-in 192.0.2.0/24,netmask a', 0, FILES.a],
  ['help nothing', 2, ''],
])('ipsift %s', (args, status, stdout) => {
  expect(ipsift(args.split(' '), { cwd: folderWith(FILES) })).toMatchObject({ status, stdout });
});

test('unmap changes the kind and the canonical form, and not the text', () => {
  expect(scan('[::FFFF:c000:201]:80', { unmap: true })).toMatchObject([
    { kind: 'ipv4', text: '::FFFF:c000:201', canonical: '192.0.2.1', port: 80 },
  ]);
  expect(ipsift(['count', '--merge', '--unmap'], { input: '2\t::ffff:192.0.2.1\n1\t192.0.2.1\n' }).stdout).toBe(
    '3\t192.0.2.1\n',
  );
});

test('--details works alone, explain reads a file, and -h alone is help', () => {
  const cwd = folderWith({ ...FILES, '192.0.2.9': '::1' });
  const run = (...args) => ipsift(args, { cwd }).stdout;
  expect(JSON.parse(run('--details', 'count')).class).toBe('private');
  expect(run('explain', 'a')).toContain('found: IPv4 address 192.0.2.1');
  expect(run('explain', '192.0.2.9')).toContain('found: IPv4 address 192.0.2.9');
  expect(run('grep', '-h')).toMatch(/^Usage: ipsift grep.*Everyday options/s);
  expect(run('help')).toBe(run('--help'));
});

const OFFERS = [
  ['ipsift re', ['redact', 'relay', 'restore', 'rewrite']],
  ['ipsift --unm', ['--unmap']],
  ['ipsift redact --stand', ['--stand-in']],
  ['ipsift count --by c', ['class', 'country']],
  ['ipsift -n grep --after', ['--after-context']],
  ['ipsift completion f', ['fish']],
];

test.each(OFFERS)('bash completes %s', (line, offers) => {
  const script = `source <(ipsift completion bash); COMP_WORDS=(${line}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _ipsift; printf '%s\\n' "\${COMPREPLY[@]}"`;
  expect(lines(shell(script, asUser()).stdout).sort()).toEqual(offers);
});

test.skipIf(lacks('fish')).each(OFFERS)('fish completes %s', (line, offers) => {
  const { stdout } = shell(`fish -c 'ipsift completion fish | source; complete -C "${line}"' | cut -f1`, asUser());
  expect(
    lines(stdout)
      .filter((word) => word.startsWith(line.split(' ').at(-1)))
      .sort(),
  ).toEqual(offers);
});

test.skipIf(lacks('zsh')).each(OFFERS)('zsh completes %s', (line, offers) => {
  const driver = `zmodload zsh/zpty; zpty z zsh -f
    zpty -w z 'autoload compinit; compinit -uD; source <(ipsift completion zsh); print LOAD""ED'; zpty -r z seen '*LOADED*'
    zpty -w -n z $'${line}\\t\\C-aprint \\nexit\\n'; while zpty -r z seen; do print -r -- $seen; done`;
  const { stdout } = shell('zsh -f driver', { ...asUser({ driver }), timeout: PATIENCE_MS });
  for (const offer of offers) expect(stdout).toContain(offer);
});

test.skipIf(lacks('groff'))('the manual page has every option of every command, and no fault', () => {
  const { man } = JSON.parse(readFileSync(projectPath('package.json')));
  const { stdout, stderr } = shell(`groff -man -Tascii -ww -P-cbou '${projectPath(man[0])}'`);
  const names = ipsift(['help'])
    .stdout.split('Commands (')[1]
    .match(/(?<=^ {2})\w+/gm);
  const options = shell(names.map((name) => `${IPSIFT} help ${name}`).join(';')).stdout.match(
    /(?<=^ {2}.{4})--[\w-]+/gm,
  );
  expect([stderr, options.length > 200]).toEqual(['', true]);
  expect(options.filter((option) => !stdout.includes(option))).toEqual([]);
});

test.each([String, utf16])('a defanged cell of a feed is not passed over in silence', (encode) => {
  const cwd = folderWith({ feed: encode('src,dst\n127.0.0.1,192.0.2[.]1\n') });
  const redact = (...args) => ipsift(['redact', '--in-file', 'feed', ...args], { cwd, input: '192.0.2.1\n' });
  expect(redact().stderr).toContain('feed: it has defanged text, which only --decode');
  expect(redact('--decode')).toMatchObject({ stdout: '[IP]\n', stderr: '' });
});
