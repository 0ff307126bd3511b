// An authorization server with no OAuth rule of its own. It keeps sessions, shows a login page and mints tokens;
// Consentry decides everything else. All state is in memory, so it is for reading and trying, not for production.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { json, notes, token } from './back-channel.js';
import { consentry, consentryKeys } from './consentry.js';
import { loginPage, messagePage, passesJourney } from './pages.js';
import { mint, publicKey } from './tokens.js';

const { ISSUER, MTLS_URL, SERVICE_TOKEN } = process.env;
if (!ISSUER || !SERVICE_TOKEN) throw new Error('Set ISSUER and SERVICE_TOKEN');

const sessions = new Map();
/** The `authenticate` actions that are waiting for a login, by authorization id. */
const logins = new Map();

const html = (body, status = 200) => ({
  status,
  headers: { 'content-type': 'text/html; charset=utf-8' },
  body,
});
const toBrowser = (response) =>
  response.html ? html(response.html) : { status: 303, headers: { location: response.redirect_to } };

/** Does what Consentry says. */
async function perform(step) {
  switch (step.action) {
    case 'authenticate':
      logins.set(step.id, step);
      return html(loginPage(step));
    case 'consent':
      return toBrowser(step);
    case 'issue':
      return perform(
        await consentry(
          `/authorizations/${step.id}/response`,
          await mint(ISSUER, step.grant, step.grant.response_type),
        ),
      );
    case 'error':
      console.warn(step.rule, step.detail);
      return step.response
        ? toBrowser(step.response)
        : html(messagePage(step.error_description), step.status);
    default:
      return toBrowser(step);
  }
}

async function authorize({ query, body, session }) {
  return perform(await consentry('/authorizations', { params: body || query.toString(), session }));
}

async function login({ body, session: old }) {
  const form = new URLSearchParams(body);
  const step = logins.get(form.get('id'));
  if (!step) return html(messagePage('This login has ended.'), 400);
  if (!passesJourney(step.journey, form)) return html(loginPage(step, 'That was not right.'), 401);

  logins.delete(step.id);
  if (step.replace_session) sessions.delete(old?.id);
  const session = {
    id: randomUUID(),
    subject: form.get('username'),
    journeys: [step.journey],
    auth_time: Math.floor(Date.now() / 1000),
    properties: { AuthType: form.has('code') ? 'pwd|otp' : 'pwd' },
  };
  sessions.set(session.id, session);
  const answer = await perform(await consentry(`/authorizations/${step.id}/authenticated`, { session }));
  // Lax is enough while Consentry is on the same site. From another, its post needs SameSite=None; Secure.
  answer.headers['set-cookie'] = `session=${session.id}; Path=/; HttpOnly; SameSite=Lax`;
  return answer;
}

async function approve({ query, body, session }) {
  if (!session) return html(messagePage('You are no longer signed in.'), 401);
  const consent_response = new URLSearchParams(body).get('consent_response') ?? '';
  return perform(
    await consentry(`/authorizations/${encodeURIComponent(query.get('authorization_id'))}/consent`, {
      session,
      consent_response,
    }),
  );
}

async function discovery() {
  const decided = await consentry('/metadata');
  const own = {
    authorization_endpoint: `${ISSUER}/authorize`,
    jwks_uri: `${ISSUER}/jwks`,
    subject_types_supported: ['public'],
    mtls_endpoint_aliases: MTLS_URL && {
      ...decided.mtls_endpoint_aliases,
      token_endpoint: `${MTLS_URL}/access_token`,
    },
  };
  return json({
    ...decided,
    ...own,
    id_token_signing_alg_values_supported: [publicKey.alg],
  });
}

/** Clients also need Consentry's keys: to verify JARM responses, and to encrypt request objects. */
async function jwks() {
  return json({ keys: [publicKey, ...(await consentryKeys())] });
}

const routes = new Map([
  ['GET /.well-known/openid-configuration', discovery],
  ['GET /jwks', jwks],
  ['GET /authorize', authorize],
  ['POST /authorize', authorize],
  ['POST /login', login],
  ['POST /authorizeWithConsent', approve],
  ['POST /access_token', token],
  ['GET /api/notes', notes],
]);

async function handle(request) {
  const { pathname, searchParams: query } = new URL(request.url, ISSUER);
  const route = routes.get(`${request.method} ${pathname}`);
  const session = sessions.get(/(?:^|; )session=([^;]+)/.exec(request.headers.cookie ?? '')?.[1]);
  return route
    ? route({ path: pathname, query, session, headers: request.headers, body: await text(request) })
    : html(messagePage('Not found.'), 404);
}

const { hostname, port } = new URL(ISSUER);
createServer(async (request, response) => {
  const { status, headers, body } = await handle(request).catch((error) => {
    console.error(error.message);
    return html(messagePage('The request cannot be handled at the moment.'), 503);
  });
  response.writeHead(status, { ...headers, 'cache-control': 'no-store' }).end(body);
}).listen(port, hostname, () => console.log(`Listening at ${ISSUER}`));
