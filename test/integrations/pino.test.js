import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import latest from 'pino';
import old from 'pino-8';
import { describe, expect, test } from 'vitest';
import { pinoDestination, pinoHooks } from '../../dist/lib/index.js';
import { folderWith } from '../support/command.js';
import { projectPath } from '../support/data.js';

const options = { text: '"x"' };
const key = readFileSync(projectPath('corpus/stored/example-1.key'));

describe.each([
  ['the latest pino', latest],
  ['pino 8', old],
])('%s', (_, pino) => {
  test.each([
    ['hooks', (destination) => pino({ hooks: pinoHooks(options) }, destination)],
    ['a destination', (destination) => pino({}, pinoDestination(destination, options))],
  ])('writes valid JSON with no address in messages, bindings or errors, by %s', (_, loggerFor) => {
    const written = [];
    const logger = loggerFor({ write: (line) => written.push(JSON.parse(line)) });
    logger.child({ peer: '::1' }).error({ err: new Error('no route to\n192.0.2.1') }, 'from %s', '10.0.0.1');
    expect(written).toMatchObject([{ peer: '"x"', msg: 'from "x"', err: { message: 'no route to\n"x"' } }]);
  });

  const lineOf = (options, ...args) => {
    let written;
    pino({ hooks: pinoHooks(options), base: null, timestamp: false }, { write: (line) => (written = line) }).info(
      ...args,
    );
    return written;
  };

  test('bytes are redacted, in fields and in messages, and other numbers stay', () => {
    const [bytes, hidden] = ['from 192.0.2.1', 'from [IP]'].map((text) => Buffer.from(text));
    const entry = (raw) => [
      { raw, view: new Uint8Array(raw), data: [300, 1], counts: { 0: 5, 1: 6 } },
      '%j %j',
      raw,
      new Uint8Array(raw),
    ];
    expect(lineOf({}, ...entry(bytes))).toBe(lineOf({ family: 6 }, ...entry(hidden)));
    const cyclic = { raw: bytes, view: new Uint8Array(bytes) };
    cyclic.self = cyclic;
    const { raw, view } = JSON.parse(lineOf({}, { cyclic })).cyclic;
    expect([raw.data, Object.values(view)]).toEqual([[...hidden], [...hidden]]);
  });

  test('keys that become equal are kept apart, and big integers stay', () =>
    expect(lineOf({}, { hits: { '::1': { '::1': '}' }, '::2': 2n ** 63n } })).toBe(
      '{"level":30,"hits":{"[IP]":{"[IP]":"}"},"[IP]~2":9223372036854775808}}\n',
    ));

  test('fields choose what is hidden', () =>
    expect(JSON.parse(lineOf({ fields: '!server.ip' }, { server: { ip: '::1' }, peer: '::2' }, '::3'))).toMatchObject({
      server: { ip: '::1' },
      peer: '[IP]',
      msg: '[IP]',
    }));

  test('the hooks give an address its pseudonym once, in every line', () => {
    const written = [];
    const logger = pino(
      { hooks: pinoHooks({ key: String(key) }) },
      { write: (line) => written.push(JSON.parse(line).msg) },
    );
    for (const each of [logger.child({}), logger, logger]) each.info('192.0.2.1');
    expect(new Set(written).size).toBe(1);
    expect(written).not.toContain('192.0.2.1');
  });

  test('a wrapped destination gets redacted metadata, also in a multistream', () => {
    const seen = [];
    const stream = {
      [Symbol.for('pino.metadata')]: true,
      write() {
        seen.push([this.lastLevel, this.lastMsg, this.lastObj.peer]);
      },
    };
    pino({}, pinoDestination(pino.multistream([{ stream }]))).warn({ peer: '::1' }, 'from 192.0.2.1');
    expect(seen).toEqual([[40, 'from [IP]', '[IP]']]);
  });

  test('a message that is no string does not reach a wrapped destination as metadata', () => {
    const seen = [];
    const stream = {
      [Symbol.for('pino.metadata')]: true,
      write() {
        seen.push([this.lastMsg, this.lastObj.msg]);
      },
    };
    pino({}, pinoDestination(stream)).info({}, { peer: '192.0.2.1' });
    expect(seen).toHaveLength(1);
    expect(JSON.stringify(seen)).not.toContain('192.0.2.1');
  });

  test('a wrapped file is flushed', async () => {
    const dest = join(folderWith(), 'log');
    const logger = pino({}, pinoDestination(pino.destination({ dest, sync: true, minLength: 4096 })));
    logger.info('from 192.0.2.1');
    await new Promise((resolve) => logger.flush(resolve));
    expect(JSON.parse(readFileSync(dest, 'utf8')).msg).toBe('from [IP]');
  });
});
