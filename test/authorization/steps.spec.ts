import { describe, expect, it } from 'vitest';
import { authorizationsAt, clientNamed, membersIn, newSession, visit } from '../support/authorizations.js';
import { ISSUER } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { dump } from '../support/database.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const clients = [
  clientNamed('app', { client_name: 'The App', response_types: ['code', 'id_token'] }),
  clientNamed('trusted', { implied_consent: true }),
];
const service = await startService([
  { id: 'alpha', issuer: ISSUER, acr_journeys: { pwd: 'Login', otp: 'Otp' }, clients },
  // Settings for serving Ping, none of which may affect our own authorizations.
  {
    id: 'beta',
    issuer: ISSUER,
    approval_endpoint: 'https://login.example/approve?a=b',
    clients,
    consent: {
      name: 'other',
      shared_secret: SHARED_SECRET,
      response: { signing_alg: 'HS256', encrypt: 'always' },
    },
  },
]);
const [alpha, beta] = ['alpha', 'beta'].map((id) => authorizationsAt(service, id));

const DETAILS = { authorization_details: [{ type: 'payment' }] };
const ESSENTIAL_OTP = { claims: { id_token: { acr: { essential: true, value: 'otp' } } } };
const eventsOf = async ({ subject }, realm = 'alpha') =>
  (await service.api('GET', `/${realm}/consent-events?subject=${subject}`)).json.items;

async function atConsent(params = {}, session = newSession(), at = alpha) {
  return { session, asked: (await at.start(params, session)).json };
}

describe('our own page', () => {
  it.each([
    ['alpha', alpha, `${ISSUER}/authorizeWithConsent?`],
    ['beta', beta, 'https://login.example/approve?a=b&'],
  ])(
    'in %s leads from login to response, and records the decision once, as it was shown',
    async (id, at, approval) => {
      const session = newSession();
      const asked = (await at.authenticated((await at.start({ scope: 'openid read write' })).json, session))
        .json;
      const { page, handoff } = await visit(
        service,
        asked,
        { scope: 'write', save_consent: 'on' },
        { 'accept-language': 'de' },
      );
      expect(page.shown).toContain('The App bittet um Ihre Zustimmung');
      expect([handoff.action, await eventsOf(session, id)]).toEqual([
        `${approval}authorization_id=${asked.id}`,
        [],
      ]);

      const issue = (await at.consent(asked, session, { consent_response: handoff.consentResponse })).json;
      expect(issue.grant).toMatchObject({ subject: session.subject, scopes: ['openid', 'write'] });
      expect(await eventsOf(session, id)).toMatchObject([
        { type: 'grant', save_consent: true, shown: { language: 'de' } },
      ]);
      expect(membersIn((await at.respond(issue)).json).code).toBe('the-code');
      expect((await at.start({ scope: 'write' }, session)).json.action).toBe('issue');
    },
  );

  it('follows ui_locales, and passes a denial to the client', async () => {
    const { session, asked } = await atConsent({ ui_locales: 'fr' });
    const { page, handoff } = await visit(service, asked, { decision: 'deny' });
    expect([asked.language, page.headers.get('content-language')]).toEqual(['fr', 'fr']);

    const denied = await alpha.consent(asked, session, { consent_response: handoff.consentResponse });
    expectRefusal(denied, 'consent.denied');
    expect(membersIn(denied.json.response)).toMatchObject({ error: 'access_denied', state: 'xyz' });
    expect(await eventsOf(session)).toMatchObject([{ type: 'denial' }]);
    expectRefusal(await alpha.allow(asked, session), 'authorization.unknown');
  });

  it('gives a response that is good for three minutes, and takes nothing else for one', async () => {
    const { session, asked } = await atConsent();
    const relay = (consent_response) => alpha.consent(asked, session, { consent_response });
    expectRefusal(await relay(asked.id), 'consent_response.csrf');
    const { handoff } = await visit(service, asked);
    for (const other of ['', 'e30.e30.']) expectRefusal(await relay(other), 'consent_response.malformed');
    clock.advance(180 + 61);
    expectRefusal(await relay(handoff.consentResponse), 'consent_response.expired');
  });

  it('gives a response that is good for one authorization of the session alone', async () => {
    const { session, asked } = await atConsent();
    const other = (await atConsent({}, session)).asked;
    const { handoff } = await visit(service, asked);
    expectRefusal(
      await alpha.consent(other, session, { consent_response: handoff.consentResponse }),
      'consent_response.csrf',
    );
  });
});

