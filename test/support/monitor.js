// Mocks of a monitor and of a proxy, on loopback.
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { folder, read, run, succeeds } from './project.js';

async function listen(server) {
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return `127.0.0.1:${server.address().port}`;
}

/** A certificate for 127.0.0.1 that is its own authority. */
export function certificate() {
  const cwd = folder();
  const command = `openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2
    -keyout key.pem -out cert.pem -subj /CN=mock -addext subjectAltName=IP:127.0.0.1`;
  succeeds(run(command.split(/\s+/), { cwd }));
  return { key: read(cwd, 'key.pem'), cert: read(cwd, 'cert.pem'), file: join(cwd, 'cert.pem') };
}

/**
 * `answer` gets a request's number and URL. It gives a status, or `[status, body, headers]`, or nothing to leave the
 * request waiting. With `tls`, a certificate, it speaks https.
 */
export async function monitor(path = '/s3cret', answer = () => 200, tls = undefined) {
  const requests = [];
  const server = (tls ? https : http).createServer({ ...tls }, async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    const { pathname, searchParams } = new URL(request.url, 'http://mock');
    const seen = { path: pathname, query: Object.fromEntries(searchParams), body, headers: request.headers };
    const [status, text, headers] = [answer(requests.push(seen), request.url)].flat();
    if (status) response.writeHead(status, headers).end(text);
  });
  const env = { PING: `${tls ? 'https' : 'http'}://${await listen(server)}${path}` };
  return { requests, env, server, actions: () => requests.map((request) => request.path.split('/').pop()) };
}

/** It wants the password `p@ss` of the user `ann`, and passes requests on to loopback alone. */
export async function proxy() {
  const seen = [];
  const admits = ({ method, headers }) =>
    headers['proxy-authorization'] === `Basic ${btoa('ann:p@ss')}` && seen.push(method);
  const server = http.createServer((request, response) => {
    if (!admits(request)) return response.writeHead(407).end();
    const { port, pathname, search } = new URL(request.url);
    const options = { host: '127.0.0.1', port, path: pathname + search, method: request.method, agent: false };
    request.pipe(http.request(options, (answer) => answer.pipe(response.writeHead(answer.statusCode))));
  });
  server.on('connect', (request, socket) => {
    socket.on('error', () => {});
    if (!admits(request)) return socket.end('HTTP/1.1 407 Who are you\r\n\r\n');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    const onward = connect(request.url.split(':').pop(), '127.0.0.1').on('error', () => socket.destroy());
    socket.pipe(onward).pipe(socket);
  });
  const host = await listen(server);
  return { seen, server, host, address: `http://ann:p%40ss@${host}` };
}
