import { once } from 'node:events';
import { createServer } from 'node:net';

/** For a command that runs with a PUBLIC_URL, and so does not print the port that it would pick itself. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return String(port);
}
