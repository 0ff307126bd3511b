import { CompactEncrypt, decodeJwt } from 'jose';
import { createPublicKey } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import {
  authorizationsAt,
  clientNamed,
  membersIn,
  newSession,
  REQUEST,
  visit,
} from '../support/authorizations.js';
import { basic, ISSUER, signJwt } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { consentAt } from '../support/consent.js';
import { dump } from '../support/database.js';
import { keyPair } from '../support/keys.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const ERROR_URI = 'https://bank.example/errors?kind=details';
const key = keyPair('RSA', { use: 'sig' });
const agent = {
  name: 'other',
  redirect_url: 'https://rcs.example/ask',
  jwks: { keys: [key.jwk] },
  shared_secret: SHARED_SECRET,
  request: { encrypt: false, lifetime_seconds: 45 },
  response: { signing_alg: 'PS256', require_encrypted: true },
};

const ping = await startPing();
const service = await startService([
  {
    id: 'delegating',
    issuer: ISSUER,
    remote_consent_agent: agent,
    clients: [clientNamed('app'), clientNamed('own', { remote_consent_agent: false })],
  },
  ping.realm(
    'alpha',
    { error_uri: ERROR_URI, session_properties: ['branch', 'absent'] },
    {
      authorization_details_types: { payment: {} },
      clients: [clientNamed('app', { client_secret: SHARED_SECRET })],
    },
  ),
  ping.realm('plain'),
]);
const delegating = authorizationsAt(service, 'delegating');

describe('an agent', () => {
  const requestIn = ({ redirect_to }) => decodeJwt(membersIn({ redirect_to }).consent_request);

  it('gets requests that live for request.lifetime_seconds', async () => {
    const { iat, exp } = requestIn((await delegating.start({}, newSession())).json);
    expect(exp - iat).toBe(45);
  });

  it('must answer as its response settings say', async () => {
    const session = newSession();
    const { json: asked } = await delegating.start({}, session);
    const claims = {
      iss: 'other',
      aud: ISSUER,
      exp: clock.seconds() + 60,
      clientId: 'app',
      csrf: asked.csrf,
      decision: true,
      scopes: ['read'],
    };
    const jwk = (await service.fetch('/realms/delegating/jwks')).json.keys.find(({ use }) => use === 'enc');
    const sealed = async (jwt) =>
      new CompactEncrypt(Buffer.from(await jwt))
        .setProtectedHeader({ alg: 'RSA-OAEP-256', enc: 'A128GCM' })
        .encrypt(createPublicKey({ key: jwk, format: 'jwk' }));
    const send = async (response) => delegating.consent(asked, session, { consent_response: await response });

    expectRefusal(await send(signJwt(claims, key)), 'consent_response.encryption_required');
    expectRefusal(
      await send(sealed(signJwt(claims, SHARED_SECRET))),
      'consent_response.algorithm',
      /signing_alg is PS256/,
    );
    expect((await send(sealed(signJwt(claims, key)))).json.action).toBe('issue');
  });

  it('is declined by a client with remote_consent_agent: false', async () => {
    const session = newSession();
    const { json: asked } = await delegating.start({ client_id: 'own' }, session);
    const { handoff } = await visit(service, {
      redirect_to: asked.redirect_to.replace(/^.*?(?=\/realms)/, ''),
    });
    expect(
      (await delegating.consent(asked, session, { consent_response: handoff.consentResponse })).json.action,
    ).toBe('issue');
    expect((await service.admin('GET', '/delegating/clients/own')).json.remote_consent_agent).toBe(false);
  });

  it.each([true, 0, 'none', []])('cannot be %j', async (remote_consent_agent) => {
    const { json } = await service.admin('PUT', '/delegating/clients/odd', { remote_consent_agent });
    expect(json.errors).toEqual(['remote_consent_agent must be an object']);
  });
});

it('neither offers, keeps nor reuses a saved consent with save_consent_enabled: false', async () => {
  const put = (save_consent_enabled) =>
    service.admin('PUT', '/forgetful', {
      issuer: ISSUER,
      save_consent_enabled,
      clients: [clientNamed('app')],
    });
  const realm = authorizationsAt(service, 'forgetful');
  const [earlier, meanwhile] = [newSession(), newSession()];
  await put(true);
  await realm.allow((await realm.start({}, earlier)).json, earlier, { save_consent: 'on' });
  const open = (await realm.start({}, meanwhile)).json;

  await put(false);
  expect((await realm.start({}, earlier)).json).toMatchObject({
    action: 'consent',
    save_consent_enabled: false,
  });
  expect((await realm.allow(open, meanwhile, { save_consent: 'on' })).json.action).toBe('issue');
  expect((await service.api('GET', `/forgetful/consents?subject=${meanwhile.subject}`)).json.items).toEqual(
    [],
  );
});

it('sends error_uri with invalid details on every route, and with no other error', async () => {
  const authorization_details = [{ type: 'unknown' }];
  const [consent, alpha] = [consentAt(service, ping, 'alpha'), authorizationsAt(service, 'alpha')];
  const form = { ...REQUEST, authorization_details: JSON.stringify(authorization_details) };
  for (const answer of [
    await consent.answerOf(await consent.ask({ authorization_details })),
    membersIn((await alpha.start({ authorization_details })).json.response),
    (await alpha.push(form, basic('app', SHARED_SECRET))).json,
  ])
    expect(answer).toMatchObject({ error: 'invalid_authorization_details', error_uri: ERROR_URI });
  expect(membersIn((await alpha.start({ scope: 'other' })).json.response)).not.toHaveProperty('error_uri');
});

describe('session_properties', () => {
  const properties = { branch: 'north', token: 'not-for-front-ends' };
  const open = async (realm, body) =>
    (await service.api('POST', `/${realm}/consent-requests/open`, body)).json;
  const fromPing = async (realm) =>
    open(realm, {
      consent_request: await consentAt(service, ping, realm).request({
        resourceOwnerSessionProperties: properties,
      }),
    });

  it('are those that a front end gets, and the others are not stored', async () => {
    expect((await fromPing('alpha')).session_properties).toEqual({ branch: 'north' });
    expect(await fromPing('plain')).not.toHaveProperty('session_properties');
    const { json } = await authorizationsAt(service, 'alpha').start({}, newSession({ properties }));
    expect((await open('alpha', membersIn(json))).session_properties).toEqual({ branch: 'north' });
    expect(await dump(service.databaseUrl)).not.toContain(properties.token);
  });
});
