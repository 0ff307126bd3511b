import { describe, expect, it } from 'vitest';
import { authorizationsAt, clientNamed, newSession, visit } from '../../support/authorizations.js';
import { clock } from '../../support/clock.js';
import { consentAt, scopes } from '../../support/consent.js';
import { startPing } from '../../support/ping.js';
import { startService } from '../../support/service.js';

const DAY = 86_400;
const ping = await startPing();
const service = await startService(null);
const putRealm = (id, consent = {}, rest = {}) =>
  service.admin('PUT', `/${id}`, ping.realm(id, consent, { clients: [clientNamed('app')], ...rest }));
const savedFor = async (realm, subject) =>
  (await service.api('GET', `/${realm}/consents?subject=${subject}`)).json.items;

describe.each(['service', 'authorization_server'])(
  'consent to a transaction, with saved_by: %s',
  async (saved_by) => {
    await putRealm(saved_by, { saved_by });
    const realm = consentAt(service, ping, saved_by);
    const details = [{ type: 'payment', amount: '12.00' }];

    it.each([
      ['in the request', { authorization_details: details }],
      [
        'in the approval URI alone',
        {
          consentApprovalRedirectUri: ping.approvalUri(
            `&${new URLSearchParams({ authorization_details: JSON.stringify(details) })}`,
          ),
        },
      ],
    ])(
      'is not offered to be remembered, nor remembered if the form says so, with details %s',
      async (_, claims) => {
        const page = await realm.ask({ scopes: scopes('payments'), ...claims });
        expect(page.html.querySelector('[name=save_consent]')).toBeNull();
        const { decision, save_consent, username } = await realm.answerOf(
          await page.submit({ save_consent: 'on' }),
        );
        expect([decision, save_consent, await savedFor(saved_by, username)]).toEqual([true, false, []]);
        expect((await realm.ask({ username, scopes: scopes('payments') })).asks).toBe(true);
      },
    );

    it('is not remembered for a front end of your own', async () => {
      const call = async (path, body) =>
        (await service.api('POST', `/${saved_by}/consent-requests/${path}`, body)).json;
      const opened = await call('open', {
        consent_request: await realm.request({ authorization_details: details }),
      });
      const { consent_response } = await call(`${opened.id}/decision`, {
        decision: true,
        scopes: ['read'],
        save_consent: true,
      });
      const { claims } = await ping.read(consent_response, await realm.jwks());
      expect([
        opened.save_consent_enabled,
        claims.save_consent,
        await savedFor(saved_by, opened.subject),
      ]).toEqual([false, false, []]);
    });
  },
);