describe("the server's own page", () => {
  it('is given what to show', async () => {
    expect((await atConsent(DETAILS)).asked).toMatchObject({
      action: 'consent',
      client: { id: 'app', name: 'The App' },
      scopes: [
        { name: 'openid', required: true },
        { name: 'read', required: false },
      ],
      authorization_details: [{ title: 'Payment' }],
      save_consent_enabled: false,
    });
  });

  it("sends the action's csrf or the session's id, and loses nothing by a wrong one", async () => {
    const { session, asked } = await atConsent();
    for (const csrf of ['wrong', '', undefined])
      expectRefusal(await alpha.allow(asked, session, { csrf }), 'consent_response.csrf');
    expectRefusal(await alpha.allow(asked, session, { scopes: ['write'] }), 'consent_decision.scope');
    expect((await alpha.allow(asked, session, { csrf: session.id, scopes: [] })).json.grant.scopes).toEqual([
      'openid',
    ]);
  });

  it.each(['deny', 'Allow', 'true', '', false])('denies with the decision %j', async (decision) => {
    const { session, asked } = await atConsent();
    expectRefusal(await alpha.allow(asked, session, { decision }), 'consent.denied');
  });

  it('denies by allowing nothing', async () => {
    const { session, asked } = await atConsent({ scope: 'read' });
    expectRefusal(await alpha.allow(asked, session, { scopes: [] }), 'consent.denied');
  });
});

describe('saved consent', () => {
  async function someoneWhoSaved(save_consent = 'on') {
    const { session, asked } = await atConsent();
    await alpha.allow(asked, session, { save_consent });
    return session;
  }
  const actionFor = async (params, session) => (await alpha.start(params, session)).json.action;

  it('skips the question, also under prompt=none, until it is revoked', async () => {
    const session = await someoneWhoSaved();
    expect([await actionFor({}, session), await actionFor({ prompt: 'none' }, session)]).toEqual([
      'issue',
      'issue',
    ]);
    await service.api('DELETE', `/alpha/consents?subject=${session.subject}`);
    expect(await actionFor({}, session)).toBe('consent');
    expect((await eventsOf(session)).map(({ type }) => type)).toEqual([
      'grant',
      'reuse',
      'reuse',
      'revocation',
    ]);

    const silent = await alpha.start({ prompt: 'none' }, session);
    expectRefusal(silent, 'consent.required');
    expect(membersIn(silent.json.response).error).toBe('consent_required');
  });

  it.each([
    { prompt: 'consent' },
    { scope: 'openid write' },
    DETAILS,
    { claims: { userinfo: { email: null } } },
  ])('does not cover %j', async (params) => {
    const { asked } = await atConsent(params, await someoneWhoSaved());
    expect((await visit(service, asked)).page.asks).toBe(true);
  });

  it('is made by save_consent=on alone', async () =>
    expect(await actionFor({}, await someoneWhoSaved('off'))).toBe('consent'));

  it('is not needed by a client with implied consent, unless it asks or sends details', async () => {
    expect(await actionFor({ client_id: 'trusted' }, newSession())).toBe('issue');
    expect(await actionFor({ client_id: 'trusted', prompt: 'consent' }, newSession())).toBe('consent');
    expect(await actionFor({ client_id: 'trusted', ...DETAILS }, newSession())).toBe('consent');
  });
});

