import { decodeJwt } from 'jose';
import { describe, expect, it } from 'vitest';
import {
  authorizationsAt,
  clientNamed,
  newSession,
  objectClaims,
  requestObject,
} from '../support/authorizations.js';
import { assertionOf, ISSUER, signJwt, withKeys } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { consentAt } from '../support/consent.js';
import { keyPair } from '../support/keys.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const [ping, key] = [await startPing(), keyPair()];
const agent = {
  name: 'agent',
  redirect_url: 'https://agent.example/',
  jwks: { keys: [key.jwk] },
  request: { encrypt: false },
};
const service = await startService([
  ping.realm('ping'),
  {
    id: 'alpha',
    issuer: ISSUER,
    jwks: { keys: [key.jwk] },
    clients: [
      clientNamed('app', withKeys('app', [key])),
      clientNamed('asks-agent', { client_secret: SHARED_SECRET, remote_consent_agent: agent }),
    ],
  },
]);
const [alpha, consent] = [authorizationsAt(service, 'alpha'), consentAt(service, ping, 'ping')];

const encoded = (json) => Buffer.from(JSON.stringify(json)).toString('base64url');
const hint = (claims, typ) => signJwt({ iss: ISSUER, aud: 'app', sub: 'someone', ...claims }, key, { typ });

/** Each sends a JWT that is right in everything but, perhaps, its `typ`. */
const READERS = [
  [
    'a client assertion',
    'client_assertion.purpose',
    'client-authentication+jwt',
    async (typ) =>
      service.api('POST', '/alpha/client-authentication', {
        params: await assertionOf('app', key, {}, { typ }),
      }),
  ],
  [
    'a request object',
    'request_object.purpose',
    'oauth-authz-req+jwt',
    async (typ) => alpha.start({ request: await requestObject(key, {}, { typ }) }),
  ],
  [
    'an unsigned request object',
    'request_object.purpose',
    'oauth-authz-req+jwt',
    (typ) => alpha.start({ request: `${encoded({ alg: 'none', typ })}.${encoded(objectClaims())}.` }),
  ],
  [
    'an encrypted request object',
    'request_object.purpose',
    'oauth-authz-req+jwt',
    async (typ) => {
      const jwks = (await service.fetch('/realms/alpha/jwks')).json;
      return alpha.start({ request: await ping.encrypt(JSON.stringify(objectClaims()), jwks, { typ }) });
    },
  ],
  [
    'an id_token_hint',
    'id_token_hint.invalid',
    'id_token+jwt',
    async (typ) => alpha.start({ id_token_hint: await hint({}, typ) }),
  ],
  [
    'a consent request',
    'consent_request.purpose',
    'JWT',
    async (typ) =>
      service.api('POST', '/ping/consent-requests/open', {
        consent_request: await ping.sign(ping.claims(), { typ }),
      }),
  ],
  [
    'an encrypted consent request',
    'consent_request.purpose',
    'JWT',
    async (typ) => {
      const consent_request = await ping.encrypt(await ping.sign(ping.claims()), await consent.jwks(), {
        typ,
      });
      return service.api('POST', '/ping/consent-requests/open', { consent_request });
    },
  ],
  [
    'a consent response',
    'consent_response.purpose',
    'JWT',
    async (typ) => {
      const session = newSession();
      const { json: action } = await alpha.start({ client_id: 'asks-agent' }, session);
      const { csrf, clientId } = decodeJwt(new URL(action.redirect_to).searchParams.get('consent_request'));
      const claims = {
        iss: 'agent',
        aud: ISSUER,
        exp: clock.seconds() + 60,
        csrf,
        clientId,
        decision: true,
        scopes: ['read'],
      };
      return alpha.consent(action, session, {
        consent_response: await signJwt(claims, key, { typ, alg: 'RS256' }),
      });
    },
  ],
];

const KINDS = [
  'at+jwt',
  'application/AT+JWT',
  'dpop+jwt',
  'logout+jwt',
  'secevent+jwt',
  'consent-receipt+jwt',
  'client-authentication+jwt',
  'oauth-authz-req+jwt',
  'id_token+jwt',
];

describe.each(READERS)('%s', (_name, rule, own, send) => {
  it('is never a JWT that declares another kind', async () => {
    for (const typ of KINDS.filter((kind) => kind !== own)) expectRefusal(await send(typ), rule, /^typ is/);
  });

  it('may declare its own kind, or none', async () => {
    for (const typ of [own, `application/${own.toUpperCase()}`, 'JWT', 'JOSE', undefined])
      expect((await send(typ)).json).toMatchObject({ allowed: true });
  });
});

it("takes no access token of Ping's, and no logout token, as an id_token_hint", async () => {
  const send = async (claims) => alpha.start({ id_token_hint: await hint(claims, 'JWT') });
  for (const claims of [{ tokenName: 'access_token' }, { events: {} }])
    expectRefusal(await send(claims), 'id_token_hint.invalid', /no ID token/);
  expect((await send({ tokenName: 'id_token' })).json.allowed).toBe(true);
});
