import { describe, expect, it } from 'vitest';
import { clock } from '../support/clock.js';
import { consentAt, scopes, Visitor } from '../support/consent.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const ping = await startPing();
const service = await startService([
  ping.realm(
    'alpha',
    { approval_origins: ['https://login.example.com'] },
    { supported_scopes: ['internal|'] },
  ),
  ping.realm('basic', { push_authentication: 'basic', shared_secret: `${SHARED_SECRET}+%41` }),
  ping.realm('named', { name: 'myAgent' }),
]);
const alpha = consentAt(service, ping, 'alpha');
const eventsOf = (subject) => service.sql('SELECT type FROM consent_events WHERE subject = $1', [subject]);

const DETAILS = [
  { type: 'account_information', actions: ['list_accounts'], locations: ['https://example.com/a'] },
];

describe('the response', () => {
  it('has every field of the manual, signed and then encrypted', async () => {
    const asked = ping.claims({
      authorization_details: DETAILS,
      claims: { id_token: { email: null } },
      resourceOwnerSessionProperties: { department: 'sales' },
    });
    const handoff = await (await alpha.ask(asked)).submit({ save_consent: 'on' });
    const { claims, inner, outer } = await alpha.read(handoff);

    expect(handoff.action).toBe(asked.consentApprovalRedirectUri);
    expect(outer).toEqual({ alg: 'RSA-OAEP-256', enc: 'A128GCM', cty: 'JWT', kid: 'enc/rsa+1=' });
    expect(inner).toEqual({ alg: 'RS256', typ: 'JWT', kid: (await alpha.jwks()).keys[0].kid });
    expect(claims).toEqual({
      iss: 'rcs',
      aud: ping.issuer,
      iat: expect.closeTo(clock.seconds(), -2),
      exp: claims.iat + 180,
      clientId: 'myClient',
      client_name: 'My Client',
      client_description: 'Keeps your notes',
      consentApprovalRedirectUri: asked.consentApprovalRedirectUri,
      csrf: asked.csrf,
      username: asked.username,
      claims: { id_token: { email: null } },
      authorization_details: DETAILS,
      decision: true,
      save_consent: false,
      scopes: ['openid', 'read', 'write'],
    });
  });

  it("is issued in the agent's name", async () => {
    const named = consentAt(service, ping, 'named');
    const { consentResponse } = await (await named.ask({ aud: ['other', 'myAgent'] })).submit();
    expect(
      (await ping.read(consentResponse, await named.jwks(), { issuer: 'myAgent' })).claims.decision,
    ).toBe(true);
  });

  it('leaves out an unticked scope, but not a required or hidden one', async () => {
    const answer = await alpha.decide(
      { scopes: scopes('openid', 'internal', 'read', 'write') },
      { scope: 'write' },
    );
    expect(answer.scopes).toEqual(['openid', 'internal', 'write']);
  });

  it('grants a required scope only if it was requested', async () => {
    expect((await alpha.decide({ scopes: scopes('read') })).scopes).toEqual(['read']);
  });

  it('carries nothing with a denial', async () => {
    const answer = await alpha.decide(
      { authorization_details: DETAILS },
      { decision: 'deny', save_consent: 'on' },
    );
    expect(answer).toMatchObject({ decision: false, scopes: [], save_consent: false });
    expect(answer).not.toHaveProperty('authorization_details');
  });

  it.each([false, undefined])(
    'does not save when save_consent_enabled is %s',
    async (save_consent_enabled) => {
      const page = await alpha.ask({ save_consent_enabled });
      expect(page.html.querySelector('[name=save_consent]')).toBeNull();
      expect((await alpha.answerOf(await page.submit({ save_consent: 'on' }))).save_consent).toBe(false);
    },
  );

  it.each([
    [
      'long and partly unescaped',
      ping.approvalUri(`&claims={"id_token": {"a":null}}&x=<'é'>&amp;y=${'z'.repeat(30_000)}`),
    ],
    ["outside the issuer's path", `${ping.origin}/elsewhere`],
    ['at another approved origin', 'https://login.example.com:443/am/authorize?a=b'],
  ])('goes, unchanged, to an approval URI that is %s', async (_, consentApprovalRedirectUri) => {
    const handoff = await (await alpha.ask({ consentApprovalRedirectUri })).submit();
    expect(handoff.action).toBe(consentApprovalRedirectUri);
  });

  it('is given only after the decision is committed', async () => {
    const page = await alpha.ask({ username: 'commit-first' });
    // A deferred trigger runs at COMMIT, after every statement has succeeded.
    await service.sql(`
      CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
      CREATE CONSTRAINT TRIGGER fail AFTER INSERT ON consent_events INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION fail()`);
    const failed = await page.submit({ save_consent: 'on' });
    await service.sql('DROP FUNCTION fail CASCADE');

    expect(failed).toMatchObject({ status: 503, consentResponse: undefined });
    expect(await service.sql(`SELECT 1 FROM saved_consents WHERE subject = 'commit-first'`)).toEqual([]);
    expect((await alpha.answerOf(await page.submit({ decision: 'deny' }))).decision).toBe(false);
    expect(await eventsOf('commit-first')).toEqual([{ type: 'denial' }]);
  });
});

