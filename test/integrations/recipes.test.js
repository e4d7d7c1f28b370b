import pino from 'pino';
import { expect, test } from 'vitest';
import { pinoHooks } from '../../dist/lib/index.js';
import { lacks, shell } from '../support/command.js';
import { sampleLog } from '../support/data.js';
import { asUser, recipe } from '../support/docs.js';

test.skipIf(lacks('parallel'))('GNU parallel with count --merge gives the count of the whole file', () => {
  const user = asUser({ 'huge.log': String(sampleLog).repeat(40) });
  const sharded = shell(recipe('parallel').replace('256 * 1024 * 1024', '9973'), user);
  expect(sharded).toMatchObject({ status: 0, stdout: shell('ipsift count --top 10 huge.log', user).stdout });
});

test('pino writes valid JSON with no address in messages, bindings or errors', () => {
  const written = [];
  const logger = pino({ hooks: pinoHooks({ text: '"x"' }) }, { write: (line) => written.push(JSON.parse(line)) });
  logger.child({ peer: '::1' }).error({ err: new Error('no route to\n192.0.2.1') }, 'from %s', '10.0.0.1');
  expect(written).toMatchObject([{ peer: '"x"', msg: 'from "x"', err: { message: 'no route to\n"x"' } }]);
});
