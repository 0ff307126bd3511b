import { expect, it } from 'vitest';
import { clock } from '../support/clock.js';
import { consentAt, scopes } from '../support/consent.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, startService } from '../support/service.js';

const ping = await startPing();
const service = await startService([
  ping.realm('alpha', { saved_by: 'service' }, { supported_scopes: ['read|de|Lesen', 'internal|'] }),
  ping.realm('beta'),
]);
const alpha = consentAt(service, ping, 'alpha');

const open = (body) => service.api('POST', '/alpha/consent-requests/open', body);
const openNew = async (claims = {}, rest = {}) =>
  (await open({ consent_request: await alpha.request(claims), ...rest })).json;
const decide = (id, body, realm = 'alpha') =>
  service.api('POST', `/${realm}/consent-requests/${id}/decision`, body);
const answerOf = ({ consent_response }) => alpha.answerOf({ consentResponse: consent_response });

it('gives all that the page shows, in the language asked for', async () => {
  const claims = {
    username: 'demo-user',
    scopes: scopes('openid', 'read', 'internal'),
    claims: { id_token: { openbanking_intent_id: { value: 'PDC-1' } } },
    authorization_details: [{ type: 'photos', actions: ['view_all'] }],
  };
  expect(await openNew(claims, { locales: ['ja', 'de'] })).toEqual({
    allowed: true,
    id: expect.any(String),
    expires_at: expect.any(String),
    language: 'de',
    direction: 'ltr',
    service_name: null,
    subject: 'demo-user',
    client: { id: 'myClient', name: 'My Client', description: 'Keeps your notes' },
    scopes: [
      { name: 'openid', description: 'Ihre Identität bestätigen', required: true },
      { name: 'read', description: 'Lesen', required: false },
    ],
    hidden_scopes: ['internal'],
    claims: [
      {
        name: 'openbanking_intent_id',
        description: 'Die Open-Banking-Referenz dieser Anfrage',
        fields: [{ path: '', label: '', values: [{ text: 'PDC-1', sent: 'PDC-1' }] }],
      },
    ],
    authorization_details: [
      {
        type: 'photos',
        title: 'Photos',
        summary: null,
        fields: [{ path: 'actions', label: 'Aktionen', values: [{ text: 'View all', sent: 'view_all' }] }],
      },
    ],
    save_consent_enabled: false,
    links: [],
    texts: expect.objectContaining({ heading: 'My Client bittet um Ihre Zustimmung', allow: 'Erlauben' }),
  });
});

it("prefers the client's ui_locales, as the page does", async () => {
  expect((await openNew({}, { locales: 'es fr' })).language).toBe('es');
  expect(
    (await openNew({ consentApprovalRedirectUri: ping.approvalUri('&ui_locales=fr') }, { locales: 'es' }))
      .language,
  ).toBe('fr');
});

it('decides a pushed request once, by the rules of the page', async () => {
  const pushed = await alpha.push(
    await alpha.request({ username: 'once', scopes: scopes('openid', 'internal', 'read', 'write') }),
  );
  const { id } = (await open(pushed.json)).json;
  expectRefusal(await decide(id, { decision: true, scopes: ['admin'] }), 'consent_decision.scope');

  const first = (await decide(id, { decision: true, scopes: ['write'] })).json;
  expect(first).toEqual({ allowed: true, post_to: ping.approvalUri(), consent_response: expect.any(String) });
  expect((await answerOf(first)).scopes).toEqual(['openid', 'internal', 'write']);
  expect((await decide(id, { decision: false })).json).toEqual(first);
  expect((await open(pushed.json)).json).toMatchObject(first);
  expect((await service.api('GET', '/alpha/consent-events?subject=once')).json.items).toHaveLength(1);
});

it('denies', async () => {
  const { id } = await openNew();
  expect(await answerOf((await decide(id, { decision: false })).json)).toMatchObject({
    decision: false,
    scopes: [],
  });
});

it('answers at once when a saved consent covers the request', async () => {
  const first = await openNew({ username: 'returning' });
  expect(first).not.toHaveProperty('consent_response');
  await decide(first.id, { decision: true, scopes: ['read', 'write'], save_consent: true });
  expect((await answerOf(await openNew({ username: 'returning' }))).scopes).toEqual([
    'openid',
    'read',
    'write',
  ]);
});

it('refuses invalid details with the signed error to post, which no decision can overturn', async () => {
  const opened = await open({ consent_request: await alpha.request({ authorization_details: [{}] }) });
  expectRefusal(opened, 'authorization_details.malformed');
  expect((await answerOf(opened.json)).error).toBe('invalid_authorization_details');
  expect((await decide(opened.json.id, { decision: true })).json).toMatchObject({
    allowed: false,
    consent_response: opened.json.consent_response,
  });
});

it('explains a refusal with its rule and detail', async () => {
  expect(await openNew({ aud: 'other' })).toEqual({
    allowed: false,
    status: 400,
    error: 'invalid_request',
    error_description: 'The consent request is not valid',
    rule: 'consent_request.audience',
    detail: 'aud is "other"; expected "rcs" (consent.name)',
  });
  expectRefusal(await open({}), 'consent_request.parameter');
});

it('keeps a request to the channel and the browser that opened it', async () => {
  const [onPage, headless] = [await alpha.request(), await alpha.request()];
  const page = await alpha.open(onPage);
  expectRefusal(await open({ consent_request: onPage }), 'consent_request.replayed');
  const pageId = page.html.querySelector('[name=request_id]').getAttribute('value');
  expectRefusal(await decide(pageId, { decision: true }), 'consent_decision.browser');

  const { id } = (await open({ consent_request: headless, browser_id: 'one' })).json;
  expectRefusal(await alpha.open(headless), 'consent_request.replayed');
  expectRefusal(await open({ consent_request: headless, browser_id: 'two' }), 'consent_request.replayed');
  expectRefusal(await decide(id, { decision: true, browser_id: 'two' }), 'consent_decision.browser');
  expect((await decide(id, { decision: true, browser_id: 'one' })).json.allowed).toBe(true);
});

it('finds no request in another realm, under a made-up id, or too late', async () => {
  const { id } = await openNew();
  expectRefusal(await decide(id, { decision: true }, 'beta'), 'consent_decision.unknown_request');
  expectRefusal(await decide('%00', { decision: true }), 'consent_decision.unknown_request');
  clock.advance(901);
  expectRefusal(await decide(id, { decision: true }), 'consent_request.page_expired');
});

it('takes nothing but a boolean for a decision', async () => {
  const { id } = await openNew();
  const { status, json } = await decide(id, { decision: 'false', scopes: 'read', remember: true });
  expect([status, json.errors]).toEqual([
    400,
    ['remember is not a known key', 'decision must be true or false', 'scopes must be a list'],
  ]);
});

it("reads an empty browser_id as absent, which is not another browser's", async () => {
  const [unbound, bound] = [await openNew({}, { browser_id: '' }), await openNew({}, { browser_id: 'one' })];
  expect((await decide(unbound.id, { decision: true, browser_id: '' })).json.allowed).toBe(true);
  expectRefusal(await decide(bound.id, { decision: true, browser_id: '' }), 'consent_decision.browser');
});