describe('pushed consent', () => {
  const post = (type, body) =>
    service.fetch('/realms/alpha/consent/requests', {
      method: 'POST',
      headers: { 'content-type': type },
      body,
    });

  it.each([
    ['JSON', 'application/json', (jwt) => JSON.stringify({ consent_request: jwt })],
    [
      'JSON with a charset',
      'application/json; charset=UTF-8',
      (jwt) => JSON.stringify({ consent_request: jwt }),
    ],
    ['a form', 'application/x-www-form-urlencoded', (jwt) => `consent_request=${jwt}`],
    ['a bare JWT', 'application/jwt', (jwt) => `${jwt}\n`],
    ['a bare JWT as text', 'text/plain', (jwt) => jwt],
    ['a bare JWT labelled as a form', 'application/x-www-form-urlencoded', (jwt) => jwt],
    ['a bare JWT labelled as JSON', 'application/json', (jwt) => jwt],
  ])('takes %s', async (_, type, body) => {
    const pushed = await post(type, body(await alpha.request()));
    expect(pushed).toMatchObject({
      status: 201,
      json: { consent_request_uri: expect.stringMatching(/^consent-/) },
    });
    const handoff = await (await alpha.open(pushed.json.consent_request_uri)).submit();
    expect(await alpha.read(handoff)).toMatchObject({ claims: { decision: true }, outer: { cty: 'JWT' } });
  });

  it.each([
    ['application/json', '{}'],
    ['application/json', '{"consent_request":7}'],
    ['application/json', ''],
    ['application/x-www-form-urlencoded', 'consent_request=a&consent_request=b'],
    ['application/x-www-form-urlencoded', 'request=a'],
  ])('refuses the %s body %j', async (type, body) => {
    expectRefusal(await post(type, body), 'consent_request.parameter');
  });

  it('gives a retry the same token, even when it is encrypted anew', async () => {
    const claims = ping.claims();
    const [first, second] = await Promise.all(
      [1, 2].map(async () => alpha.push(await alpha.request(claims))),
    );
    expect(second.json).toEqual(first.json);
    expect((await alpha.open(second.json.consent_request_uri)).asks).toBe(true);
  });

  it('verifies at the push, and tells the caller neither rule nor detail', async () => {
    const pushed = await alpha.push(await alpha.request({ exp: clock.seconds() - 31 }));
    expectRefusal(pushed, 'consent_request.expired');
    expect(pushed.status).toBe(400);
    expect(pushed.json).toEqual({
      error: 'invalid_request',
      error_description: 'The consent request has expired',
    });
  });

  it('knows a token in its own realm only', async () => {
    const token = (await alpha.push(await alpha.request())).json.consent_request_uri;
    expectRefusal(await consentAt(service, ping, 'named').open(token), 'consent_request.unknown_uri');
    expectRefusal(await alpha.open('consent-\0'), 'consent_request.unknown_uri');
  });

  it('lets a token that was never opened expire with its request', async () => {
    const token = (await alpha.push(await alpha.request())).json.consent_request_uri;
    clock.advance(211);
    expectRefusal(await alpha.open(token), 'consent_request.expired');
  });

  it('asks for Basic credentials where the realm says so, encoded or not', async () => {
    const basic = consentAt(service, ping, 'basic');
    const push = async (pair) =>
      basic.push(await basic.request(), pair ? { authorization: `Basic ${btoa(pair)}` } : {});
    expect((await push(`rcs:${SHARED_SECRET}+%41`)).status).toBe(201);
    expect((await push(`rcs:${SHARED_SECRET}%2B%2541`)).status).toBe(201);
    for (const wrong of [undefined, 'rcs:wrong', `other:${SHARED_SECRET}+%41`]) {
      const refused = await push(wrong);
      expectRefusal(refused, 'consent_push.authentication');
      expect([refused.status, refused.headers.get('www-authenticate')]).toEqual([
        401,
        'Basic realm="consentry"',
      ]);
    }
  });
});

