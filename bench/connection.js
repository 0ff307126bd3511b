// A keep-alive HTTP client that costs as little as it can, since it shares the cores with what it measures.
import { once } from 'node:events';
import { connect } from 'node:net';

export function httpRequest(method, path, headers = {}, body = '') {
  const lines = Object.entries({ host: 'bench', ...headers, 'content-length': Buffer.byteLength(body) }).map(
    ([name, value]) => `${name}: ${value}\r\n`,
  );
  return Buffer.from(`${method} ${path} HTTP/1.1\r\n${lines.join('')}\r\n${body}`);
}

export const formPost = (path, fields, headers = {}) =>
  httpRequest(
    'POST',
    path,
    { ...headers, 'content-type': 'application/x-www-form-urlencoded' },
    new URLSearchParams(fields).toString(),
  );

export async function openConnection(port) {
  const socket = connect(port, '127.0.0.1').setNoDelay().setEncoding('latin1');
  await once(socket, 'connect');
  let [received, waiting] = ['', undefined];

  socket.on('close', () => waiting?.reject(new Error('The server closed the connection')));
  socket.on('data', (chunk) => {
    received += chunk;
    const headEnd = received.indexOf('\r\n\r\n');
    if (headEnd < 0) return;
    const head = received.slice(0, headEnd);
    const body = received.slice(headEnd + 4);
    if (body.length < Number(/content-length: (\d+)/i.exec(head)?.[1] ?? 0)) return;
    received = '';
    waiting.resolve({ status: Number(head.slice(9, 12)), head, body });
  });

  const exchange = (request) =>
    new Promise((resolve, reject) => {
      waiting = { resolve, reject };
      socket.write(request);
    });

  return {
    exchange,
    /** Resolves with the response, unless its status or its body is not the expected one. */
    async send(request, status, pattern = /^/) {
      const response = await exchange(request);
      const match = response.status === status && pattern.exec(response.body);
      if (!match)
        throw new Error(
          `Expected ${status} and ${pattern}; got ${response.status} ${response.body.slice(-600)}`,
        );
      return { ...response, match };
    },
    close: () => socket.destroy(),
  };
}
