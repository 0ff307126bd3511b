import { randomBytes } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { expect, vi } from 'vitest';
import { Dispatcher } from '../../src/webhooks/dispatcher.js';
import { ISSUER } from './clients.js';
import { clock } from './clock.js';
import { serve } from './loopback-server.js';

export const newSecret = () => `whsec_${randomBytes(32).toString('base64')}`;

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** An endpoint that keeps all that it is sent. `answer` is a status, or a function of the response and the delivery. */
export async function startReceiver(answer = 204) {
  const receiver = { answer, secret: newSecret(), deliveries: [] };
  const url = await serve(async (request, response) => {
    const body = await text(request).catch(() => undefined);
    // The sender was killed in the middle of the request.
    if (body === undefined) return;
    const { headers, url: path, socket } = request;
    const delivery = { headers, path, body, port: socket.remotePort, ...JSON.parse(body) };
    receiver.deliveries.push(delivery);
    if (typeof receiver.answer === 'function') await receiver.answer(response, delivery);
    else response.writeHead(receiver.answer).end();
  });
  return Object.assign(receiver, {
    url,
    webhook: (rest = {}) => ({ id: 'main', url, secret: receiver.secret, ...rest }),
    subjects: () => receiver.deliveries.map(({ data }) => data.subject),
    gets: (...subjects) => eventually(() => expect(receiver.subjects()).toEqual(subjects)),

    /** Leaves the next delivery unanswered. It resolves when that has arrived, to a function that answers it. */
    holdNext() {
      const usual = receiver.answer;
      return new Promise((resolve) => {
        receiver.answer = (response) => {
          receiver.answer = usual;
          resolve((status = 204) => response.writeHead(status).end());
        };
      });
    },
  });
}

/** By the Standard Webhooks library. Its `verify` would compare the timestamp with the real time, not the tests' clock. */
export function isSignedWith(secret, { headers, body }) {
  const time = new Date(headers['webhook-timestamp'] * 1000);
  return headers['webhook-signature']
    .split(' ')
    .includes(new Webhook(secret).sign(headers['webhook-id'], time, body));
}

/** Has an instance do all that is due now. Whatever has not arrived by then was not going to be sent. */
export async function settle(service) {
  const dispatcher = service.app.get(Dispatcher);
  await Promise.all(dispatcher.serving.values());
  await dispatcher.poll();
  await Promise.all(dispatcher.serving.values());
}

/** The instance goes on serving requests, and sends no more webhooks. */
export const stopSending = (service) => service.app.get(Dispatcher).onModuleDestroy();

/** For a statement that writes an event for each subject in $3, with the realm in $1, the type in $2 and the time in $4. */
export const WRITE_EVENTS = `INSERT INTO consent_events (id, realm_id, type, occurred_at, client_id, subject, facts)
  SELECT gen_random_uuid(), $1, $2, $4, 'app', subject, '{"scopes": ["read"]}' FROM unnest($3::text[]) subject`;

export const realmWith = (webhooks, rest = {}) => ({ id: 'alpha', issuer: ISSUER, webhooks, ...rest });

/** One realm's webhooks, as its operator sees them. */
export function webhooksAt(service, id = 'alpha', rest = {}) {
  const at = {
    put: (...webhooks) => service.admin('PUT', `/${id}`, realmWith(webhooks, { ...rest, id })),
    /** Events without the flows that would cause them. Like any others, they have no place in the feed at first. */
    write: (subjects, type = 'grant') =>
      service.sql(WRITE_EVENTS, [id, type, [subjects].flat(), clock.now()]),
    status: async (index = 0) => (await service.admin('GET', `/${id}/webhooks`)).json.items[index],
    shows: (expected) => eventually(async () => expect(await at.status()).toMatchObject(expected)),
    async metric(name, labels = '') {
      const series = `consentry_webhook_${name}{realm="${id}",endpoint="main"${labels}} `;
      const line = (await service.fetch('/metrics')).text.split('\n').find((each) => each.startsWith(series));
      return line && Number(line.slice(series.length));
    },
  };
  return at;
}

export const numbered = (count) => Array.from({ length: count }, (_, index) => `user-${index}`);
