import { describe, expect, it } from 'vitest';
import { connectionsAt } from '../support/connections.js';
import { consentAt } from '../support/consent.js';
import { expectRefusal } from '../support/service.js';
import { FORMATS } from './support/formats.js';
import { browserWith, submit } from './support/held-page.js';
import { standInWith } from './support/stand-in.js';
import { upgrade } from './support/upgrade.js';

describe.each(FORMATS)('consent requests of $name', async (format) => {
  const { consent_requests, realms, events, test_keys } = format.recorded;
  const { pushed, opened, decided, headless } = consent_requests;
  const ping = await standInWith(test_keys);
  // Ping still has the keys that it fetched from the release.
  const claimsOf = async (response) => (await ping.read(response, realms.alpha.jwks)).claims;

  it('gives a retried push the same token, and opens it', async () => {
    const alpha = consentAt(await upgrade(format), ping, 'alpha');
    expect((await alpha.push(pushed.jwt)).json.consent_request_uri).toBe(pushed.consent_request_uri);
    const { consentResponse } = await (await alpha.open(pushed.consent_request_uri)).submit();
    expect(await claimsOf(consentResponse)).toMatchObject({ csrf: 'csrf-of-pushed', decision: true });
  });

  it('takes the form of a page that was open', async () => {
    const { consentResponse } = await submit(await upgrade(format), opened, 'allow');
    expect(await claimsOf(consentResponse)).toMatchObject({
      csrf: 'csrf-of-opened',
      decision: true,
      scopes: ['openid', 'read', 'write'],
      authorization_details: [{ type: 'payment', amount: '12.50', creditor: 'Müller & Söhne' }],
    });
  });

  it('shows an open page again to its own browser, and to no other', async () => {
    const service = await upgrade(format);
    const alpha = consentAt(service, ping, 'alpha');
    expectRefusal(await alpha.open(opened.jwt), 'consent_request.replayed');
    const page = await alpha.open(opened.jwt, browserWith(service, opened));
    for (const text of ['Read your notes', 'Pay €12.50', 'Müller & Söhne', 'Go ahead'])
      expect(page.shown).toContain(text);
  });

  it('answers a decided request with its first response, and records nothing', async () => {
    const service = await upgrade(format);
    expect((await submit(service, decided, 'deny')).consentResponse).toBe(decided.response);
    expect((await service.api('GET', '/alpha/consent-events')).json.items).toHaveLength(events.length);
  });

  it('does not repeat that response once its connection is withdrawn', async () => {
    const service = await upgrade(format);
    await connectionsAt(service, 'alpha').withdraw((await claimsOf(decided.response)).username);
    expectRefusal(await submit(service, decided, 'allow'), 'consent_decision.already_made', /withdrawn/);
  });

  it('shows and decides a request that a front end had opened', async () => {
    const service = await upgrade(format);
    const post = async (path, body) =>
      (await service.api('POST', `/alpha/consent-requests/${path}`, body)).json;
    expect(await post('open', headless.body)).toMatchObject(headless.view);
    const { consent_response } = await post(`${headless.view.id}/decision`, {
      browser_id: headless.body.browser_id,
      decision: true,
      scopes: ['read'],
    });
    expect(await claimsOf(consent_response)).toMatchObject({
      csrf: 'csrf-of-headless',
      scopes: ['openid', 'read'],
    });
  });
});
