import { describe, expect, it } from 'vitest';
import { authorizationsAt, CALLBACK, membersIn, newSession, visit } from '../../support/authorizations.js';
import { basic } from '../../support/clients.js';
import { clock } from '../../support/clock.js';
import { scopes } from '../../support/consent.js';
import { dump } from '../../support/database.js';
import { expectRefusal, SERVICE_TOKEN, SHARED_SECRET } from '../../support/service.js';
import { confidential, newSubject, startRealms } from '../../support/bank-realm.js';

const { service, document, alpha, server, connections } = await startRealms();
const sibling = await service.sibling();

const REDEEMING = {
  authorization_code: { code: 'c', redirect_uri: CALLBACK },
  refresh_token: { refresh_token: 'r' },
  'urn:ietf:params:oauth:grant-type:device_code': { device_code: 'd' },
  'urn:openid:params:grant-type:ciba': { auth_req_id: 'a' },
};
const redeem = (grant, { grant_type = 'refresh_token', at = service, realm = 'alpha' } = {}) =>
  at.api('POST', `/${realm}/token-requests/evaluate`, {
    params: { grant_type, ...REDEEMING[grant_type] },
    authorization: basic(grant.client_id, SHARED_SECRET),
    grant,
  });
const works = async (grant, how = {}) => (await redeem(grant, how)).json.allowed;
const grantTo = async (client_id, session = newSession()) =>
  (await server.issued({ client_id }, session)).grant;

describe('a withdrawal', () => {
  it.each(Object.keys(REDEEMING))(
    'ends %s on every instance as soon as it is answered',
    async (grant_type) => {
      const grant = await grantTo('app');
      expect(await works(grant, { grant_type, at: sibling })).toBe(true);
      await connections.withdraw(grant.subject, 'app');
      const refused = await redeem(grant, { grant_type, at: sibling });
      expectRefusal(refused, 'grant.withdrawn');
      expect(refused.json.error).toBe('invalid_grant');
    },
  );

  it('ends every grant of the connection, however it was given, and granting again revives none', async () => {
    const session = newSession();
    const asked = await grantTo('app', session);
    const saved = (
      await server.allow((await server.start({}, session)).json, session, { save_consent: true })
    ).json;
    const reused = (await server.start({}, session)).json;
    const grants = [asked, saved.grant, reused.grant, await grantTo('implied', session)];
    expect(await Promise.all(grants.map(works))).toEqual([true, true, true, true]);

    await connections.withdraw(session.subject);
    expect(await connections.list(session.subject)).toEqual([]);
    expect((await server.start({}, session)).json.action).toBe('consent');
    const again = [await grantTo('app', session), await grantTo('implied', session)];
    for (const grant of grants) expectRefusal(await redeem(grant), 'grant.withdrawn');
    expect(await Promise.all(again.map(works))).toEqual([true, true]);
  });

  it("leaves the person's other clients, other people and other realms alone", async () => {
    const session = newSession();
    const [, other, anothers] = [
      await grantTo('app', session),
      await grantTo('other', session),
      await grantTo('app'),
    ];
    const { grant: inBeta } = await authorizationsAt(service, 'beta').issued({}, session);
    await connections.withdraw(session.subject, 'app');
    expect([await works(other), await works(anothers), await works(inBeta, { realm: 'beta' })]).toEqual([
      true,
      true,
      true,
    ]);
    expectRefusal(await redeem(inBeta), 'grant.withdrawn');
  });

  it('writes one revocation for each connection, remembered or not, and none when repeated', async () => {
    const username = newSubject();
    await alpha.decide({ username, clientId: 'a', scopes: scopes('read') });
    await alpha.decide({ username, clientId: 'b', scopes: scopes('read') });
    await alpha.save({ username, clientId: 'b', scopes: scopes('write') });
    const [a, , b] = await connections.events(username);
    for (let times = 0; times < 2; times++) await connections.withdraw(username);

    const revocations = (await connections.events(username)).slice(3);
    const revoking = ({ client_id, connection_id, consent_id }, scopes) => ({
      type: 'revocation',
      withdrawn: true,
      client_id,
      connection_id,
      consent_id,
      scopes,
    });
    expect(revocations.toSorted((x, y) => x.client_id.localeCompare(y.client_id))).toMatchObject([
      revoking({ ...a, consent_id: null }, ['read']),
      revoking(b, ['read', 'write']),
    ]);
    expect((await service.api('GET', `/alpha/consents?subject=${username}`)).json.items).toEqual([]);
  });

  it('falls wholly before or after each grant that races it', async () => {
    for (let round = 0; round < 15; round++) {
      const session = newSession();
      await grantTo('app', session);
      const { json: asked } = await server.start({}, session);
      const [{ json: issued }] = await Promise.all([
        authorizationsAt(sibling, 'alpha').allow(asked, session, { save_consent: true }),
        connections.withdraw(session.subject),
      ]);
      const saved = (await service.api('GET', `/alpha/consents?subject=${session.subject}`)).json.items;
      const left = Number(await works(issued.grant));
      expect([(await connections.list(session.subject)).length, saved.length]).toEqual([left, left]);
    }
  });
});