describe('steps', () => {
  it('cannot be skipped or repeated', async () => {
    const session = newSession();
    const login = (await alpha.start()).json;
    const refusedOutOfTurn = async (...calls) => {
      for (const call of calls) expectRefusal(await call(), 'authorization.step');
    };
    const [authenticated, respond] = [() => alpha.authenticated(login, session), () => alpha.respond(login)];
    const allow = () => alpha.allow(login, session, { csrf: session.id });

    await refusedOutOfTurn(allow, respond);
    expect((await authenticated()).json.action).toBe('consent');
    await refusedOutOfTurn(authenticated, respond);
    expect((await allow()).json.action).toBe('issue');
    await refusedOutOfTurn(authenticated, allow);
    expect((await respond()).json).toHaveProperty('redirect_to');
    expectRefusal(await respond(), 'authorization.unknown');
  });

  it('are taken once when calls race on two instances', async () => {
    const instances = [alpha, authorizationsAt(await service.sibling(), 'alpha')];
    const winners = async (call) =>
      (await Promise.all([0, 1, 0, 1, 0, 1].map((index) => call(instances[index])))).filter(
        ({ json }) => json.allowed !== false,
      );
    const [login, session] = [(await alpha.start()).json, newSession()];

    const [asked, ...alsoAsked] = await winners((at) => at.authenticated(login, session));
    expect(alsoAsked).toEqual([]);
    expect(await winners((at) => at.allow(asked.json, session))).toHaveLength(1);
    expect(await winners((at) => at.respond(login))).toHaveLength(1);
    expect(await eventsOf(session)).toHaveLength(1);
  });

  it('cannot be continued by another subject, session or realm, which harms nobody', async () => {
    const { session, asked } = await atConsent();
    for (const other of [
      { ...session, subject: 'other' },
      { ...session, id: 'other' },
    ]) {
      const response = await alpha.allow(asked, other);
      expectRefusal(response, 'authorization.session');
      expect(response.json).not.toHaveProperty('response');
    }
    expectRefusal(await beta.allow(asked, session), 'authorization.unknown');
    expectRefusal(await alpha.allow({ id: '%00' }, session), 'authorization.unknown');
    expect((await alpha.allow(asked, session)).json.action).toBe('issue');
  });

  it('end with the life of the authorization, or with the erasure of its subject', async () => {
    const [late, erased] = [await atConsent(), await atConsent()];
    expect(await dump(service.databaseUrl)).not.toContain(erased.session.id);
    await service.admin('DELETE', `/alpha/subjects/${erased.session.subject}`);
    expect(await dump(service.databaseUrl)).not.toContain(erased.session.subject);
    expectRefusal(await alpha.allow(erased.asked, erased.session), 'authorization.unknown');
    expectRefusal(await alpha.allow(late.asked, { ...late.session, id: 'other' }), 'authorization.session');
    clock.advance(1801);
    expectRefusal(await alpha.allow(late.asked, late.session), 'authorization.unknown');
  });
});

