import { decodeJwt, importJWK } from 'jose';
import * as openid from 'openid-client';
import { Agent, fetch } from 'undici';
import { expect, it, vi } from 'vitest';
import { freePort } from '../../src/platform/free-port.js';
import { withKeys } from '../support/clients.js';
import { runNode } from '../support/command.js';
import { keyPair } from '../support/keys.js';
import { serve } from '../support/loopback-server.js';
import { authority, certify } from '../support/pki.js';
import { SERVICE_TOKEN, startService } from '../support/service.js';
import { newTab, press } from './chromium.js';
import { startNginx } from './nginx.js';

const [serverPort, plainPort, mtlsPort] = [await freePort(), await freePort(), await freePort()];
const [ISSUER, MTLS_URL] = [`http://127.0.0.1:${serverPort}`, `https://localhost:${mtlsPort}`];
const redirect_uri = `${await serve((_, response) => response.end('Back at the client'))}/callback`;

const key = keyPair('RSA', { kid: 'client' });
const ca = authority();
const [certificate, another] = ['tpp', 'another'].map((CN) =>
  certify({ issuer: ca, subject: [{ O: 'Example' }, { CN }] }),
);
const app = {
  redirect_uris: [redirect_uri],
  scopes: ['openid', 'notes'],
  grant_types: ['authorization_code', 'refresh_token'],
};

const service = await startService(
  [
    {
      id: 'example',
      issuer: ISSUER,
      profile: 'fapi2',
      require_sender_constraint: true,
      dpop: { require_nonce: true },
      mtls: { trusted_cas: [ca.pem] },
      clients: [
        withKeys('by-dpop', [key], { ...app, dpop_bound_access_tokens: true }),
        {
          client_id: 'by-mtls',
          ...app,
          token_endpoint_auth_method: 'tls_client_auth',
          tls_client_auth_subject_dn: 'CN=tpp,O=Example',
          tls_client_certificate_bound_access_tokens: true,
        },
      ],
    },
  ],
  {
    PORT: String(await freePort()),
    CLIENT_CERT_HEADER: 'X-Client-Cert',
    MTLS_PUBLIC_URL: `${MTLS_URL}/consentry`,
  },
);
await runNode(['examples/authorization-server/server.js'], {
  ISSUER,
  MTLS_URL,
  SERVICE_TOKEN,
  CONSENTRY_URL: service.url,
}).prints(/(Listening)/);
const { host } = new URL(service.url);
const gateway = await startNginx(
  ['nginx.conf', 'nginx-mtls.conf'],
  {
    '127.0.0.1:8081': host,
    '127.0.0.1:8082': host,
    '127.0.0.1:9000': new URL(ISSUER).host,
    'listen 443': `listen 127.0.0.1:${plainPort}`,
    'listen 8443': `listen 127.0.0.1:${mtlsPort}`,
  },
  mtlsPort,
);

/** `fetch`, with this client certificate or none. */
function connectingAs(identity = undefined) {
  const dispatcher = new Agent({
    connect: { ca: gateway.cert, cert: identity?.pem, key: identity?.privatePem },
  });
  return (url, options) => fetch(url, { ...options, dispatcher });
}

/** PAR, PKCE, login, consent, the code, a refresh and a call to the API. Returns the last access token. */
async function wholeFlow(config, username, api, options = {}) {
  const pkceCodeVerifier = openid.randomPKCECodeVerifier();
  const code_challenge = await openid.calculatePKCECodeChallenge(pkceCodeVerifier);
  const params = { redirect_uri, scope: 'openid notes', code_challenge, code_challenge_method: 'S256' };
  const tab = await newTab();
  await tab.goto((await openid.buildAuthorizationUrlWithPAR(config, params, options)).href);
  await tab.getByLabel('Username').fill(username);
  await tab.getByLabel('Password').fill('example');
  await press(tab, 'Sign in');
  await press(tab, 'Allow');
  await vi.waitUntil(() => tab.url().startsWith(redirect_uri), 15_000);

  const first = await openid.authorizationCodeGrant(
    config,
    new URL(tab.url()),
    { pkceCodeVerifier },
    undefined,
    options,
  );
  expect(first.claims().sub).toBe(username);
  const tokens = await openid.refreshTokenGrant(config, first.refresh_token, undefined, options);
  const answer = await openid.fetchProtectedResource(
    config,
    tokens.access_token,
    new URL(api),
    'GET',
    undefined,
    undefined,
    options,
  );
  expect(await answer.json()).toEqual({ notes: [`A note of ${username}`] });
  return tokens;
}

const discover = (id, metadata, authentication, rest = {}) =>
  openid.discovery(new URL(ISSUER), id, metadata, authentication, {
    execute: [openid.allowInsecureRequests],
    ...rest,
  });

it('completes FAPI 2 with DPoP and nonces', async () => {
  const config = await discover(
    'by-dpop',
    undefined,
    openid.PrivateKeyJwt({ key: await importJWK(key.privateJwk, 'PS256'), kid: 'client' }),
  );
  const DPoP = openid.getDPoPHandle(config, await openid.randomDPoPKeyPair());
  const api = `${ISSUER}/api/notes`;
  const { access_token, token_type } = await wholeFlow(config, 'proving', api, { DPoP });

  expect([token_type, decodeJwt(access_token).cnf]).toEqual([
    'dpop',
    { jkt: await DPoP.calculateThumbprint() },
  ]);
  expect(service.logs.filter(({ rule }) => rule === 'dpop.nonce')).toHaveLength(2);
  for (const scheme of ['Bearer', 'DPoP'])
    expect((await fetch(api, { headers: { authorization: `${scheme} ${access_token}` } })).status).toBe(401);
});

it('completes FAPI 2 with a client certificate, through nginx', async () => {
  const config = await discover('by-mtls', { use_mtls_endpoint_aliases: true }, openid.TlsClientAuth(), {
    [openid.customFetch]: connectingAs(certificate),
  });
  const api = `${MTLS_URL}/api/notes`;
  const { access_token } = await wholeFlow(config, 'certified', api);

  expect(decodeJwt(access_token).cnf).toEqual({ 'x5t#S256': certificate.thumbprint });
  const headers = { authorization: `Bearer ${access_token}`, 'x-client-cert': certificate.base64 };
  for (const thief of [another, undefined])
    expect((await connectingAs(thief)(api, { headers })).status).toBe(401);
});

it.each([plainPort, mtlsPort])('strips a forged certificate on each host of nginx (%#)', async (port) => {
  const answer = await connectingAs()(`https://localhost:${port}/consentry/realms/example/par`, {
    method: 'POST',
    headers: { 'x-client-cert': certificate.base64 },
    body: new URLSearchParams({ client_id: 'by-mtls' }),
  });
  const id = answer.headers.get('x-request-id');
  expect(service.logs.find(({ request_id, rule }) => request_id === id && rule).rule).toBe(
    'client_certificate.missing',
  );
});
