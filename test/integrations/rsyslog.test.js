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

  test('keeps bytes that are no UTF-8', () => {
    expect(
      ipsift(['rsyslog', '--redact'], { input: Buffer.from('\xff ::1\n', 'latin1') }).bytes.toString('latin1'),
    ).toContain('"\xff [IP]"');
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
    await eventually(() => expect(Number(readFileSync(at('port'), 'utf8'))).toBeGreaterThan(0));
    const socket = connect(Number(readFileSync(at('port'), 'utf8')), '127.0.0.1').on('error', () => {});
    onTestFinished(() => void socket.destroy());
    const logged = () => (existsSync(at('log')) ? lines(readFileSync(at('log'), 'utf8')) : []);
    async function send(text) {
      const count = logged().length;
      socket.write(`<13>Mar  1 12:00:00 198.51.100.9 app: ${text}\n`);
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

  test('annotates', async () => {
    const { send } = await startRsyslog((rules) =>
      rules.replace(' --redact --mask 24,48', '').replace(/string=".*"/, 'string="%$!%\\n"'),
    );
    expect(JSON.parse(await send('from 2001:DB8::1'))).toEqual({ related: { ip: ['2001:db8::1'] } });
  });
});
