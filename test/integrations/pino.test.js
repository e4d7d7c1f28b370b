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
