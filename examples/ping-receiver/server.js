// Receives Consentry's webhooks, and on each revocation has Ping delete that client's tokens for that person.
// It is tested against a stand-in, and has not met a live Ping. docs/webhooks.md says how to run it.
import { createServer } from 'node:http';
import { Webhook } from 'standardwebhooks';
import { deleteTokens, Refusal } from './ping.js';
import { listSetAside, setAside } from './set-aside.js';

const { WEBHOOK_SECRET, HOST = '127.0.0.1', PORT = '8090', SKIP_EVENTS = '' } = process.env;
if (!WEBHOOK_SECRET) throw new Error('Set WEBHOOK_SECRET');
const webhook = new Webhook(WEBHOOK_SECRET);

/** The body is read before it can be verified, so anyone could send one of any size. */
const MOST_BYTES = 8 * 1024 * 1024;

async function verified(request) {
  const chunks = [];
  let bytes = 0;
  for await (const chunk of request) {
    if ((bytes += chunk.length) > MOST_BYTES) throw new Error('the body is too large');
    chunks.push(chunk);
  }
  return webhook.verify(Buffer.concat(chunks).toString(), request.headers);
}

async function revoke(event) {
  try {
    if (SKIP_EVENTS.split(',').includes(event.id)) throw new Refusal('it is in SKIP_EVENTS');
    await deleteTokens(event);
    return 204;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // Failing this event would hold up every later revocation. 202 says that it is stored, and not done.
    await setAside(event, error.message);
    return 202;
  }
}

async function answer(request) {
  if (request.method === 'GET' && request.url === '/metrics')
    return { status: 200, text: `ping_receiver_set_aside_events ${(await listSetAside()).length}\n` };
  const delivery = await verified(request).catch((error) => console.error(`Refused: ${error.message}`));
  if (!delivery) return { status: 401 };
  return { status: delivery.type === 'consent.revocation' ? await revoke(delivery.data) : 204 };
}

const server = createServer(async (request, response) => {
  const { status, text } = await answer(request).catch((error) => {
    // Consentry sends the event again, and no later one until this has worked.
    const what = request.method === 'GET' ? 'Counting' : `Event ${request.headers['webhook-id']}`;
    console.error(`${what} failed: ${error.cause?.message ?? error.message}`);
    return { status: 502 };
  });
  response.writeHead(status, { 'content-type': 'text/plain' }).end(text);
});
server.listen(Number(PORT), HOST, () => console.log(`Listening on http://${HOST}:${server.address().port}`));
