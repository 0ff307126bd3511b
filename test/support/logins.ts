import { expect } from 'vitest';
import { authorizationsAt, CALLBACK, newSession, REQUEST } from './authorizations.js';
import { assertionOf } from './clients.js';
import { connectionsAt } from './connections.js';
import { consentAt, scopes } from './consent.js';
import { dpopKey } from './dpop.js';

/**
 * All that logins and their consents ask of the database. The realm `alpha` must have `saved_by: service`, and the
 * client `app` with this key.
 */
export async function logIn(service, ping, key, subject) {
  const [alpha, authorizations] = [consentAt(service, ping, 'alpha'), authorizationsAt(service, 'alpha')];
  const call = async (method, path, body = undefined) => {
    const { status, json } = await service.api(method, `/alpha/${path}`, body);
    expect(status).toBeLessThan(300);
    return json;
  };
  const asking = (...names) => ({ username: subject, clientId: 'app', scopes: scopes(...names) });

  await alpha.save(asking('read'));
  await alpha.save(asking('write'));
  const reused = await alpha.open(
    (await alpha.push(await alpha.request(asking('read')))).json.consent_request_uri,
  );
  expect(reused.asks).toBe(false);
  expect((await reused.reload()).consentResponse).toBe(reused.consentResponse);
  await call('POST', 'consents/check', { subject, client_id: 'app', scopes: ['read'] });
  for (const filter of [`subject=${subject}`, 'client_id=app', `subject=${subject}&client_id=app`, 'by id']) {
    const [{ id }] = (await call('GET', `consents?${filter === 'by id' ? `subject=${subject}` : filter}`))
      .items;
    await call('GET', `consents/${id}`);
    await call('DELETE', filter === 'by id' ? `consents/${id}` : `consents?${filter}`);
    await alpha.save(asking('read'));
  }
  const [event] = (await call('GET', `consent-events?subject=${subject}`)).items;
  await call('GET', `consent-events/${event.id}/receipt`);
  await call('GET', 'consent-events?limit=5');

  const pushed = await authorizations.push({
    ...REQUEST,
    ...(await assertionOf('app', key, { aud: ping.issuer })),
  });
  const dpop = await (await dpopKey()).proof({ htu: `${ping.issuer}/access_token` });
  const params = {
    grant_type: 'authorization_code',
    code: 'c',
    ...(await assertionOf('app', key, { aud: ping.issuer })),
  };
  const redeemed = await call('POST', 'token-requests/evaluate', {
    params,
    dpop,
    grant: { client_id: 'app' },
  });
  expect(redeemed.token_type).toBe('DPoP');

  const session = newSession({ subject });
  const { json: asked } = await authorizations.send(
    { client_id: 'app', request_uri: pushed.json.request_uri },
    session,
  );
  const { json: issued } = await authorizations.allow(asked, session);
  expect((await authorizations.respond(issued)).json).toHaveProperty('redirect_to');

  const redeem = async () =>
    call('POST', 'token-requests/evaluate', {
      params: { ...params, ...(await assertionOf('app', key, { aud: ping.issuer })), redirect_uri: CALLBACK },
      grant: issued.grant,
    });
  expect((await redeem()).allowed).toBe(true);
  const connections = connectionsAt(service, 'alpha');
  expect(await connections.list(subject)).toHaveLength(1);
  const page = await connections.open(subject);
  await (await page.press('app')).press('app');
  expect((await redeem()).rule).toBe('grant.withdrawn');
}
