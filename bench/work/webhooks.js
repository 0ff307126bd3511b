import { randomBytes } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { sql } from '../lab.js';
import { compare } from '../measure.js';
import { consentFlows, many, REALM } from '../parties.js';

const [FLOWS, BACKLOG] = [1500, 3000];
const LONGEST_WAIT_MS = 120_000;

/** One endpoint that answers at once. It verifies the deliveries after the clock has stopped. */
async function startReceiver() {
  const secret = `whsec_${randomBytes(32).toString('base64')}`;
  const arrivals = new EventEmitter();
  const received = [];
  const server = createServer(async (request, response) => {
    received.push({ headers: request.headers, body: await text(request), at: performance.now() });
    response.writeHead(204).end();
    arrivals.emit(`${received.length}`);
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return {
    endpoint: { id: 'bench', url: `http://127.0.0.1:${server.address().port}/`, secret },

    /** When the first and the last of the next so many deliveries came. */
    async take(count) {
      if (received.length < count)
        await once(arrivals, `${count}`, { signal: AbortSignal.timeout(LONGEST_WAIT_MS) });
      const taken = received.splice(0);
      const ids = taken.map(({ body, headers }) => new Webhook(secret).verify(body, headers).data.id);
      if (ids.length !== count || new Set(ids).size !== count) throw new Error('A delivery was repeated');
      return { first: taken[0].at, last: taken.at(-1).at };
    },
  };
}

export default async function webhooks(lab) {
  const receiver = await startReceiver();
  const server = await lab.consentry({ ...REALM, webhooks: [receiver.endpoint] });
  const flows = await consentFlows(server);

  async function besideFlows(prepared) {
    const began = performance.now();
    const { per_second } = await flows.measure(lab, prepared);
    const { last } = await receiver.take(FLOWS);
    return { per_second, last_delivery_after_ms: Math.max(0, last - began - (FLOWS / per_second) * 1000) };
  }
  async function backlog() {
    await sql(
      server.databaseUrl,
      `INSERT INTO consent_events (id, realm_id, type, occurred_at, client_id, subject, facts)
       SELECT gen_random_uuid(), realm_id, type, now(), client_id, subject, facts
       FROM (SELECT * FROM consent_events LIMIT 1) real, generate_series(1, ${BACKLOG})`,
    );
    const { first, last } = await receiver.take(BACKLOG);
    return { per_second: ((BACKLOG - 1) * 1000) / (last - first) };
  }

  const prepare = () => many(FLOWS, () => flows.prepare());
  // The backlog is made of copies of a real event.
  await besideFlows(await prepare());
  const { figures, ratio } = await compare(lab, prepare, {
    'consent flows, each delivered': besideFlows,
    'deliveries of a backlog': backlog,
  });
  return {
    figures,
    ratios: { webhooks_vs_consent: ratio('deliveries of a backlog', 'consent flows, each delivered') },
    rates: { webhook_deliveries_per_second: figures['deliveries of a backlog'].per_second },
  };
}
