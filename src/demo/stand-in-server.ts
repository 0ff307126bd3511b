import { Eta } from 'eta';
import { fastify, type FastifyInstance, type FastifyReply } from 'fastify';
import type { JWTPayload } from 'jose';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { askForConsent, JWKS, readResponse } from './agent.js';
import { runLogin } from './login.js';
import { SCENARIOS } from './scenarios.js';
import { type CallService, createCaller } from './service-calls.js';
import { addBankRoutes } from './stand-in-bank.js';

export const ISSUER_PATH = '/oauth2';
const USERNAME = 'demo-user';
const LONGEST_WAIT_MS = 5000;

const eta = new Eta({ views: fileURLToPath(new URL('.', import.meta.url)) });

const show = (reply: FastifyReply, data: object) =>
  reply.type('text/html; charset=utf-8').send(eta.render('stand-in', { scenarios: SCENARIOS, ...data }));

/** The demo's own site. It plays Ping, the bank, and the bank's portal where the person is signed in. */
export function createStandInServer(serviceUrl: string, token: string): FastifyInstance {
  const server = fastify({ forceCloseConnections: true });
  // Bodies stay text, since the bank verifies a signature over them.
  server.addContentTypeParser(
    ['application/json', 'application/x-www-form-urlencoded'],
    { parseAs: 'string' },
    (_, text, done) => done(null, text),
  );
  server.setErrorHandler((error: Error, _, reply) =>
    show(reply.status(400), { outcome: `Failed: ${error.message}` }),
  );
  addPingRoutes(server, `${serviceUrl}/realms/bank`);
  const deliveries = addBankRoutes(server);
  const call = createCaller(`${serviceUrl}/v1/realms/bank`, token);

  server.get('/', (_, reply) => show(reply, {}));
  server.get('/connections', async (_, reply) => {
    const return_to = `${server.listeningOrigin}/webhooks`;
    const { answer } = await call('POST', '/connection-links', { subject: USERNAME, return_to });
    return reply.redirect(String(answer?.url));
  });
  server.get('/webhooks', async (_, reply) => {
    // Delivery takes a moment, so this waits for those that are on their way.
    const deadline = performance.now() + LONGEST_WAIT_MS;
    while (performance.now() < deadline && (await hasBacklog(call))) await sleep(100);
    return show(reply, { outcome: 'Webhooks received', deliveries });
  });
  server.get('/login', async (_, reply) =>
    show(reply, { outcome: 'The calls behind one login', calls: await runLogin(call, USERNAME) }),
  );
  return server;
}

/** They send the browser to the consent service, and show what comes back. */
function addPingRoutes(server: FastifyInstance, realmUrl: string): void {
  const awaitedCsrf = new Set<unknown>();
  server.get(`${ISSUER_PATH}/consent_agents/jwk_uri`, () => JWKS);
  for (const { id, claims, parameters, pushed } of SCENARIOS) {
    server.get(`/start/${id}`, async (_, reply) => {
      const csrf = randomUUID();
      awaitedCsrf.add(csrf);
      const iss = server.listeningOrigin + ISSUER_PATH;
      const query = new URLSearchParams({ response_type: 'code', state: 'demo-state', ...parameters });
      const consentApprovalRedirectUri = `${iss}/authorizeWithConsent?${query.toString()}`;
      const defaults = { iss, username: USERNAME, claims: {}, save_consent_enabled: true };
      const request = { ...defaults, csrf, consentApprovalRedirectUri, ...claims };
      return reply.redirect(await askForConsent(realmUrl, request, pushed));
    });
  }
  server.post<{ Body: string }>(`${ISSUER_PATH}/authorizeWithConsent`, async ({ body }, reply) => {
    const response = new URLSearchParams(body).get('consent_response') ?? '';
    const claims = await readResponse(realmUrl, response, server.listeningOrigin + ISSUER_PATH);
    if (!awaitedCsrf.delete(claims.csrf))
      throw new Error('this response was not asked for, or was used before');
    return show(reply, { outcome: describeOutcome(claims), claims });
  });
}

async function hasBacklog(call: CallService): Promise<boolean> {
  const { answer } = await call('GET', '/webhooks');
  return (answer?.items as { backlog: number }[]).some(({ backlog }) => backlog > 0);
}

function describeOutcome({ error, decision, scopes }: JWTPayload): string {
  if (typeof error === 'string') return `Error: ${error}`;
  return decision === true ? `Allowed: ${(scopes as string[]).join(', ')}` : 'Denied';
}