describe('a decision that is relayed late', async () => {
  await putRealm('relay');
  const at = authorizationsAt(service, 'relay');
  const revoke = (query) => service.api('DELETE', `/relay/consents${query}`);

  /** The person allows and ticks Remember. Returns the relay of the response. */
  async function remembered(session, params = {}, where = at) {
    const { json: asked } = await where.start({ prompt: 'consent', ...params }, session);
    const { handoff } = await visit(service, asked, { save_consent: 'on' });
    return async () =>
      expect(
        (await where.consent(asked, session, { consent_response: handoff.consentResponse })).json.action,
      ).toBe('issue');
  }

  it.each([
    ['by subject', ({ subject }) => revoke(`?subject=${subject}`)],
    ['by client', () => revoke('?client_id=app')],
    ['by both', ({ subject }) => revoke(`?subject=${subject}&client_id=app`)],
    ['by id', async ({ subject }) => revoke(`/${(await savedFor('relay', subject))[0].id}`)],
    [
      'by a denial in another tab',
      async (session) =>
        at.allow((await at.start({ prompt: 'consent' }, session)).json, session, { decision: 'deny' }),
    ],
  ])('does not bring back a consent that was revoked %s meanwhile', async (_, revoking) => {
    const session = newSession();
    await (
      await remembered(session)
    )();
    const relay = await remembered(session);
    await revoking(session);
    await relay();
    expect(await savedFor('relay', session.subject)).toEqual([]);

    await (
      await remembered(session)
    )();
    expect(await savedFor('relay', session.subject)).toHaveLength(1);
  });

  it('is not saved after a revocation that found no record yet', async () => {
    const session = newSession();
    const relay = await remembered(session);
    await revoke(`?subject=${session.subject}`);
    await relay();
    expect(await savedFor('relay', session.subject)).toEqual([]);
  });

  it('is saved if the revocation came while the page was open, or was of someone else', async () => {
    const session = newSession();
    const { json: asked } = await at.start({}, session);
    await revoke(`?subject=${session.subject}`);
    const { handoff } = await visit(service, asked, { save_consent: 'on' });
    await revoke('?subject=another&client_id=app');
    await at.consent(asked, session, { consent_response: handoff.consentResponse });
    expect(await savedFor('relay', session.subject)).toHaveLength(1);
  });

  it('never outlasts a revocation that races with its relay', async () => {
    const sessions = Array.from({ length: 20 }, () => newSession());
    const relays = await Promise.all(sessions.map((session) => remembered(session)));
    await Promise.all(
      sessions.flatMap(({ subject }, index) => [relays[index](), revoke(`?subject=${subject}`)]),
    );
    expect((await Promise.all(sessions.map(({ subject }) => savedFor('relay', subject)))).flat()).toEqual([]);
  });

  it('from another consent service is not saved after a revocation either', async () => {
    const issuer = `${service.url}/as`;
    const agent = {
      name: 'rcs',
      redirect_url: `${service.url}/realms/rcs/consent`,
      jwks_uri: `${service.url}/realms/rcs/jwks`,
    };
    await service.admin('PUT', '/rcs', {
      issuer,
      consent: { jwks_uri: `${service.url}/realms/asking/jwks` },
    });
    await putRealm('asking', {}, { issuer, remote_consent_agent: agent });
    const [kept, revoked] = [newSession(), newSession()];
    const relays = [
      await remembered(kept, {}, authorizationsAt(service, 'asking')),
      await remembered(revoked, {}, authorizationsAt(service, 'asking')),
    ];
    await service.api('DELETE', `/asking/consents?subject=${revoked.subject}`);
    for (const relay of relays) await relay();
    expect([
      (await savedFor('asking', kept.subject)).length,
      await savedFor('asking', revoked.subject),
    ]).toEqual([1, []]);
  });
});

describe('when the realm changes under an open page', () => {
  const daysLeft = async (realm, subject) =>
    Math.round((Date.parse((await savedFor(realm, subject))[0].expires_at) / 1000 - clock.seconds()) / DAY);

  it.each([
    [365 * DAY, 30],
    [undefined, 30],
    [2 * DAY, 2],
  ])(
    'a consent lasts no longer than the page said, though the lifetime became %s',
    async (saved_lifetime_seconds, days) => {
      await putRealm('terms', { saved_by: 'service', saved_lifetime_seconds: 30 * DAY });
      const [realm, at, session] = [
        consentAt(service, ping, 'terms'),
        authorizationsAt(service, 'terms'),
        newSession(),
      ];
      const page = await realm.ask();
      expect(page.shown).toContain('up to 30 days');
      const { json: asked } = await at.start({}, session);
      await putRealm('terms', { saved_by: 'service', saved_lifetime_seconds });

      const { username } = await realm.answerOf(await page.submit({ save_consent: 'on' }));
      await at.allow(asked, session, { save_consent: 'on' });
      expect([await daysLeft('terms', username), await daysLeft('terms', session.subject)]).toEqual([
        days,
        days,
      ]);
    },
  );

  it('a tick that was for our record is not passed to the server, which would keep it for good', async () => {
    await putRealm('owner', { saved_by: 'service', saved_lifetime_seconds: 30 * DAY });
    const realm = consentAt(service, ping, 'owner');
    const page = await realm.ask();
    await putRealm('owner', { saved_by: 'authorization_server' });
    expect((await realm.answerOf(await page.submit({ save_consent: 'on' }))).save_consent).toBe(false);
  });
});

it('covers a request for another acr, which is nothing that a person grants, but not for another value of a claim', async () => {
  await putRealm('acr', { saved_by: 'service' });
  const realm = consentAt(service, ping, 'acr');
  const asking = (acr, account) => ({ id_token: { acr: { value: acr }, account: { value: account } } });
  const { username } = await realm.save({ claims: asking('low', 1) });
  expect((await realm.ask({ username, claims: asking('high', 1) })).asks).toBe(false);
  expect((await realm.ask({ username, claims: asking('low', 2) })).asks).toBe(true);
});
