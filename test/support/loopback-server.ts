import { once } from 'node:events';
import { createServer } from 'node:http';
import { atFileEnd } from './file-end.js';

/** An HTTP server of the test's own, closed with the file. Returns its origin. */
export async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  atFileEnd(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

export function sendJson(response, body, status = 200) {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}
