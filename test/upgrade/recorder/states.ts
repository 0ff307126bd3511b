import { authorizationsAt, newSession, PKCE, REQUEST, visit } from '../../support/authorizations.js';
import { assertionOf, basic } from '../../support/clients.js';
import { clock } from '../../support/clock.js';
import { consentAt, scopes } from '../../support/consent.js';
import { holdPage } from '../support/held-page.js';
import { ENVIRONMENT, KEYS, SECRETS } from './documents.js';
import { ok } from './release.js';

const PAYMENT = [{ type: 'payment', amount: '12.50', creditor: 'Müller & Söhne' }];

/** Saved consents of several kinds, and an event of every type. Returns what the consents that stay were asked with. */
export async function makeHistory(service, ping) {
  const alpha = consentAt(service, ping, 'alpha');
  const saved = {
    lasting: {
      username: "zoë.o'brien-李",
      claims: {
        id_token: { intent_id: { value: 'zahlung-№1', essential: true } },
        userinfo: { email: null },
      },
    },
    expiring: { username: 'brief-user', clientId: 'brief' },
  };
  for (const request of Object.values(saved)) await alpha.save(request);
  await alpha.ask(saved.lasting);

  await alpha.save({ username: 'narrowing' });
  await alpha.decide({ username: 'narrowing', scopes: scopes('write', 'email') }, { decision: 'deny' });
  await alpha.decide({ username: 'paying', authorization_details: PAYMENT });
  for (const username of ['revoked', 'erased']) await alpha.save({ username });
  await ok(service.api('DELETE', '/alpha/consents?subject=revoked'));
  await ok(service.admin('DELETE', '/alpha/subjects/erased'));
  return saved;
}

/** A consent request at each point of its life, with what its holder needs to go on. */
export async function makeConsentRequests(service, ping) {
  const alpha = consentAt(service, ping, 'alpha');
  const jwtFor = (username, rest = {}) => alpha.request({ username, csrf: `csrf-of-${username}`, ...rest });
  async function open(jwt) {
    const page = await alpha.open(jwt);
    return { page, held: { jwt, ...holdPage(page) } };
  }

  const pushed = await jwtFor('pushed');
  const decided = await open(await jwtFor('decided'));
  const headless = { consent_request: await jwtFor('headless'), browser_id: 'browser-1', locales: ['ar'] };
  return {
    pushed: { jwt: pushed, ...(await ok(alpha.push(pushed))) },
    opened: (await open(await jwtFor('opened', { authorization_details: PAYMENT }))).held,
    decided: { ...decided.held, response: (await decided.page.submit()).consentResponse },
    headless: {
      body: headless,
      view: await ok(service.api('POST', '/alpha/consent-requests/open', headless)),
    },
  };
}

/** An authorization at each step, pushed requests, a grant that the server keeps, and an assertion that is used up. */
export async function makeAuthorizations(service) {
  const at = authorizationsAt(service, 'alpha');
  const params = { ...PKCE, state: 'état-1', nonce: 'n-1' };
  const push = async () => {
    const { request_uri } = await ok(at.push({ ...REQUEST, ...params }, basic('app', SECRETS.app)));
    return { client_id: 'app', request_uri };
  };
  async function ask(subject, rest = {}) {
    const session = newSession({ subject });
    const { id, csrf, redirect_to } = await ok(at.start({ ...params, ...rest }, session));
    return { id, csrf, redirect_to, session };
  }

  const answered = await ask('answered');
  const { handoff } = await visit(service, {
    redirect_to: answered.redirect_to.replace(ENVIRONMENT.PUBLIC_URL, ''),
  });
  const issuing = await ask('issuing');
  await ok(at.allow(issuing, issuing.session));

  const spent = await push();
  const session = newSession({ subject: 'finished' });
  const finished = await ok(at.allow(await ok(at.send(spent, session)), session));
  await ok(at.respond(finished));

  const assertion = await assertionOf(
    'signing',
    KEYS.client,
    { exp: clock.seconds() + 240 },
    { alg: 'ES256' },
  );
  await ok(service.api('POST', '/alpha/client-authentication', { params: assertion }));

  return {
    params,
    authorizations: {
      authenticate: await ok(at.start({ ...params, acr_values: 'otp' })),
      consent: await ask('asked'),
      answered: { ...answered, consent_response: handoff.consentResponse },
      delegated: await ask('delegated', { client_id: 'delegating' }),
      issue: { id: issuing.id },
    },
    pushed_requests: { live: await push(), spent },
    grant: finished.grant,
    used_assertion: assertion,
  };
}
