import { once } from 'node:events';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { COMMAND, eventually, folderWith, ipsift, lacks, lines, start } from '../support/command.js';
import { jsonLines } from '../support/data.js';
import { recipe } from '../support/docs.js';

describe('the protocol', () => {
  const done = { ipsift: { redacted: 'yes' } };
  const full = (fields) => JSON.stringify({ msg: ' hi', rawmsg: 'hi', ...fields });

  test.each([
    [[], 'from 0::1\r x\n\n', [{ '$!': { related: { ip: ['::1'] } } }, {}]],
    [
      [],
      full({ msg: '::1', '$!': { related: { ip: ['::2'], user: ['é'] } } }),
      [{ '$!': { related: { ip: ['::2', '::1'], user: ['é'] } } }],
    ],
    [
      ['--field', 'to'],
      full({ msg: 'from=::1 to=::2', '$!': { to: '::3', by: '::4', related: { user: ['é'] } } }),
      [{ '$!': { related: { ip: ['::3', '::2'], user: ['é'] } } }],
    ],
    [
      ['--redact', '--field', 'to'],
      full({ msg: 'from=::1 to=::2', hostname: '::5', '$!': { to: '::3', by: '::4' } }),
      [{ msg: 'from=::1 to=[IP]', hostname: '[IP]', '$!': { to: '[IP]', ...done } }],
    ],
    [['--redact', '--text', '"'], 'é ::1\nnone\n', [{ msg: 'é "', '$!': done }, { '$!': done }]],
    [['--redact', '--input', 'rawmsg'], '::1\n', [{ rawmsg: '[IP]', '$!': done }]],
    [
      ['--redact'],
      full({ hostname: '::1', '$!': { a: [{ b: '\\::2' }], c: 1 } }).replace('\\\\', '\\u4e2d'),
      [{ hostname: '[IP]', '$!': { a: [{ b: '中[IP]' }], ...done } }],
    ],
    [
      ['--redact', '--input', 'fulljson'],
      '::1\n',
      [{ '$!': { ipsift: { error: 'the message is not in the fulljson form' } } }],
    ],
  ])('%j answers each line with one: %j', (args, input, replies) => {
    const { status, stdout, stderr } = ipsift(['rsyslog', ...args], { input });
    expect([status, stderr, jsonLines(stdout)]).toEqual([0, '', replies]);
  });

  test('redacts each property that a reply can set, and withholds the mark for one that it cannot', () => {
    const settable = ['hostname', 'fromhost', 'fromhost-ip', 'syslogtag', 'procid', 'msgid', 'structured-data'];
    const fixed = ['app-name', 'programname'];
    const input = [...settable, ...fixed].map((name) => `${full({ [name]: '192.0.2.1' })}\n`).join('');
    expect(jsonLines(ipsift(['rsyslog', '--redact'], { input }).stdout)).toEqual([
      ...settable.map((name) => ({ [name]: '[IP]', '$!': done })),
      ...fixed.map((name) => ({ '$!': { ipsift: { error: `${name} holds an address, and cannot be changed` } } })),
    ]);
  });

  test('keeps bytes that are no UTF-8', () => {
    expect(
      ipsift(['rsyslog', '--redact'], { input: Buffer.from('\xff ::1\n', 'latin1') }).bytes.toString('latin1'),
    ).toContain('"\xff [IP]"');
  });

  test('keeps a reply about as long as the message, and within --max-reply', () => {
    const msg = ` ${'long '.repeat(1500)}::1`;
    const input = full({ msg, rawmsg: `<13>10.0.0.1 app:${msg}`, hostname: '10.0.0.1' });
    expect(ipsift(['rsyslog', '--redact'], { input }).stdout.length).toBeLessThan(msg.length + 200);
    expect(ipsift(['rsyslog', '--redact', '--max-reply', '4K'], { input }).stdout).toMatch(
      /^\{"\$!".*"error".*max-reply/,
    );
  });

  test('warns of nothing, since rsyslog would take that for a reply', () => {
    const cwd = folderWith({ empty: '' });
    expect(ipsift(['rsyslog', '--not-in-file', 'empty'], { input: 'none\n', cwd })).toMatchObject({
      stdout: '{}\n',
      stderr: '',
    });
  });

  test('gives even a wrong option as a reply', () => {
    const { status, stdout, stderr } = ipsift(['rsyslog', '--nonsense']);
    expect([status, stderr, JSON.parse(stdout)['$!'].ipsift.error]).toEqual([
      2,
      '',
      expect.stringContaining('unknown option'),
    ]);
  });
});

describe.skipIf(lacks('rsyslogd'))('under rsyslogd', () => {
  /** Runs the documented configuration. ipsift starts through `launch.cjs`, which notes its process id. */
  async function startRsyslog(adapt) {
    const folder = folderWith();
    const at = (name) => join(folder, name);
    writeFileSync(
      at('launch.cjs'),
      `require('fs').writeFileSync('${at('pid')}', String(process.pid)); require('${COMMAND}');`,
    );
    const rules = recipe('mmexternal')
      .replace('/usr/bin/node /usr/local/bin/ipsift', `${process.execPath} ${at('launch.cjs')}`)
      .replaceAll('/var/log/redacted.log', at('log'));
    const input = `module(load="imtcp")\ninput(type="imtcp" address="127.0.0.1" port="0" listenPortFileName="${at('port')}" ruleset="redacted")`;
    writeFileSync(at('conf'), `global(net.enableDNS="off")\n${adapt(rules)}\n${input}\n`);
    start('rsyslogd', ['-n', '-f', at('conf'), '-i', at('rsyslogd.pid')], { env: { PATH: process.env.PATH } });
    // rsyslog writes the port's number before it listens there.
    const socket = await eventually(async () => {
      const attempt = connect(Number(readFileSync(at('port'), 'utf8')), '127.0.0.1').on('error', () => {});
      await once(attempt, 'connect');
      return attempt;
    });
    onTestFinished(() => void socket.destroy());
    const logged = () => (existsSync(at('log')) ? lines(readFileSync(at('log'), 'utf8')) : []);
    async function send(text, header = '<13>Mar  1 12:00:00 198.51.100.9 app: ') {
      const count = logged().length;
      socket.write(`${header}${text}\n`);
      await eventually(() => expect(logged()).toHaveLength(count + 1));
      return logged().at(-1);
    }
    return { at, send };
  }

  test('redacts, withholds messages while ipsift is dead, and recovers', async () => {
    const { at, send } = await startRsyslog((rules) => rules);
    expect(await send('from "192.0.2.77" é')).toMatch(/ 198\.51\.100\.0 app: from "192\.0\.2\.0" é$/);
    renameSync(at('launch.cjs'), at('away'));
    process.kill(Number(readFileSync(at('pid'), 'utf8')), 'SIGKILL');
    for (const _ of [1, 2]) expect(await send('from 192.0.2.78')).toMatch(/message withheld: not redacted $/);
    renameSync(at('away'), at('launch.cjs'));
    await eventually(async () => expect(await send('from 192.0.2.79')).toMatch(/from 192\.0\.2\.0$/));
    expect(readFileSync(at('log'), 'utf8')).not.toMatch(/192\.0\.2\.7|100\.9/);
  });

  /** Gives a message as each stock template and as `rawmsg` and `$!` show it, or else why it was withheld. */
  async function startWithTemplates(mode, before = '') {
    const templates = ['RSYSLOG_FileFormat', 'RSYSLOG_ForwardFormat', 'RSYSLOG_SyslogProtocol23Format', 'rest'];
    const show = `set $.shown = ${templates.map((name) => `exec_template("${name}")`).join(' & "\\t" & ')};`;
    const { send } = await startRsyslog((rules) =>
      `template(name="rest" type="string" string="%rawmsg%\\t%$!%")
      template(name="all" type="string" string="%$.shown%\\n")
      ${rules}`
        .replace(' --mask 24,48', mode)
        .replace('unset $!ipsift;', `${before} $&`)
        .replace(
          /(action\(type="omfile" file="[^"]*")\)/,
          (_, action) => `${show} set $.shown = replace($.shown, "\\n", ""); ${action} template="all")`,
        ),
    );
    return async (message) => (await send(message, '')).split('\t');
  }

  const LONG = '2001:db8:85a3:8d3:1319:8a2e:370:7348';
  const [OLD, NEW] = ['<13>Mar  4 09:41:15', '<13>1 2026-03-04T09:41:15Z'];
  const WITHHELD = 'app-name holds an address, and cannot be changed';
  // Each message, and how its line in a file ends under the mask and with the placeholder.
  const MESSAGES = [
    [`${OLD} ${LONG} sshd[1]: one`, ' 2001: db8:85a3:: sshd[1]: one', WITHHELD],
    [`${OLD} web fd00:1:2:3::7348 - - GET two`, ' web fd00: 1:2:: - - GET two', WITHHELD],
    [`${OLD} web app[${LONG}]: three`, ' web app[2001: db8:85a3::]: three', ' web app[[IP]]: three'],
    [`${NEW} gate 198.51.100.177 - - - four`, WITHHELD, WITHHELD],
    [`${OLD} web 198.51.100.177:443 five`, WITHHELD, WITHHELD],
    [`${OLD} 198.51.100.177 app: six ${LONG}`, ' 198.51.100.0 app: six 2001:db8:85a3::', ' [IP] app: six [IP]'],
    [`${NEW} gate app 1 - [origin ip="198.51.100.177"] seven`, ' gate app[1] seven', ' gate app[1] seven'],
    [`${NEW} ::1 app 1 - - eight grows`, ' :: app[1] eight grows', ' [IP] app[1] eight grows'],
    [`${NEW} ${LONG} app 1 - - nine has none`, ' 2001:db8:85a3:: app[1] nine has none', ' [IP] app[1] nine has none'],
    [
      `${NEW} ${LONG} app 1 - - ${'long '.repeat(1500)}fd00::7348`,
      `${'long '.repeat(1500)}fd00::`,
      `${'long '.repeat(1500)}[IP]`,
    ],
    [
      `${OLD} web app: ${'long '.repeat(1500)}fd00::7348`,
      `${'long '.repeat(1500)}fd00::`,
      `${'long '.repeat(1500)}[IP]`,
    ],
  ];

  test.each([
    [' --mask 24,48', 1, /8d3|7348|100\.177|:3:|\0/],
    ['', 2, /2001|db8|fd00|7348|198\.51|::1|\0/],
  ])('no template shows a part of an address, and no other text changes:%s', async (mode, column, hidden) => {
    const send = await startWithTemplates(mode);
    for (const row of MESSAGES) {
      const shown = await send(row[0]);
      expect(shown[0].slice(-row[column].length)).toBe(row[column]);
      // The first column is a time, which may hold any digits.
      expect(shown.map((text) => text.replace(/\S*/, '')).join()).not.toMatch(hidden);
    }
  });

  test('redacts the names of variables', async () => {
    const variables = { '192.0.2.1': 'a', '192.0.2.2': { '::1': 'b' }, user: 'c' };
    const set = `set $.status = parse_json(${JSON.stringify(JSON.stringify(variables))}, "\\$!");`;
    const shown = await (await startWithTemplates('', set))(`${OLD} web app: ten`);
    expect(JSON.parse(shown.at(-1))).toEqual({
      '[IP]': 'a',
      '[IP]~2': { '[IP]': 'b' },
      user: 'c',
      ipsift: { redacted: 'yes' },
    });
  });

  test('annotates', async () => {
    const { send } = await startRsyslog((rules) =>
      rules.replace(' --redact --mask 24,48', '').replace(/string=".*"/, 'string="%$!%\\n"'),
    );
    expect(JSON.parse(await send('from 2001:DB8::1'))).toEqual({ related: { ip: ['2001:db8::1'] } });
  });
});
