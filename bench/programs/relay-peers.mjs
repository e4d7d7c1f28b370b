// `receiver`: takes requests and drops them. `bare URL`: a relay that only unpacks and forwards them.

import http from 'node:http';
import { gunzipSync } from 'node:zlib';

const [role, to] = process.argv.slice(2);
const agent = new http.Agent({ keepAlive: true });

function forward(request, response) {
  const chunks = [];
  request.on('data', (chunk) => chunks.push(chunk));
  request.on('end', () => {
    const received = Buffer.concat(chunks);
    const body = request.headers['content-encoding'] ? gunzipSync(received) : received;
    const headers = { 'content-type': request.headers['content-type'], 'content-length': body.length };
    const answer = (reply) => reply.resume().on('end', () => response.writeHead(reply.statusCode).end());
    http.request(`${to}/v1/logs`, { method: 'POST', agent, headers }, answer).end(body);
  });
}

const drop = (request, response) => request.resume().on('end', () => response.end());
const server = http.createServer(role === 'bare' ? forward : drop);
server.listen(0, '127.0.0.1', () => console.error(`listening on http://127.0.0.1:${server.address().port}`));
process.on('SIGTERM', () => process.exit());
