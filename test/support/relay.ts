import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { atFileEnd } from './file-end.js';

/** A loopback relay in front of a real Postgres, which can drop every connection, or hold them in silence. */
export async function relayTo(databaseUrl) {
  const url = new URL(databaseUrl);
  let { port } = url;
  const sockets = new Set();
  let state = 'up';
  const dropAll = () => sockets.forEach((socket) => socket.destroy());

  const server = createServer((near) => {
    if (state === 'down') return void near.destroy();
    const far = connect(port, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (chunk) => state === 'up' && to.write(chunk));
      from.on('error', () => {}).on('close', () => (sockets.delete(from), to.destroy()));
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  atFileEnd(() => (server.close(), dropAll()));
  url.port = server.address().port;

  return {
    url: url.href,
    /** New connections go to another server. Those that are open stay where they are. */
    moveTo(otherUrl) {
      ({ port } = new URL(otherUrl));
    },
    set(next) {
      if (next !== 'hanging') dropAll();
      state = next;
    },
  };
}
