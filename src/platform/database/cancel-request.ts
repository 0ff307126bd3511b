import { connect, type NetConnectOpts } from 'node:net';

const CANCEL_REQUEST_CODE = 80_877_102;

/** What Postgres, or a pooler, tells a connection so that its statements can be cancelled. */
export interface BackendKey {
  processID: number;
  secretKey: number;
}

/**
 * Asks Postgres to end the statement that a connection is running. By the protocol, the request goes over a connection
 * of its own and has no answer. That connection stays open until the server closes it, or PgBouncer would drop the request.
 */
export function sendCancelRequest(
  server: NetConnectOpts,
  { processID, secretKey }: BackendKey,
  timeout: number,
): void {
  const message = Buffer.alloc(16);
  [message.length, CANCEL_REQUEST_CODE, processID, secretKey].forEach((value, index) =>
    message.writeInt32BE(value, 4 * index),
  );
  const socket = connect({ ...server, timeout });
  socket.on('error', () => socket.destroy()).on('timeout', () => socket.destroy());
  socket.resume().write(message);
}
