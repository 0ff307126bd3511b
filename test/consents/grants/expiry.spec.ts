import { describe, expect, it, vi } from 'vitest';
import { Sweeper } from '../../../src/platform/database/sweeper.js';
import { newSession } from '../../support/authorizations.js';
import { INTENT } from '../../support/bank.js';
import { clock } from '../../support/clock.js';
import { scopes } from '../../support/consent.js';
import { DAY, newSubject, startGrantsRealm } from '../../support/grants-realm.js';
import { expectRefusal } from '../../support/service.js';
import { startReceiver } from '../../support/webhooks.js';

const receiver = await startReceiver();
const { service, bank, alpha, server, connections, api, grants, check, refresh, sweep, configure } =
  await startGrantsRealm(
    { grant_lifetime_seconds: 100 * DAY, history_retention_seconds: 20 * DAY },
    { claims: ['openbanking_intent_id', 'sharing_duration'] },
    { webhooks: [receiver.webhook()] },
  );
const inDays = (days) => new Date(clock.now().getTime() + days * DAY * 1000).toISOString();
const daysOf = ({ granted_at, expires_at }) =>
  Math.round((Date.parse(expires_at) - Date.parse(granted_at)) / 1000) / DAY;
const typesOf = async (subject) => (await connections.events(subject)).map(({ type }) => type);

describe('the end of a grant', () => {
  it.each([
    ["the realm's", 100, () => ({})],
    ["the client's", 10, () => ({ client_id: 'brief' })],
    ["the type's", 30, () => ({ authorization_details: [{ type: 'mandate' }] })],
    [
      "the detail's",
      5,
      () => ({
        authorization_details: [{ type: 'mandate' }, { type: 'arrangement', access: { until: inDays(5) } }],
      }),
    ],
    [
      "the realm's, before the detail's",
      100,
      () => ({ authorization_details: [{ type: 'arrangement', access: { until: '9999-12-31' } }] }),
    ],
    ["the bank's", 7, () => (bank.will({ grant: { expires_at: inDays(7) } }), { claims: INTENT })],
  ])('is the earliest of all: %s', async (_, days, paramsFor) => {
    const { subject } = (await server.issued(paramsFor())).grant;
    expect(daysOf((await grants({ subject }))[0])).toBeCloseTo(days, 3);
  });

  it('comes after the whole of a last day', async () => {
    const day = inDays(5).slice(0, 10);
    const { grant } = await server.issued({
      authorization_details: [{ type: 'arrangement', access: { until: day } }],
    });
    expect(Date.parse(grant.expires_at)).toBe(Date.parse(day) + DAY * 1000);
  });

  it.each([['tomorrow'], ['2027-02-30'], [7776000], ['2027-03-01T12:00:00']])(
    'cannot be %j',
    async (until) => {
      expectRefusal(
        await server.start(
          { authorization_details: [{ type: 'arrangement', access: { until } }] },
          newSession(),
        ),
        'authorization_details.grant',
        /access\.until/,
      );
    },
  );

  it('is on the page, and is no later than the page said', async () => {
    const username = newSubject();
    const page = await alpha.ask({ username });
    const day = new Date(inDays(100)).toLocaleDateString('en', { dateStyle: 'long', timeZone: 'UTC' });
    expect(page.shown).toContain(`This access lasts until ${day}.`);
    await configure({ grant_lifetime_seconds: null });
    await page.submit();
    expect(daysOf((await grants({ subject: username }))[0])).toBe(100);

    expect((await alpha.ask()).shown).not.toContain('lasts until');
    const { json: asked } = await server.start(
      { authorization_details: [{ type: 'transfer' }] },
      newSession(),
    );
    expect(asked.texts.grant_until).toMatch(/\d:\d\d.*\(UTC\)/);
    expect(Date.parse(asked.grant_expires_at) - clock.now().getTime()).toBeCloseTo(DAY * 1000, -5);
    await configure();
  });

  it('cannot be in the past, which the page says before anything is chosen', async () => {
    const details = [{ type: 'arrangement', access: { until: inDays(-1) } }];
    const page = await alpha.ask({ authorization_details: details });
    expect(page.shown).toContain('already over');
    expectRefusal(await page.submit(), 'consent_decision.refused');
    const session = newSession();
    expectRefusal(
      await server.start({ authorization_details: details, decision: 'allow', csrf: session.id }, session),
      'consent.period_over',
    );
  });

  it.each([
    [7776000, '90 days'],
    ['3600', '1 hour'],
    [0, 'Once only'],
  ])("shows CDR's sharing_duration of %j as %s, and gives it to the bank", async (sharing_duration, text) => {
    bank.will({});
    const { json: asked } = await server.start({ claims: { sharing_duration, unknown: 1 } }, newSession());
    expect(asked.claims).toMatchObject([{ name: 'sharing_duration', fields: [{ values: [{ text }] }] }]);
    expect((await alpha.ask({ claims: { sharing_duration } })).shown).toMatch(
      new RegExp(`Your data for this long\\s+${text}`),
    );
    expect(bank.questions.map(({ claims }) => claims)).toEqual([{ sharing_duration }, { sharing_duration }]);
  });

  // These two come last, since the bank refuses a lookup that is signed by a clock that is days ahead.
  it('is no later than the page said, though the grant that it was to widen has gone', async () => {
    const session = newSession();
    const first = (await server.issued({ client_id: 'brief', scope: 'read write' }, session)).grant;
    clock.advance(8 * DAY);
    const { json: asked } = await server.start({ client_id: 'brief', scope: 'read' }, session);
    await api('DELETE', `/grants/${first.grant_id}`);
    expect([asked.grant_expires_at, (await server.allow(asked, session)).json.grant.expires_at]).toEqual([
      first.expires_at,
      first.expires_at,
    ]);
  });

  it('moves only when the person approves all of a plain grant again', async () => {
    const session = newSession();
    const approve = async (scope) => {
      const { json } = await server.start({ client_id: 'brief', scope }, session);
      const { grant } = (await server.allow(json, session)).json;
      expect(Date.parse(grant.expires_at)).toBeCloseTo(Date.parse(json.grant_expires_at), -5);
      return grant;
    };
    const first = await approve('read');
    clock.advance(DAY);
    expect(await approve('write')).toMatchObject({ grant_id: first.grant_id, expires_at: first.expires_at });
    const renewed = await approve('read write');
    expect(renewed.grant_id).toBe(first.grant_id);
    expect(Date.parse(renewed.expires_at) - Date.parse(first.expires_at)).toBeCloseTo(DAY * 1000, -5);

    const implied = (await server.issued({ client_id: 'implied' }, session)).grant;
    clock.advance(DAY);
    expect((await server.issued({ client_id: 'implied' }, session)).grant.expires_at).toBe(
      implied.expires_at,
    );
  });
});

