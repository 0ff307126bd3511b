import { Eta } from 'eta';
import { fastify, type FastifyReply } from 'fastify';
import type { JWTPayload } from 'jose';
import { randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { Agent } from './agent.js';
import { callsOfOneLogin } from './login.js';
import { type Scenario, SCENARIOS } from './scenarios.js';
import type { ServiceCalls } from './service-calls.js';
import type { StandInPortal } from './stand-in-portal.js';

const ISSUER_PATH = '/oauth2';
const USERNAME = 'demo-user';

/** The demo's own site. It plays Ping's part: it sends the browser to the consent service, and shows what comes back. */
export class StandInServer {
  url = '';
  private readonly server = fastify({ forceCloseConnections: true });
  private readonly eta = new Eta({ views: fileURLToPath(new URL('.', import.meta.url)) });
  private readonly awaitedCsrf = new Set<unknown>();

  private constructor(
    private readonly agent: Agent,
    service: ServiceCalls,
    portal: StandInPortal,
  ) {
    const { server } = this;
    server.addContentTypeParser('application/x-www-form-urlencoded', { parseAs: 'string' }, (_, text, done) =>
      done(null, new URLSearchParams(text.toString())),
    );
    server.setErrorHandler((error: Error, _, reply) =>
      this.show(reply.status(400), { outcome: `Failed: ${error.message}` }),
    );
    server.get('/', (_, reply) => this.show(reply, {}));
    server.get(`${ISSUER_PATH}/consent_agents/jwk_uri`, () => agent.jwks());
    for (const scenario of SCENARIOS) {
      server.get(`/start/${scenario.id}`, async (_, reply) => reply.redirect(await this.begin(scenario)));
    }
    server.get('/connections', async (_, reply) =>
      reply.redirect(await portal.linkFor(USERNAME, `${this.url}/webhooks`)),
    );
    server.get('/webhooks', async (_, reply) =>
      this.show(reply, { outcome: 'Webhooks received', deliveries: await portal.received() }),
    );
    server.get('/login', async (_, reply) =>
      this.show(reply, {
        outcome: 'The calls behind one login',
        calls: await callsOfOneLogin(service, USERNAME),
      }),
    );
    server.post<{ Body: URLSearchParams }>(`${ISSUER_PATH}/authorizeWithConsent`, async ({ body }, reply) => {
      const claims = await agent.read(body.get('consent_response') ?? '', this.issuer);
      if (!this.awaitedCsrf.delete(claims.csrf))
        throw new Error('this response was not asked for, or was used before');
      return this.show(reply, { outcome: outcomeOf(claims), claims });
    });
  }

  static async start(realmUrl: string, service: ServiceCalls, portal: StandInPortal): Promise<StandInServer> {
    const standIn = new StandInServer(await Agent.create(realmUrl), service, portal);
    standIn.url = await standIn.server.listen({ host: '127.0.0.1', port: 0 });
    return standIn;
  }

  get issuer(): string {
    return this.url + ISSUER_PATH;
  }

  stop(): Promise<undefined> {
    return this.server.close();
  }

  private begin({ claims, parameters, pushed }: Scenario): Promise<string> {
    const csrf = randomUUID();
    this.awaitedCsrf.add(csrf);
    const query = new URLSearchParams({ response_type: 'code', state: 'demo-state', ...parameters });
    const consentApprovalRedirectUri = `${this.issuer}/authorizeWithConsent?${query.toString()}`;
    const defaults = { iss: this.issuer, username: USERNAME, claims: {}, save_consent_enabled: true };
    return this.agent.ask({ ...defaults, csrf, consentApprovalRedirectUri, ...claims }, pushed);
  }

  private show(reply: FastifyReply, data: object): FastifyReply {
    return reply
      .type('text/html; charset=utf-8')
      .send(this.eta.render('stand-in', { scenarios: SCENARIOS, ...data }));
  }
}

function outcomeOf({ error, decision, scopes }: JWTPayload): string {
  if (typeof error === 'string') return `Error: ${error}`;
  return decision === true ? `Allowed: ${(scopes as string[]).join(', ')}` : 'Denied';
}
