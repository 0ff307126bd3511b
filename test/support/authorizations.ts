import { createHash, randomUUID } from 'node:crypto';
import { ISSUER, signJwt } from './clients.js';
import { clock } from './clock.js';
import { Visitor } from './consent.js';

export const CALLBACK = 'https://app.example.com/callback';
export const VERIFIER = 'a-verifier-of-at-least-forty-three-characters~.';
export const PKCE = {
  code_challenge: createHash('sha256').update(VERIFIER).digest('base64url'),
  code_challenge_method: 'S256',
};

export const REQUEST = {
  client_id: 'app',
  response_type: 'code',
  redirect_uri: CALLBACK,
  scope: 'openid read',
  state: 'xyz',
};

export const clientNamed = (client_id, rest = {}) => ({
  client_id,
  redirect_uris: [CALLBACK],
  grant_types: ['authorization_code', 'implicit'],
  scopes: ['openid', 'read', 'write'],
  ...rest,
});

export const newSession = (rest = {}) => ({
  id: randomUUID(),
  subject: `user-${randomUUID()}`,
  journeys: ['Login'],
  auth_time: clock.seconds(),
  ...rest,
});

export const objectClaims = (claims = {}) => ({
  ...REQUEST,
  iss: claims.client_id ?? 'app',
  aud: ISSUER,
  nbf: clock.seconds(),
  exp: clock.seconds() + 300,
  ...claims,
});

export const requestObject = (key, claims = {}, header = {}) => signJwt(objectClaims(claims), key, header);

/** The parameters in a `redirect_to`, from its query or its fragment. */
export function membersIn({ redirect_to }, part = 'search') {
  return Object.fromEntries(new URLSearchParams(new URL(redirect_to)[part].slice(1)));
}

/** Opens a consent action's page at a service and submits it. Returns both pages. */
export async function visit(service, { redirect_to }, fields = {}, headers = {}) {
  const visitor = new Visitor(service, headers);
  const page = await visitor.request(redirect_to.replace(service.url, ''));
  return { page, handoff: page.asks ? await visitor.submit(page, fields) : page };
}

/** One realm's authorization routes. */
export function authorizationsAt(service, realm) {
  const post = (path, body) => service.api('POST', `/${realm}/authorizations${path}`, body);
  const at = {
    send: (params, session = undefined) => post('', { params, session }),
    start: (params = {}, session = undefined) => at.send({ ...REQUEST, ...params }, session),
    authenticated: ({ id }, session) => post(`/${id}/authenticated`, { session }),
    consent: ({ id }, session, body) => post(`/${id}/consent`, { session, ...body }),
    allow: (action, session, body = {}) =>
      at.consent(action, session, { decision: 'allow', csrf: action.csrf, ...body }),
    respond: ({ id }, minted = { code: 'the-code' }) => post(`/${id}/response`, minted),
    push: (form, authorization = undefined) =>
      service.fetch(`/realms/${realm}/par`, {
        method: 'POST',
        body: new URLSearchParams(form),
        headers: authorization ? { authorization } : {},
      }),

    /** From a request to its `issue` action. */
    async issued(params = {}, session = newSession()) {
      const { json } = await at.start(params, session);
      return json.action === 'consent' ? (await at.allow(json, session)).json : json;
    },
  };
  return at;
}

export const grant_types = [
  'authorization_code',
  'client_credentials',
  'password',
  'refresh_token',
  ...['device_code', 'saml2-bearer', 'jwt-bearer', 'token-exchange'].map(
    (name) => `urn:ietf:params:oauth:grant-type:${name}`,
  ),
  'urn:openid:params:grant-type:ciba',
];