describe('a step-up', () => {
  const old = () => newSession({ auth_time: clock.seconds() - 500 });

  it('takes a new login of the same subject, by the journey asked for', async () => {
    const before = old();
    const login = (await alpha.start(ESSENTIAL_OTP, before)).json;
    expect(login).toMatchObject({ action: 'authenticate', journey: 'Otp', replace_session: true });
    expectRefusal(await alpha.authenticated(login, before), 'authorization.stale_login', /unchanged/);
    expectRefusal(
      await alpha.authenticated(login, { ...before, id: 'new', journeys: ['Otp'] }),
      'authorization.stale_login',
      /auth_time/,
    );
    expectRefusal(
      await alpha.authenticated(login, newSession({ journeys: ['Otp'] })),
      'authorization.session',
    );

    const after = newSession({ subject: before.subject, journeys: ['Otp'] });
    expect((await alpha.allow((await alpha.authenticated(login, after)).json, after)).json.grant.acr).toBe(
      'otp',
    );
  });

  it('fails towards the client after another journey', async () => {
    const response = await alpha.authenticated((await alpha.start(ESSENTIAL_OTP)).json, newSession());
    expectRefusal(response, 'acr.unmet');
    expect(membersIn(response.json.response).error).toBe('unmet_authentication_requirements');
  });

  it.each([{ prompt: 'login' }, { max_age: 100 }])(
    'for %j is not met by an old session that turns up late',
    async (params) => {
      expectRefusal(
        await alpha.authenticated((await alpha.start(params)).json, old()),
        'authorization.stale_login',
      );
    },
  );

  it.each([
    [{ prompt: 'login' }, { auth_time: undefined }],
    [{ max_age: 100 }, { auth_time: 9e10 }],
    [{ service: 'Otp' }, {}],
  ])('for %j is not met by a session with %j', async (params, session) => {
    expectRefusal(
      await alpha.authenticated((await alpha.start(params)).json, newSession(session)),
      'authorization.stale_login',
    );
  });

  it('may change the subject for prompt=select_account', async () => {
    expect(
      (await alpha.authenticated((await alpha.start({ prompt: 'select_account' }, old())).json, newSession()))
        .json.action,
    ).toBe('consent');
  });
});

describe("the client's policy is checked again", () => {
  const PATH = '/alpha/clients/changing';
  const original = clientNamed('changing', { default_scopes: ['read'] });

  it.each([
    [{}, { scopes: ['openid'], default_scopes: [] }, 'scope.unknown', true],
    [{ scope: '' }, { default_scopes: ['write'] }, 'scope.unknown', true],
    [{}, { grant_types: [] }, 'response_type.not_allowed', true],
    [{}, { redirect_uris: ['https://app.example.com/new'] }, 'redirect_uri.unregistered', false],
    [{}, { require_pushed_authorization_requests: true }, 'par.required', true],
    [{}, { require_signed_request_object: true }, 'request_object.required', true],
    [{}, undefined, 'authorization.unknown', false],
  ])('before issuing and before responding: case %#', async (params, change, rule, redirected) => {
    await service.admin('PUT', PATH, original);
    const { session, asked } = await atConsent({ client_id: 'changing', ...params });
    const issue = await alpha.issued({ client_id: 'changing', ...params });
    if (!change) await service.admin('DELETE', PATH);
    await service.admin('PUT', PATH, { ...original, ...change });

    for (const response of [await alpha.allow(asked, session), await alpha.respond(issue)]) {
      expectRefusal(response, rule);
      expect('response' in response.json).toBe(redirected);
    }
    expect(await eventsOf(session)).toEqual([]);
  });
});

it('grants no claim that was not shown, and no acr that has changed its meaning, when the realm changes', async () => {
  const put = (settings) => service.admin('PUT', '/changing', { issuer: ISSUER, clients, ...settings });
  const at = authorizationsAt(service, 'changing');
  await put({ claims_parameter_supported: false, acr_journeys: { pwd: 'Login' } });
  const withClaims = await atConsent({ claims: { userinfo: { email: null } } }, newSession(), at);
  const withAcr = await atConsent({ acr_values: 'pwd' }, newSession(), at);
  await put({ acr_journeys: { pwd: 'Stronger' } });

  expect((await at.allow(withClaims.asked, withClaims.session)).json.grant.claims).toEqual({});
  expectRefusal(await at.allow(withAcr.asked, withAcr.session), 'acr.unmet', /no longer/);
});

it('finishes on our own page with details near the limit of a body', async () => {
  const { session, asked } = await atConsent({
    authorization_details: [{ type: 'payment', note: 'x'.repeat(250_000) }],
  });
  const { handoff } = await visit(service, asked);
  expect(
    (await alpha.consent(asked, session, { consent_response: handoff.consentResponse })).json.action,
  ).toBe('issue');
});
