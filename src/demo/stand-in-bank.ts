import type { FastifyInstance } from 'fastify';
import { randomBytes } from 'node:crypto';
import { signWebhook } from '../keys/webhook-signature.js';
import { sameSecret } from '../platform/secrets.js';
import { answerLookup, type Question } from './bank-lookup.js';

const KEPT = 20;

export const BANK_SECRET = `whsec_${randomBytes(32).toString('base64')}`;

/** Plays the bank, which answers lookups and receives webhooks. The list that it returns fills with those, latest first. */
export function addBankRoutes(server: FastifyInstance): unknown[] {
  const deliveries: unknown[] = [];
  const addSigned = (path: string, answer: (body: unknown) => object) =>
    server.post<{ Body: string }>(path, ({ headers, body }, reply) => {
      const [id, seconds] = [String(headers['webhook-id']), Number(headers['webhook-timestamp'])];
      const expected = signWebhook(BANK_SECRET, id, seconds, body)['webhook-signature'] ?? '';
      const isSigned = sameSecret(String(headers['webhook-signature']), expected);
      return isSigned ? answer(JSON.parse(body)) : reply.status(401).send();
    });

  addSigned('/bank/lookup', (question) => answerLookup(question as Question));
  addSigned('/bank/webhooks', (delivery) => {
    deliveries.unshift(delivery);
    deliveries.splice(KEPT);
    return {};
  });
  return deliveries;
}
