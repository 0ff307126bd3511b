import { jwtVerify } from 'jose';
import { describe, expect, it } from 'vitest';
import {
  authorizationsAt,
  CALLBACK,
  membersIn,
  newSession,
  VERIFIER,
  visit,
} from '../support/authorizations.js';
import { basic, signJwt } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { expectRefusal } from '../support/service.js';
import { FORMATS } from './support/formats.js';
import { upgrade } from './support/upgrade.js';

describe.each(FORMATS)('authorizations of $name', (format) => {
  const { authorizations, pushed_requests, params, grant, used_assertion, environment, test_secrets } =
    format.recorded;
  const { authenticate, consent, answered, delegated, issue } = authorizations;
  const upgraded = async () => authorizationsAt(await upgrade(format), 'alpha');
  const issuedTo = ({ subject }, rest = {}) => ({
    action: 'issue',
    grant: { ...params, subject, scopes: ['openid', 'read'], redirect_uri: CALLBACK, ...rest },
  });

  it('goes on from a login', async () => {
    const at = await upgraded();
    const session = newSession({ journeys: ['Otp'] });
    const { json } = await at.authenticated(authenticate, session);
    expect((await at.allow(json, session)).json).toMatchObject(issuedTo(session, { acr: 'otp' }));
  });

  it('goes on from a redirect to the consent page, for the session that was asked alone', async () => {
    const service = await upgrade(format);
    const at = authorizationsAt(service, 'alpha');
    const { handoff } = await visit(service, {
      redirect_to: consent.redirect_to.replace(environment.PUBLIC_URL, ''),
    });
    const relay = (session) => at.consent(consent, session, { consent_response: handoff.consentResponse });
    expect((await relay({ ...consent.session, id: 'another' })).json.action).toBe('error');
    expect((await relay(consent.session)).json).toMatchObject(issuedTo(consent.session));
  });

  it("goes on from the server's own consent page", async () => {
    const at = await upgraded();
    expect((await at.allow(consent, consent.session)).json).toMatchObject(issuedTo(consent.session));
  });

  it('accepts a consent response that the release made', async () => {
    const { session, consent_response } = answered;
    const at = await upgraded();
    expect((await at.consent(answered, session, { consent_response })).json).toMatchObject(issuedTo(session));
  });

  it('accepts the response of another consent service that the release had asked', async () => {
    const at = await upgraded();
    const { payload } = await jwtVerify(
      membersIn(delegated).consent_request,
      Buffer.from(test_secrets.agent),
      {
        currentDate: clock.now(),
      },
    );
    const claims = { ...payload, iss: payload.aud, aud: payload.iss, decision: true, scopes: ['read'] };
    const consent_response = await signJwt(claims, test_secrets.agent);
    expect((await at.consent(delegated, delegated.session, { consent_response })).json).toMatchObject(
      issuedTo(delegated.session, { client_id: 'delegating', scopes: ['read'] }),
    );
  });

  it('responds, once, with what the server was told to mint', async () => {
    const at = await upgraded();
    expect(membersIn((await at.respond(issue)).json)).toMatchObject({
      code: 'the-code',
      state: params.state,
    });
    expect((await at.respond(issue)).json.action).toBe('error');
  });

  it('starts from a live pushed request, and not from a spent one', async () => {
    const at = await upgraded();
    const session = newSession();
    const { json } = await at.send(pushed_requests.live, session);
    expect((await at.allow(json, session)).json).toMatchObject(issuedTo(session));
    expectRefusal(await at.send(pushed_requests.spent, session), 'request_uri.used');
  });

  it('refuses an assertion that the release had accepted', async () => {
    const service = await upgrade(format);
    expectRefusal(
      await service.api('POST', '/alpha/client-authentication', { params: used_assertion }),
      'client_assertion.replayed',
    );
  });

  it('redeems a grant that the server stored, with its verifier alone', async () => {
    const service = await upgrade(format);
    const redeem = async (code_verifier) => {
      const params = {
        grant_type: 'authorization_code',
        code: 'the-code',
        redirect_uri: CALLBACK,
        code_verifier,
      };
      const authorization = basic('app', test_secrets.app);
      return (await service.api('POST', '/alpha/token-requests/evaluate', { params, authorization, grant }))
        .json;
    };
    expect(await redeem(VERIFIER)).toMatchObject({ allowed: true, scopes: grant.scopes });
    expect(await redeem(`${VERIFIER}x`)).toMatchObject({ allowed: false, error: 'invalid_grant' });
  });
});
