import { expect, it } from 'vitest';
import { assertionOf, ISSUER } from '../../support/clients.js';
import { consentAt } from '../../support/consent.js';
import { startPing } from '../../support/ping.js';
import { sendJson, serve } from '../../support/loopback-server.js';
import { expectRefusal, startService } from '../../support/service.js';

// Every address here is this file's own loopback server. The classifier has its own tests.
const ping = await startPing();
let requests = 0;
const { port } = new URL(
  await serve((request, response) => {
    requests++;
    if (request.url === '/moved') response.writeHead(302, { location: '/keys' }).end();
    else sendJson(response, ping.jwks);
  }),
);

const HOSTS = ['127.0.0.1', 'localhost', '2130706433', '0x7f.1', '[::ffff:127.0.0.1]'];
const client = (client_id, jwks_uri) => ({
  client_id,
  token_endpoint_auth_method: 'private_key_jwt',
  jwks_uri,
});
const clients = [
  ...HOSTS.map((host) => client(host, `http://${host}:${port}/keys`)),
  client('moved', `http://localhost:${port}/moved`),
];
const realms = [
  { id: 'alpha', issuer: ISSUER, clients },
  ping.realm('operator', { jwks_uri: `http://127.0.0.1:${port}/keys` }),
];
const guarded = await startService(realms);
const allowing = await guarded.sibling(realms, { OUTBOUND_ALLOWED_HOSTS: 'LocalHost' });

const authenticate = async (on, id) =>
  on.api('POST', '/alpha/client-authentication', { params: await assertionOf(id, ping.signing.RSA) });

it.each(HOSTS)("does not connect to a client's URL at %s", async (host) => {
  expectRefusal(
    await authenticate(guarded, host),
    'client_assertion.keys_unavailable',
    /not at a public address.*OUTBOUND_ALLOWED_HOSTS/,
  );
  expect(requests).toBe(0);
});

it("fetches the operator's own private URL, and does not lend it to a client", async () => {
  expect((await consentAt(allowing, ping, 'operator').ask()).asks).toBe(true);
  expectRefusal(
    await authenticate(allowing, '127.0.0.1'),
    'client_assertion.keys_unavailable',
    /not at a public address/,
  );
});

it('connects to an allowed host, and still follows no redirect', async () => {
  expect((await authenticate(allowing, 'localhost')).json.allowed).toBe(true);
  expectRefusal(
    await authenticate(allowing, 'moved'),
    'client_assertion.keys_unavailable',
    /redirects are not followed/,
  );
});