describe('a grant that has expired', () => {
  async function expired() {
    const session = newSession();
    const { json: asked } = await server.start({ client_id: 'brief' }, session);
    const { grant } = (await server.allow(asked, session, { save_consent: true })).json;
    clock.advance(10 * DAY - 60);
    expect((await check({ grant_id: grant.grant_id })).json.allowed).toBe(true);
    clock.advance(60);
    return { grant, session: { ...session, auth_time: clock.seconds() }, subject: session.subject };
  }

  it('stops checks, refreshes and remembering without a sweep', async () => {
    const { grant, session, subject } = await expired();
    for (const body of [{ grant_id: grant.grant_id }, { client_id: 'brief', subject }])
      expectRefusal(await check(body), 'grant.expired');
    expectRefusal(await refresh(grant), 'grant.expired');
    expectRefusal(await refresh({ ...grant, grant_id: undefined }), 'grant.withdrawn');
    expect((await server.start({ client_id: 'brief' }, session)).json.action).toBe('consent');
    expect([
      await connections.list(subject),
      (await api('GET', `/consents?subject=${subject}`)).items,
    ]).toEqual([[], []]);
    expect(await grants({ subject, status: 'expired' })).toMatchObject([
      { status: 'expired', ended_at: grant.expires_at },
    ]);
    expect(await grants({ subject, status: 'active' })).toEqual([]);
  });

  it('gets its events and their webhooks once, though instances sweep together', async () => {
    const { grant, subject } = await expired();
    const other = await service.sibling();
    await Promise.all([sweep(), sweep(), other.app.get(Sweeper).sweep()]);
    await other.stop();
    const { grant_id, connection_id } = grant;
    const ends = [
      { type: 'grant_end', status: 'expired', grant_id, connection_id, grant_expires_at: grant.expires_at },
      { type: 'revocation', withdrawn: true, connection_id, grants: [{ id: grant_id }] },
    ];
    expect((await connections.events(subject)).slice(1)).toMatchObject(ends);
    await vi.waitFor(
      () =>
        expect(
          receiver.deliveries
            .map(({ data }) => data)
            .filter((event) => event.subject === subject)
            .slice(1),
        ).toMatchObject(ends),
      20_000,
    );
  });

  it('is not revived by a new approval, which begins a new connection', async () => {
    const { grant, session, subject } = await expired();
    const again = (await server.issued({ client_id: 'brief' }, session)).grant;
    expect([again.grant_id, again.connection_id]).not.toContain(grant.grant_id);
    expect(again.connection_id).not.toBe(grant.connection_id);
    expectRefusal(await refresh(grant), 'grant.expired');
    expect(await typesOf(subject)).toEqual(['grant', 'grant_end', 'revocation', 'grant']);
  });

  it('stays expired, and not withdrawn, if a withdrawal comes before the sweep', async () => {
    const { grant, subject } = await expired();
    await api('DELETE', `/grants/${grant.grant_id}`);
    await connections.withdraw(subject);
    expect(await grants({ subject })).toMatchObject([{ status: 'expired' }]);
    expect(await typesOf(subject)).toEqual(['grant', 'grant_end', 'revocation']);
  });
});

describe("the history's retention", () => {
  async function afterRetention() {
    await sweep();
    clock.advance(21 * DAY);
    await sweep();
  }

  it('spares the events that prove a grant, for as long as that is kept', async () => {
    const username = newSubject();
    for (const asked of [['read'], ['read', 'write'], ['write'], ['more']])
      await alpha.decide({ username, scopes: scopes(...asked) });
    await alpha.decide({ username }, { decision: 'deny' });
    await afterRetention();
    const proofs = await connections.events(username);
    expect(proofs.map((event) => event.scopes)).toEqual([['read', 'write'], ['more']]);
    expect(await api('GET', `/consent-events/${proofs[0].id}/receipt`)).toHaveProperty('receipt');

    await connections.withdraw(username);
    await sweep();
    expect(await grants({ subject: username })).toMatchObject([{ status: 'withdrawn' }]);
    await afterRetention();
    expect([await grants({ subject: username }), await connections.events(username)]).toEqual([[], []]);
  });

  it('has them deleted, and not blanked, by an erasure', async () => {
    const username = newSubject();
    await alpha.decide({ username });
    await afterRetention();
    const [{ id }] = await connections.events(username);
    await service.admin('DELETE', `/alpha/subjects/${username}`);
    expect(await service.sql('SELECT FROM consent_events WHERE id = $1', [id])).toEqual([]);
  });
});
