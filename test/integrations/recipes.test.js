import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, test } from 'vitest';
import { eventually, folderWith, lacks, shell } from '../support/command.js';
import { sampleLog } from '../support/data.js';
import { asUser, recipe } from '../support/docs.js';
import { startPair } from '../support/relay.js';
import { lacksSyslogNg, startSyslogNg } from '../support/syslog-ng.js';

test.skipIf(lacks('parallel'))('GNU parallel with count --merge gives the count of the whole file', () => {
  const user = asUser({ 'huge.log': String(sampleLog).repeat(40) });
  const sharded = shell(recipe('parallel').replace('256 * 1024 * 1024', '9973'), user);
  expect(sharded).toMatchObject({ status: 0, stdout: shell('ipsift count --top 10 huge.log', user).stdout });
});

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

test.skipIf(lacksSyslogNg())(
  'syslog-ng goes on after a batch that is refused, and loses nothing at a zero byte',
  async () => {
    const { relay, receiver } = await startPair('--redact');
    const cwd = folderWith();
    // A source of plain lines would itself end a message at a zero byte. This one takes each with its length.
    const port = await freePort();
    const sender = startSyslogNg(
      cwd,
      `syslog(ip("127.0.0.1") port(${port}) transport("tcp") keep-hostname(yes))`,
      relay.url,
    );
    const socket = await eventually(async () => {
      const attempt = connect(port, '127.0.0.1');
      await once(attempt, 'connect');
      return attempt;
    });
    const send = (...messages) => {
      const framed = messages
        .map((message) => `<13>1 - host app - - - ${message}`)
        .map((text) => `${text.length} ${text}`);
      socket.write(framed.join(''));
    };
    for (const [index, status] of [400, 413, 415].entries()) {
      receiver.answer = (response) => response.writeHead(status).end();
      send(`refused ${status}`);
      await eventually(() => expect(String(receiver.requests[index]?.body), sender.err).toContain(`refused ${status}`));
    }
    receiver.answer = (response) => response.end();
    send('a 192.0.2.1\x00100\tb', String(Buffer.from('from 192.0.2.1 on', 'utf16le')), 'last');
    socket.end();
    const arrived = () => receiver.requests.slice(3).flatMap(({ body }) => String(body).match(/(?<=app: ).*/g));
    await eventually(() => expect(arrived()).toContain('last'));
    expect(arrived()).toEqual(['a [IP] 100\tb', 'from [IP] on', 'last']);
  },
);