describe('a decision on our page that has yet to be relayed', () => {
  async function decided(session, between) {
    const { json: asked } = await server.start({}, session);
    await between?.();
    clock.advance(1);
    const { handoff } = await visit(service, asked);
    clock.advance(1);
    return () => server.consent(asked, session, { consent_response: handoff.consentResponse });
  }

  it('is refused if the connection was withdrawn after it', async () => {
    const session = newSession();
    const relay = await decided(session);
    await connections.withdraw(session.subject, 'app');
    await service.api('DELETE', `/alpha/consents?subject=${session.subject}&client_id=app`);
    const refused = await relay();
    expectRefusal(refused, 'consent.withdrawn');
    expect(membersIn(refused.json.response).error).toBe('access_denied');
    expect(await connections.list(session.subject)).toEqual([]);
  });

  it('is granted if the withdrawal came first, or was of another client', async () => {
    const session = newSession();
    const relay = await decided(session, () => connections.withdraw(session.subject));
    await connections.withdraw(session.subject, 'other');
    expect(await works((await relay()).json.grant)).toBe(true);
  });
});

describe('what else withdraws', () => {
  it('erasure, which leaves nothing of the person', async () => {
    const grant = await grantTo('app');
    await connections.open(grant.subject);
    await service.admin('DELETE', `/alpha/subjects/${grant.subject}`);
    expectRefusal(await redeem(grant), 'grant.withdrawn');
    expect(await dump(service.databaseUrl)).not.toContain(grant.subject);
    const { items } = (await service.api('GET', '/alpha/consent-events?limit=1000')).json;
    expect(items.at(-1)).toMatchObject({ type: 'revocation', client_id: 'app', erased: true });
  });

  it('deleting the client, though a namesake follows it', async () => {
    const put = () => service.admin('PUT', '/alpha/clients/passing', confidential('passing'));
    await put();
    const grant = await grantTo('passing');
    await put();
    expect(await works(grant)).toBe(true);
    await service.admin('DELETE', '/alpha/clients/passing');
    await put();
    expectRefusal(await redeem(grant), 'grant.withdrawn');
    expect(await connections.list(grant.subject)).toEqual([]);
    expect(await connections.events(grant.subject)).toMatchObject([{ type: 'grant' }, { withdrawn: true }]);
  });

  it('deleting the realm', async () => {
    const put = () => service.admin('PUT', '/gamma', document('gamma', { clients: [confidential('app')] }));
    await put();
    const { grant } = await authorizationsAt(service, 'gamma').issued();
    await service.admin('DELETE', '/gamma');
    await put();
    expectRefusal(await redeem(grant, { realm: 'gamma' }), 'grant.withdrawn');
  });
});

describe('what does not', () => {
  it('forgetting a saved consent', async () => {
    const grant = await grantTo('app');
    await service.api('DELETE', `/alpha/consents?subject=${grant.subject}`);
    expect(await works(grant)).toBe(true);
  });

  it('a withdrawal, for a grant that has no link to a connection', async () => {
    const { connection_id, grant_id, ...unlinked } = await grantTo('app');
    await connections.withdraw(unlinked.subject);
    expect([await works(unlinked), await works({ ...unlinked, connection_id })]).toEqual([true, false]);
  });
});

it.each(['', 'no-uuid', 'a\u0000'])(
  'takes the connection id %j for one that is withdrawn',
  async (connection_id) => {
    expectRefusal(await redeem({ client_id: 'app', connection_id }), 'grant.withdrawn');
  },
);

it('withdraws nothing when the call cannot be read as it was meant', async () => {
  await alpha.decide({ username: 'müller' });
  const withBody = await service.api('DELETE', '/alpha/connections?subject=m%C3%BCller', {
    client_id: 'other',
  });
  expect([withBody.status, withBody.json.detail]).toEqual([400, expect.stringContaining('takes no body')]);
  for (const route of ['connections', 'consents'])
    for (const subject of ['m%FCller', '%ed%a0%80']) {
      const { status, json } = await service.api('DELETE', `/alpha/${route}?subject=${subject}`);
      expect([status, json.detail]).toEqual([400, 'The query is not percent-encoded UTF-8']);
    }
  const headers = { authorization: `Bearer ${SERVICE_TOKEN}` };
  const escaped = await fetch(`${service.url}/%761/realms/alpha/connections?subject=m%FCller`, {
    method: 'DELETE',
    headers,
  });
  expect((await escaped.json()).detail).toBe('The query is not percent-encoded UTF-8');
  expect(await connections.list('müller')).toHaveLength(1);
});
