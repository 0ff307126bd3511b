import { CompactEncrypt, importJWK } from 'jose';
import { text } from 'node:stream/consumers';
import * as openid from 'openid-client';
import { expect, it, vi } from 'vitest';
import { freePort } from '../../src/platform/free-port.js';
import { withKeys } from '../support/clients.js';
import { runNode } from '../support/command.js';
import { keyPair } from '../support/keys.js';
import { serve } from '../support/loopback-server.js';
import { SERVICE_TOKEN, startService } from '../support/service.js';
import { newTab, press } from './chromium.js';

const ISSUER = `http://127.0.0.1:${await freePort()}`;
const service = await startService(null, { CONFIG_FILE: 'examples/authorization-server/realm.yaml', ISSUER });
await runNode(['examples/authorization-server/server.js'], {
  ISSUER,
  SERVICE_TOKEN,
  CONSENTRY_URL: service.url,
}).prints(/(Listening)/);

const posted = [];
const redirect_uri = `${await serve(async (request, response) => {
  if (request.method === 'POST') posted.push(await text(request));
  response.end('Back at the client');
})}/callback`;

const key = keyPair('RSA', { kid: 'client' });
const signingKey = { key: await importJWK(key.privateJwk, 'PS256'), kid: 'client' };
const bankApp = {
  redirect_uris: [redirect_uri],
  scopes: ['openid', 'notes'],
  response_types: ['code', 'code id_token'],
};
await service.admin('PUT', '/example/clients/bank-app', withKeys('bank-app', [key], bankApp));

const discover = (id, authentication, ...features) =>
  openid.discovery(new URL(ISSUER), id, undefined, authentication, {
    execute: [openid.allowInsecureRequests, ...features],
  });
const publicClient = await discover('notes-app', openid.None());
const confidential = (...features) => discover('bank-app', openid.PrivateKeyJwt(signingKey), ...features);

/** Sends a tab to the server. `finish` redeems what the tab brings back. */
async function begin(config, tab, extra = {}, build = openid.buildAuthorizationUrl) {
  const checks = {
    pkceCodeVerifier: openid.randomPKCECodeVerifier(),
    expectedState: openid.randomState(),
    expectedNonce: openid.randomNonce(),
  };
  const code_challenge = await openid.calculatePKCECodeChallenge(checks.pkceCodeVerifier);
  const params = {
    redirect_uri,
    scope: 'openid notes',
    state: checks.expectedState,
    nonce: checks.expectedNonce,
    code_challenge,
    code_challenge_method: 'S256',
  };
  await tab.goto((await build(config, { ...params, ...extra })).href);
  return async function finish() {
    await vi.waitUntil(() => tab.url().startsWith(redirect_uri), 15_000);
    const form = { method: 'POST', body: new URLSearchParams(posted.at(-1)) };
    return openid.authorizationCodeGrant(
      config,
      extra.response_mode ? new Request(tab.url(), form) : new URL(tab.url()),
      checks,
    );
  };
}

async function signIn(tab, username, code = undefined) {
  await tab.getByLabel('Username').fill(username);
  await tab.getByLabel('Password').fill('example');
  if (code) await tab.getByLabel('One-time code').fill(code);
  await press(tab, 'Sign in');
}

async function completed(config, username, extra = {}, build = undefined) {
  const tab = await newTab();
  const finish = await begin(config, tab, extra, build);
  await signIn(tab, username);
  await press(tab, 'Allow');
  return { tab, finish, tokens: await finish() };
}

it('completes code with PKCE, once, and refreshes with fewer scopes', async () => {
  const { tokens, finish } = await completed(publicClient, 'pkce');
  expect([tokens.scope, tokens.claims().sub]).toEqual(['openid notes', 'pkce']);
  await expect(finish()).rejects.toMatchObject({ error: 'invalid_grant' });
  await expect(
    openid.refreshTokenGrant(publicClient, tokens.refresh_token, { scope: 'more' }),
  ).rejects.toMatchObject({ error: 'invalid_scope' });
  expect((await openid.refreshTokenGrant(publicClient, tokens.refresh_token, { scope: 'notes' })).scope).toBe(
    'notes',
  );
});

it('completes PAR with private_key_jwt and a signed, encrypted request object', async () => {
  async function pushEncrypted(config, params) {
    const signed = (await openid.buildAuthorizationUrlWithJAR(config, params, signingKey)).searchParams.get(
      'request',
    );
    const jwk = (await (await fetch(config.serverMetadata().jwks_uri)).json()).keys.find(
      ({ use }) => use === 'enc',
    );
    const request = await new CompactEncrypt(Buffer.from(signed))
      .setProtectedHeader({ alg: jwk.alg, enc: 'A256GCM', kid: jwk.kid, cty: 'JWT' })
      .encrypt(jwk);
    const url = await openid.buildAuthorizationUrlWithPAR(config, { request });
    expect([...url.searchParams.keys()].sort()).toEqual(['client_id', 'request_uri']);
    return url;
  }
  const { tokens } = await completed(await confidential(), 'pushed', {}, pushEncrypted);
  expect(tokens.claims()).toMatchObject({ sub: 'pushed', aud: 'bank-app' });
});

it('completes JARM', async () => {
  const { tab, tokens } = await completed(await confidential(openid.useJwtResponseMode), 'jarm');
  expect([[...new URL(tab.url()).searchParams.keys()], tokens.claims().sub]).toEqual([['response'], 'jarm']);
});

it('completes a hybrid flow by form_post', async () => {
  const { tokens } = await completed(await confidential(openid.useCodeIdTokenResponseType), 'hybrid', {
    response_mode: 'form_post',
  });
  expect([posted.at(-1), tokens.claims().sub]).toEqual([expect.stringContaining('id_token='), 'hybrid']);
});

it('steps up to an essential acr', async () => {
  const { tab, tokens } = await completed(publicClient, 'stepping', { acr_values: 'password' });
  expect(tokens.claims()).toMatchObject({ acr: 'password', amr: ['pwd'] });

  const finish = await begin(publicClient, tab, {
    claims: JSON.stringify({ id_token: { acr: { essential: true, values: ['mfa'] } } }),
  });
  await signIn(tab, 'stepping', '123456');
  await press(tab, 'Allow');
  expect((await finish()).claims()).toMatchObject({ acr: 'mfa', amr: ['pwd', 'otp'] });
});

it('reports a denial', async () => {
  const tab = await newTab();
  const finish = await begin(publicClient, tab);
  await signIn(tab, 'denying');
  await press(tab, 'Deny');
  await expect(finish()).rejects.toMatchObject({ error: 'access_denied' });
});

it('skips consent on a second visit, until it is revoked', async () => {
  const tab = await newTab();
  const first = await begin(publicClient, tab);
  await signIn(tab, 'returning');
  await tab.getByLabel('Remember my choice').check();
  await press(tab, 'Allow');
  await first();

  expect((await (await begin(publicClient, tab))()).claims().sub).toBe('returning');
  await service.api('DELETE', '/example/consents?subject=returning');
  await begin(publicClient, tab);
  expect(await tab.locator('h1').textContent()).toBe('Notes is asking for your permission');
});
