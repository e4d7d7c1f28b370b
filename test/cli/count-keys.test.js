import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { eventually, folderWith, IPSIFT, ipsift, lacks, lines, onTerminal, start } from '../support/command.js';
import { numberedAddress, projectPath } from '../support/data.js';
import { utf16 } from '../support/streams.js';

const [A, B, C, D] = ['192.0.2.1', '192.0.2.2', '192.0.2.3', '2001:db8::4'];
const [EARLY, LATE] = ['2026-03-09T10:00:05Z', '2026-03-09T11:30:00Z'];
const count = (args, input, options) => ipsift(['count', ...args.split(' ')], { input, ...options });
const rows = (...all) => all.map((row) => `${row.replaceAll(' ', '\t')}\n`).join('');
const refusal = (message) => ({ status: 2, stdout: '', stderr: expect.stringMatching(message) });

describe('keys', () => {
  const log = `${EARLY} ${A}:1 > ${B}:80 ${A}\n${LATE} ${A} > ${D}\n${C}\n`;

  test.each([
    ['--by 1,-1', rows(`1 ${A} ${A}`, `1 ${A} ${D}`, `1 ${C} ${C}`)],
    ['--by 1,2,port', rows(`1 ${A} ${B} 80`, `1 ${A} ${D} -`, `1 ${C} - -`)],
    [`--by 1,2 --in ${B}`, rows(`1 ${A} ${B}`)],
    ['--by 1,2 -6 --prefix 24,32', rows('1 192.0.2.0/24 2001:db8::/32')],
    ['--by hour --lines', rows('1 2026-03-09T10:00:00Z', '1 2026-03-09T11:00:00Z', '1 -')],
    ['--by day,class --min 2', rows('5 2026-03-09T00:00:00Z documentation')],
    ['--lines --seen --top 1', rows(`2 ${A} ${EARLY} ${LATE}`)],
    ['--style integer --top 1', rows('3 3221225985')],
    ['--style integer --json -6', '{"count":1,"address":"42540766411282592856903984951653826564"}\n'],
    ['--by port --sort --top 2', rows('1 1', '4 -')],
    [`--seen --json --by 2,1 --in ${C}`, `{"count":1,"2":null,"1":"${C}","first":null,"last":null}\n`],
  ])('%s', (args, stdout) => {
    expect(count(args, log)).toMatchObject({ status: 0, stdout, stderr: '' });
  });

  test.each([
    '--networks',
    '--networks --prefix 16,48',
    '--prefix 24,64',
    '--unmap',
    '--kind ip,domain --style expanded',
  ])('groups and orders as one key does: %s', (args) => {
    const input = [
      '10.1.0.0/8',
      '10.1.2.0/24',
      '10.1.2.3',
      '::ffff:10.1.2.3',
      `${D}/32`,
      D,
      '200.1.1.1',
      'example.com',
      D,
    ].join('\n');
    expect(count(`${args} --lines`, input).stdout).toBe(count(args, input).stdout);
  });

  const records = [{ src: A, x: [{ y: '}{' }, { y: 2 }], dst: B }, { src: C }, { dst: D }];
  test.each([
    ['JSON lines', records.map((record) => JSON.stringify(record)).join('\n')],
    ['an array on one line', JSON.stringify(records)],
    ['a pretty array', JSON.stringify(records, null, 2)],
    ['pretty objects', records.map((record) => JSON.stringify(record, null, 2)).join('\n')],
    ['wrapped records', JSON.stringify({ all: records }), '.all'],
    ['pretty wrapped records', JSON.stringify({ all: records }, null, 1), '.all'],
    ['quoted cells', `src,note,dst\r\n${A},"one\r\n""two""\r\n",${B}\r\n${C},5" disk,\r\n,,${D}\r\n`],
    ['UTF-16', utf16(`\ufeffsrc=${A} dst=${B}\rsrc=${C}\rdst=${D}`)],
  ])('pairs the fields of %s', (_, input, parent = '') => {
    expect(count(`--by ${parent}.src,${parent}.dst`, input).stdout).toBe(rows(`1 ${A} ${B}`, `1 ${C} -`, `1 - ${D}`));
  });

  test('pairs a field with each address of a list', () => {
    const input = JSON.stringify({ answers: [{ ip: B }, { ip: C }], src: A });
    expect(count('--by .src,.answers.ip', input).stdout).toBe(rows(`1 ${A} ${B}`, `1 ${A} ${C}`));
  });

  test('joins a line that is longer than a window', () => {
    const input = JSON.stringify([
      { src: A, pad: 'x '.repeat(1 << 20), dst: B },
      { src: C, dst: B },
    ]);
    expect(count('--by .src,.dst', input).stdout).toBe(rows(`1 ${A} ${B}`, `1 ${C} ${B}`));
    expect(count('--lines --top 1', input).stdout).toBe(rows(`1 ${A}`));
  });

  test('threads give the same counts', () => {
    const line = (_, index) =>
      `${index < 9 ? EARLY : LATE} src=${numberedAddress(index % 70_000)} ${'x'.repeat(80)} dst=${A}\n`;
    const cwd = folderWith({ log: Array.from({ length: 140_000 }, line).join('') });
    const expected = Array.from(
      { length: 70_000 },
      (_, index) => `2\t${numberedAddress(index)}\t${A}\tlog\t${index < 9 ? EARLY : LATE}\t${LATE}`,
    );
    expect(lines(count('-j3 --seen --by .src,.dst,file log', '', { cwd }).stdout)).toEqual(expected);
  });

  test.each([
    ['--by 1,2 --max-distinct 2', /more than 2 distinct/],
    ['--by hour,day', /only one of/],
    ['--by label', /needs --tag/],
    ['--by 1,2 --nth 1', /--nth/],
    ['--lines --range 0:9', /--range/],
  ])('refuses %s', (args, message) => {
    expect(count(args, log)).toMatchObject(refusal(message));
  });

  test.skipIf(lacks('script'))('a terminal gets a header, and bars in the order of time', () => {
    const cwd = folderWith({ log: `${EARLY} ${A}\n${LATE} ${A} ${B}\n` });
    expect(onTerminal(`NO_COLOR=1 ${IPSIFT} count --by hour log`, { cwd }).stdout.split('\r\n')).toEqual([
      'count  hour',
      `    1  2026-03-09T10:00:00Z  ${'█'.repeat(25)}`,
      `    2  2026-03-09T11:00:00Z  ${'█'.repeat(50)}`,
      '',
    ]);
  });

  test.skipIf(lacks('script'))('a terminal shows the top of a followed file as it changes', async () => {
    const cwd = folderWith({ log: `${A}\n` });
    const { child } = start('script', ['-qec', `exec ${IPSIFT} count -F --from-start log`, '/dev/null'], { cwd });
    let shown = '';
    child.stdout.on('data', (chunk) => {
      shown += chunk;
    });
    await eventually(() => expect(shown).toContain(`1  ${A}`));
    appendFileSync(join(cwd, 'log'), `${A}\n`);
    await eventually(() => expect(shown).toContain(`\x1b[2A\r\x1b[Jcount  address\r\n    2  ${A}`));
    child.stdin.end('\x03');
  });
});

