import { expect, test } from 'vitest';
import { lacks, shell } from '../support/command.js';
import { sampleLog } from '../support/data.js';
import { asUser, recipe } from '../support/docs.js';

test.skipIf(lacks('parallel'))('GNU parallel with count --merge gives the count of the whole file', () => {
  const user = asUser({ 'huge.log': String(sampleLog).repeat(40) });
  const sharded = shell(recipe('parallel').replace('256 * 1024 * 1024', '9973'), user);
  expect(sharded).toMatchObject({ status: 0, stdout: shell('ipsift count --top 10 huge.log', user).stdout });
});
