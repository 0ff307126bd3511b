import { expect, it } from 'vitest';
import {
  authorizationsAt,
  clientNamed,
  membersIn,
  newSession,
  REQUEST,
} from '../../support/authorizations.js';
import { basic, ISSUER } from '../../support/clients.js';
import { dump } from '../../support/database.js';
import { unsigned } from '../../support/keys.js';
import { expectRefusal, SHARED_SECRET, startService } from '../../support/service.js';

const remote_consent_agent = {
  name: 'other',
  redirect_url: 'https://rcs.example',
  shared_secret: SHARED_SECRET,
  request: { encrypt: false },
};
const service = await startService([
  {
    id: 'alpha',
    issuer: ISSUER,
    acr_journeys: { otp: 'Otp' },
    clients: [
      clientNamed('app', { client_secret: 's' }),
      clientNamed('implied', { implied_consent: true }),
      clientNamed('delegating', { remote_consent_agent }),
    ],
  },
]);
const alpha = authorizationsAt(service, 'alpha');
const decide = (session, decision, params = {}) =>
  alpha.start({ decision, csrf: session.id, ...params }, session);
const eventsOf = async ({ subject }) =>
  (await service.api('GET', `/alpha/consent-events?subject=${subject}`)).json.items.map(({ type }) => type);

async function withSavedConsent() {
  const session = newSession();
  expect((await decide(session, 'allow', { save_consent: 'on' })).json.grant.scopes).toEqual([
    'openid',
    'read',
  ]);
  return session;
}

it('issues at once for allow, records it, and remembers it only if asked to', async () => {
  const [saved, unsaved] = [await withSavedConsent(), newSession()];
  await decide(unsaved, 'allow');
  expect([(await alpha.start({}, saved)).json.action, (await alpha.start({}, unsaved)).json.action]).toEqual([
    'issue',
    'consent',
  ]);
  expect(await eventsOf(unsaved)).toEqual(['grant']);
});

it.each(['deny', 'Allow', 'no'])(
  'denies for %s although consent is saved, and forgets that',
  async (decision) => {
    const session = await withSavedConsent();
    const denied = await decide(session, decision);
    expectRefusal(denied, 'consent.denied');
    expect(membersIn(denied.json.response)).toMatchObject({ error: 'access_denied', state: 'xyz' });
    expect(await eventsOf(session)).toEqual(['grant', 'denial']);
    expect((await alpha.start({}, session)).json.action).toBe('consent');
  },
);

it.each([{ client_id: 'implied' }, { client_id: 'delegating' }, { acr_values: 'otp' }])(
  'denies with %j too',
  async (params) => {
    expectRefusal(await decide(newSession(), 'deny', params), 'consent.denied');
  },
);

it.each([
  ['allow', 'wrong'],
  ['allow', undefined],
  ['deny', 'wrong'],
])('takes no %s with the csrf %s', async (decision, csrf) => {
  const session = await withSavedConsent();
  expectRefusal(await decide(session, decision, { csrf }), 'consent_response.csrf');
  expect(await eventsOf(session)).toEqual(['grant']);
});

it('lets no allow stand in for a login or for an agent', async () => {
  expect((await decide(newSession(), 'allow', { acr_values: 'otp' })).json.action).toBe('authenticate');
  expect((await decide(newSession(), 'allow', { client_id: 'delegating' })).json.redirect_to).toMatch(
    /^https:\/\/rcs.example/,
  );
});

it('asks after the login when a decision came with no session to check it by', async () => {
  const session = await withSavedConsent();
  const { json } = await alpha.start({ decision: 'deny', csrf: 'of-an-ended-session' });
  expect((await alpha.authenticated(json, session)).json.action).toBe('consent');
});

it('reads it beside a pushed request, and never from what the client wrote', async () => {
  const session = newSession();
  const planted = { decision: 'allow', csrf: session.id };
  const { request_uri } = (await alpha.push({ ...REQUEST, ...planted }, basic('app', 's'))).json;
  expect((await alpha.send({ client_id: 'app', request_uri }, session)).json.action).toBe('consent');
  expect((await alpha.start({ request: unsigned(planted) }, session)).json.action).toBe('consent');
  expect((await alpha.send({ client_id: 'app', request_uri, ...planted }, session)).json.action).toBe(
    'issue',
  );
  expect(await dump(service.databaseUrl)).not.toContain(session.id);
});

it('remembers no transaction', async () => {
  const session = newSession();
  const authorization_details = [{ type: 'payment' }];
  expect(
    (await decide(session, 'allow', { authorization_details, save_consent: 'on' })).json.grant,
  ).toMatchObject({ authorization_details });
  expect((await alpha.start({}, session)).json.action).toBe('consent');
});