describe('labels', () => {
  test.each([
    [`${B}\n${A} # two\twords\n`, 'two words'],
    [`127.0.0.1\tlocalhost\n${A}\tdb1 # main\n`, 'db1'],
    [`first_seen,dst_ip,status,malware\n2026-01-01,${A},online,"Qak, Bot"\n`, 'Qak, Bot'],
    [JSON.stringify([{ id: 'x1', ip: A, description: 'büro' }, { ip: B }]), 'büro'],
    [JSON.stringify({ [A]: 'gate', [B]: 'other' }), 'gate'],
    [`Some Corp:${A}-${B}\n`, 'Some Corp'],
    [`deny ${A}; # scanner\n`, 'scanner'],
    [`${B} ; other\n${A}\n`, undefined],
  ])('of %j', (list, label) => {
    const options = { cwd: folderWith({ list }), input: A };
    expect(count('--tag t=list --by label', A, options).stdout).toBe(`1\t${label ?? '-'}\n`);
    expect(JSON.parse(ipsift(['--json', '--tag', 't=list'], options).stdout).tags[0].label).toBe(label);
  });

  test('stay with their tags, and no text is a formula or two cells', () => {
    const cwd = folderWith({ one: `${A} ; =1+cmd\n`, two: `${A} ; b\n`, '@a\tb': A });
    const { stdout } = count('--tag x=one --tag y=two --by tag,label,file @a\tb', '', { cwd });
    expect(stdout).toBe(rows("1 x '=1+cmd '@a\\x09b", "1 y b '@a\\x09b"));
    expect(count('--merge', stdout).stdout).toBe(stdout);
    expect(count('--by file @a\tb', '', { cwd }).stdout).toBe("1\t'@a\\x09b\n");
  });
});

describe('--merge', () => {
  const logs = [`${A}:80 ${B}\n${LATE} ${A} ${D}\n`, `${EARLY} ${A}:80 ${B}\n${C}\n`];

  test.each([
    '--seen',
    '--by 2,1 --seen',
    '--by minute',
    '--by port,address',
    '--by class,hour --seen',
    '--seen --prefix 24',
  ])('of two outputs of count %s is the count of both inputs', (args) => {
    const cwd = folderWith({
      a: count(args, logs[0]).stdout.replaceAll('\t', ';'),
      b: count(`${args} --json`, logs[1]).stdout,
    });
    expect(count('--merge a b', '', { cwd }).stdout).toBe(count(args, logs.join('')).stdout);
    expect(count('--merge --json b a', '', { cwd }).stdout).toBe(count(`${args} --json`, logs.join('')).stdout);
  });

  test.each([
    ['--by address', '--seen'],
    ['--seen', '--by address'],
    ['--by address,port', '--by address,class'],
    ['--by 1,2,port', '--seen'],
    ['--by address', '--by minute'],
    ['--by 1,2 --json', '--by 2,1 --json'],
  ])('refuses %s with %s', (...both) => {
    const [a, b] = both.map((args) => count(args, logs[1]).stdout);
    expect(count('--merge a b', '', { cwd: folderWith({ a, b }) })).toMatchObject(refusal(/cannot be summed/));
  });

  test.each(['hour', 'day'])('groups saved minutes by %s', (period) => {
    const log = `2026-03-09T10:07:00Z ${A}\n${logs.join('')}`;
    expect(count(`--merge --by ${period}`, count('--by minute', log).stdout).stdout).toBe(
      count(`--by ${period}`, log).stdout,
    );
  });

  test.each([
    ['--by address', '--prefix 24'],
    ['--by address', '--by class'],
    ['--seen', '--prefix 24'],
  ])('refuses to group the integers of %s with %s', (saving, grouping) => {
    const saved = count(`--style integer ${saving}`, logs[1]).stdout;
    expect(count(`--merge ${grouping}`, saved)).toMatchObject(refusal(/without --style integer/));
  });

  test.each(['counts-by-keys-1.tsv', 'counts-by-keys-1.jsonl'])('opens the stored %s', (name) => {
    const stored = readFileSync(projectPath('corpus/stored/counts-by-keys-1.tsv'), 'utf8');
    expect(ipsift(['count', '--merge', projectPath(`corpus/stored/${name}`)]).stdout).toBe(stored);
  });
});
