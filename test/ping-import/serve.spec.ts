import { SignJWT } from 'jose';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { consentry } from '../support/command.js';
import { consentAt } from '../support/consent.js';
import { emptyDatabase } from '../support/database.js';
import { tempFolder } from '../support/files.js';
import { keyPair, unsigned } from '../support/keys.js';
import { startPing } from '../support/ping.js';
import { clientOf, ENCRYPTION_SECRET, expectRefusal, SERVICE_TOKEN } from '../support/service.js';
import { agent, client, folderOf, provider, secretOf, sectionOf } from './exports.js';

const ping = await startPing();
const SECRET = secretOf('shop');
const EXPORT = folderOf({
  'all.json': [
    provider(),
    ...['rcs', 'unused'].map((id) =>
      agent(id, { remoteConsentRedirectUrl: `${ping.origin}/ask`, jwksUri: `${ping.origin}/keys` }),
    ),
    client('shop', {
      userpassword: '${BASE64:SHOP_SECRET}',
      redirectionUris: [`${ping.origin}\${app_path}/back`],
      grantTypes: ['authorization_code', 'client_credentials'],
      tokenEndpointAuthMethod: 'client_secret_post',
      requestParameterSignedAlg: 'RS256',
      providerOverridesEnabled: true,
      enableRemoteConsent: true,
      remoteConsentServiceId: 'rcs',
    }),
    client('gone', { status: 'Inactive', redirectionUris: [] }),
    client('', { redirectionUris: [] }),
  ],
});

/** Runs `import`, and then `serve` on what it wrote. */
async function importAndServe(flags, variables) {
  const CONFIG_FILE = join(tempFolder(), 'alpha.yaml');
  const importing = consentry(['import', EXPORT, '--issuer', ping.issuer, '--out', CONFIG_FILE, ...flags]);
  expect(await importing.exited, importing.stderr).toBe(0);
  const serving = consentry(['serve'], {
    PORT: '0',
    DATABASE_URL: await emptyDatabase(),
    MIGRATE_ON_START: 'true',
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
    SERVICE_TOKENS: SERVICE_TOKEN,
    CONFIG_FILE,
    ...variables,
  });
  onTestFinished(() => serving.stop());
  return { report: importing.stderr, service: clientOf(await serving.ready()) };
}

it('serves remote consent without clients or their variables, as the agent that they name', async () => {
  const { report, service } = await importAndServe(['--without-clients'], {});
  expect([sectionOf(report, 'Variables'), sectionOf(report, 'Clients left out')]).toEqual([[], []]);
  expect(report).not.toContain('shop');
  expect(report).toMatch(
    /the agent "unused": nothing uses it\n\nImported the realm alpha, without clients\.\n$/,
  );
  expect(await consentAt(service, ping, 'alpha').decide({ clientId: 'shop' })).toMatchObject({
    iss: 'rcs',
    decision: true,
  });
});

it("serves a client that has Ping's default algorithm and no key, but for its request objects", async () => {
  const { service } = await importAndServe([], { SHOP_SECRET: SECRET, APP_PATH: '/shop' });
  const post = (path, params) =>
    service.api('POST', `/alpha/${path}`, { params: { client_id: 'shop', ...params } });
  const token = { grant_type: 'client_credentials', client_secret: SECRET, scope: 'read' };
  expect((await post('token-requests/evaluate', token)).json.allowed).toBe(true);
  const params = { response_type: 'code', scope: 'openid', redirect_uri: `${ping.origin}/shop/back` };
  expect((await post('authorizations', params)).json.action).toBe('authenticate');

  const claims = { ...params, client_id: 'shop', iss: 'shop', aud: ping.issuer };
  const signed = (alg, key) => new SignJWT(claims).setProtectedHeader({ alg }).sign(key);
  const resolve = (request) => post('request-objects/resolve', { ...params, request });
  expectRefusal(await resolve(unsigned(claims)), 'request_object.algorithm');
  expectRefusal(await resolve(await signed('HS256', Buffer.from(SECRET))), 'request_object.algorithm');
  expectRefusal(await resolve(await signed('RS256', keyPair().privateKey)), 'request_object.key');
});