describe.each([
  ['the front channel', (jwt) => jwt],
  ['a pushed request', async (jwt) => (await alpha.push(jwt)).json.consent_request_uri],
])('one request, one browser, one decision: %s', (_, deliver) => {
  const begin = async (claims = {}) => deliver(await alpha.request(claims));

  it('reloads and decides after exp, within the life of the page', async () => {
    const page = await alpha.open(await begin());
    clock.advance(880);
    expect((await page.reload()).text).toBe(page.text);
    expect((await alpha.answerOf(await page.submit())).decision).toBe(true);
  });

  it('does not prolong the page by reloading', async () => {
    const page = await alpha.open(await begin());
    clock.advance(880);
    await page.reload();
    clock.advance(21);
    expectRefusal(await page.reload(), 'consent_request.page_expired');
    expectRefusal(await page.submit(), 'consent_request.page_expired');
  });

  it('refuses a second browser, before the decision and after it', async () => {
    const reference = await begin();
    const page = await alpha.open(reference);
    expectRefusal(await alpha.open(reference), 'consent_request.replayed');
    await page.submit();
    expectRefusal(await alpha.open(reference), 'consent_request.replayed');
  });

  it('gives a race between browsers one winner', async () => {
    const reference = await begin();
    const pages = await Promise.all(Array.from({ length: 10 }, () => alpha.open(reference)));
    expect(pages.filter((page) => page.asks)).toHaveLength(1);
  });

  it('answers racing and repeated submits with the first outcome, and records one', async () => {
    const { username } = ping.claims();
    const page = await alpha.open(await begin({ username }));
    const racing = await Promise.all(
      ['allow', 'deny', 'allow', 'deny'].map((decision) => page.submit({ decision })),
    );
    const responses = [...racing, await page.submit({ decision: 'deny' })].map(
      (each) => each.consentResponse,
    );

    expect(new Set(responses).size).toBe(1);
    const { decision } = await alpha.answerOf(racing[0]);
    expect(await eventsOf(username)).toEqual([{ type: decision ? 'grant' : 'denial' }]);
  });

  it('does not post the response again by itself when the person goes back', async () => {
    const page = await alpha.open(await begin());
    const handoff = await page.submit();
    const back = await page.reload();
    expect(handoff.html.querySelector('script')).not.toBeNull();
    expect(back).toMatchObject({ asks: false, consentResponse: handoff.consentResponse });
    expect(back.html.querySelector('script')).toBeNull();
  });

  it('never signs the outcome anew once its response has expired', async () => {
    const page = await alpha.open(await begin());
    await page.submit();
    clock.advance(181);
    expectRefusal(await page.submit(), 'consent_decision.already_made');
  });
});

