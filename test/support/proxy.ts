import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { connect } from 'node:net';
import { atFileEnd } from './file-end.js';

/** A name that only the test's proxy knows. Its first label is too long for DNS, so no resolver is ever asked. */
export const BEHIND_PROXY = `${'a'.repeat(64)}.test`;

/** A forward proxy. Whatever host it is asked for, it connects only to the given ports on 127.0.0.1. */
export async function startProxy(ports, { credentials = undefined } = {}) {
  const asked = [];
  const refusalOf = ({ method, url, headers }, port) => {
    asked.push(`${method} ${url}`);
    if (credentials && headers['proxy-authorization'] !== `Basic ${btoa(credentials)}`) return 407;
    return ports.includes(Number(port)) ? undefined : 403;
  };
  const server = createServer((request, response) => {
    const { port, pathname: path } = new URL(request.url);
    const refusal = refusalOf(request, port);
    if (refusal) return void response.writeHead(refusal).end();
    const { method, headers } = request;
    const onward = forward({ host: '127.0.0.1', port, path, method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    request.pipe(onward.on('error', () => response.destroy()));
  });
  server.on('connect', (request, socket) => {
    const port = request.url.split(':').at(-1);
    const refusal = refusalOf(request, port);
    atFileEnd(() => socket.destroy());
    socket.on('error', () => undefined);
    if (refusal) return void socket.end(`HTTP/1.1 ${refusal} Refused\r\n\r\n`);
    const onward = connect(Number(port), '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    socket.pipe(onward.on('error', () => socket.destroy())).pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  atFileEnd(() => server.close().closeAllConnections());
  const host = `127.0.0.1:${server.address().port}`;
  return { host, url: `http://${host}`, asked };
}
