import { describe, expect, it } from 'vitest';
import { assertionOf, basic } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { consentAt } from '../support/consent.js';
import { tempFile } from '../support/files.js';
import { expectRefusal } from '../support/service.js';
import { FORMATS } from './support/formats.js';
import { holdingsOf } from './support/holdings.js';
import { keyOf, standInWith } from './support/stand-in.js';
import { upgrade } from './support/upgrade.js';

describe.each(FORMATS)('realms, clients and keys of $name', async (format) => {
  const { realms, retired, cursors, test_keys, test_secrets, ...recorded } = format.recorded;
  const ping = await standInWith(test_keys);
  const authenticate = (service, realm, body) => service.api('POST', `/${realm}/client-authentication`, body);

  it.each(Object.keys(realms))('%s has the same document, clients, keys and consents', async (id) => {
    expect(await holdingsOf(await upgrade(format), id)).toMatchObject(realms[id]);
  });

  it('goes on from a cursor into the clients', async () => {
    const service = await upgrade(format);
    const { json } = await service.admin('GET', `/alpha/clients?cursor=${cursors.after_one_client}`);
    expect(json.items).toMatchObject(realms.alpha.clients.slice(1));
  });

  it('keeps what the file defines read-only, and the rest writable', async () => {
    const service = await upgrade(format);
    expect((await service.admin('DELETE', '/alpha/clients/app')).status).toBe(409);
    expect((await service.admin('DELETE', '/alpha/clients/posting')).status).toBe(204);
  });

  it('takes back a document as the release gave it, and keeps its secret', async () => {
    const service = await upgrade(format);
    const posting = realms.alpha.clients.find(({ client_id }) => client_id === 'posting');
    expect((await service.admin('PUT', '/rest', realms.rest.document)).status).toBe(200);
    expect((await service.admin('PUT', '/alpha/clients/posting', posting)).status).toBe(200);
    const params = { client_id: 'posting', client_secret: test_secrets.posting };
    expect((await authenticate(service, 'alpha', { params })).json.allowed).toBe(true);
  });

  it('authenticates clients by their stored secrets and keys', async () => {
    const service = await upgrade(format);
    const calls = {
      app: ['alpha', { authorization: basic('app', test_secrets.app) }],
      delegating: ['alpha', { authorization: basic('delegating', test_secrets.delegating) }],
      posting: ['alpha', { params: { client_id: 'posting', client_secret: test_secrets.posting } }],
      signing: [
        'rest',
        { params: await assertionOf('signing', keyOf(test_keys.client), {}, { alg: 'ES256' }) },
      ],
    };
    for (const [client_id, call] of Object.entries(calls))
      expect((await authenticate(service, ...call)).json).toMatchObject({ allowed: true, client_id });
    expectRefusal(
      await authenticate(service, 'alpha', { authorization: basic('delegating', test_secrets.app) }),
      'client_authentication.secret',
    );
  });

  it("runs a whole flow on a realm's stored secret and elliptic keys", async () => {
    const at = consentAt(await upgrade(format), ping, 'rest');
    const signed = await ping.sign(ping.claims(), { alg: 'HS256', secret: test_secrets.rest });
    const jwt = await ping.encrypt(signed, realms.rest.jwks, { alg: 'ECDH-ES' });
    const { json } = await at.push(jwt, { authorization: basic('rcs', test_secrets.rest) });
    const { consentResponse } = await (await at.open(json.consent_request_uri)).submit();
    expect(await ping.read(consentResponse, realms.rest.jwks)).toMatchObject({
      inner: { alg: 'ES256' },
      claims: { decision: true },
    });
  });

  it('finishes the rotation that the release began', async () => {
    const alpha = consentAt(await upgrade(format), ping, 'alpha');
    const kidOf = (status) => realms.alpha.keys.find((key) => key.use === 'sig' && key.status === status).kid;
    async function signerOf(page) {
      const { consentResponse } = await page.submit();
      return (await ping.read(consentResponse, realms.alpha.jwks)).inner.kid;
    }
    expect(await signerOf(await alpha.open(recorded.request_to_replaced_key))).toBe(kidOf('active'));
    clock.advance(2 * 3600);
    expect(await signerOf(await alpha.ask())).toBe(kidOf('pending'));
  });

  it('does not serve the retired realm', async () => {
    expect((await (await upgrade(format)).fetch('/realms/retired/jwks')).status).toBe(404);
  });

  it('has all of the retired realm when it returns to the file', async () => {
    const CONFIG_FILE = tempFile('realms.json', JSON.stringify({ realms: [retired.source] }));
    expect(await holdingsOf(await upgrade(format, { CONFIG_FILE }), 'retired')).toMatchObject(
      retired.holdings,
    );
  });
});