describe('replay', () => {
  it('knows a request by its signed content, whatever its signature, ciphertext or channel', async () => {
    const claims = ping.claims();
    await (await alpha.ask(claims)).submit();
    expectRefusal(await alpha.ask(claims), 'consent_request.replayed');
    expectRefusal(await alpha.open(await ping.sign(claims, { alg: 'ES256' })), 'consent_request.replayed');
    expectRefusal(await alpha.push(await alpha.request(claims)), 'consent_request.replayed');
  });

  it('is not triggered by a HEAD request', async () => {
    const jwt = await alpha.request();
    await service.fetch(`/realms/alpha/consent?consent_request=${jwt}`, { method: 'HEAD' });
    expect((await alpha.open(jwt)).asks).toBe(true);
  });
});

describe('several tabs and instances', () => {
  it('keeps two flows apart when both tabs arrive without a cookie', async () => {
    const [first, second] = await Promise.all([
      alpha.ask({ scopes: scopes('one') }),
      alpha.ask({ scopes: scopes('two') }),
    ]);
    const browser = new Visitor(service);
    browser.cookies = new Map([...first.visitor.cookies, ...second.visitor.cookies]);
    const third = await alpha.open(await alpha.request({ scopes: scopes('three') }), browser);

    expect(third.headers.getSetCookie()).toEqual([]);
    const granted = async (page) => (await alpha.answerOf(await browser.submit(page))).scopes;
    expect(await Promise.all([second, third, first].map(granted))).toEqual([['two'], ['three'], ['one']]);
  });

  it('takes the decision on another instance than served the page', async () => {
    const page = await alpha.ask();
    page.visitor.service = await service.sibling();
    expect((await alpha.answerOf(await page.submit())).decision).toBe(true);
  });
});

describe('a submit', () => {
  it.each([
    ['from another origin', {}, { origin: 'https://evil.example' }, 'consent_decision.cross_site'],
    [
      'from another site',
      {},
      { origin: 'null', 'sec-fetch-site': 'cross-site' },
      'consent_decision.cross_site',
    ],
    ['from a sibling domain', {}, { 'sec-fetch-site': 'same-site' }, 'consent_decision.cross_site'],
    ['without the token', { form_token: [] }, {}, 'consent_decision.cross_site'],
    ['with a wrong token', { form_token: 'x'.repeat(43) }, {}, 'consent_decision.cross_site'],
    ['without the cookie', {}, { cookie: '' }, 'consent_decision.browser'],
    ['with an added scope', { scope: ['read', 'admin'] }, {}, 'consent_decision.scope'],
    ['with a scope in another letter case', { scope: 'READ' }, {}, 'consent_decision.scope'],
    ['without a decision', { decision: [] }, {}, 'consent_decision.malformed'],
    ['with two decisions', { decision: ['deny', 'allow'] }, {}, 'consent_decision.malformed'],
    ['that is not a form', {}, { 'content-type': 'text/plain' }, 'consent_decision.malformed'],
  ])('%s is refused, and loses nothing', async (_, fields, headers, rule) => {
    const { username } = ping.claims();
    const page = await alpha.ask({ username });
    const refused = await page.submit(fields, headers);

    expectRefusal(refused, rule);
    expect(refused.action).toBeUndefined();
    expect(await eventsOf(username)).toEqual([]);
    expect((await alpha.answerOf(await page.submit({}, { origin: service.url }))).decision).toBe(true);
  });

  it("of someone else's form is refused, though the browser has a cookie of its own", async () => {
    const [theirs, mine] = [await alpha.ask(), await alpha.ask()];
    expectRefusal(await mine.visitor.submit(theirs), 'consent_decision.cross_site');
  });

  it('to another realm finds no request', async () => {
    const page = await alpha.ask();
    expectRefusal(
      await page.visitor.submit({ ...page, action: '/realms/named/consent' }),
      'consent_decision.unknown_request',
    );
  });
});
