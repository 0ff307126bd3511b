// Receives Consentry's webhooks, and on each revocation has Ping delete that client's tokens for that person.
// It is tested against a stand-in, and has not met a live Ping. docs/webhooks.md says how to run it.
import { createServer } from 'node:http';
import { Webhook } from 'standardwebhooks';
import { deleteTokens, fitsInPath } from './ping.js';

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

/** No retry would help with these, and failing them would hold up every later revocation. */
function reasonToSkip({ id, erased, subject, client_id }) {
  if (erased) return 'the person was erased first';
  if (![subject, client_id].every(fitsInPath)) return 'a path cannot name the person or the client';
  return SKIP_EVENTS.split(',').includes(id) ? 'it is in SKIP_EVENTS' : undefined;
}

async function statusFor(request) {
  const delivery = await verified(request).catch((error) => console.error(`Refused: ${error.message}`));
  if (!delivery) return 401;
  if (delivery.type !== 'consent.revocation') return 204;

  const event = delivery.data;
  const reason = reasonToSkip(event);
  try {
    if (reason)
      console.error(`Event ${event.id} is skipped, since ${reason}. End its tokens in Ping yourself.`);
    else await deleteTokens(event.subject, event.client_id);
    return 204;
  } catch (error) {
    // Consentry sends the event again, and no later one until this has worked.
    console.error(`Event ${event.id} failed: ${error.cause?.message ?? error.message}`);
    return 502;
  }
}

const server = createServer(async (request, response) => response.writeHead(await statusFor(request)).end());
server.listen(Number(PORT), HOST, () => console.log(`Listening on http://${HOST}:${server.address().port}`));
