import { describe, expect, it } from 'vitest';
import { clock } from '../support/clock.js';
import { connectionsAt } from '../support/connections.js';
import { consentAt, Visitor } from '../support/consent.js';
import { sendJson, serve } from '../support/loopback-server.js';
import { expectRefusal } from '../support/service.js';
import { confidential, newSubject, startRealms } from '../support/bank-realm.js';

const { ping, service, alpha, connections } = await startRealms();

it.each([
  ['the connection is withdrawn', (username) => connections.withdraw(username)],
  ['the client is deleted', () => service.admin('DELETE', '/alpha/clients/brief')],
])("does not repeat Ping's response once %s", async (_, takeBack) => {
  await service.admin('PUT', '/alpha/clients/brief', confidential('brief'));
  const username = newSubject();
  const page = await alpha.ask({ username, clientId: 'brief' });
  const { consentResponse } = await page.submit();
  await service.api('DELETE', `/alpha/consents?subject=${username}`);
  expect((await page.reload()).consentResponse).toBe(consentResponse);

  await takeBack(username);
  expectRefusal(await page.reload(), 'consent_decision.already_made');
  expectRefusal(await page.submit(), 'consent_decision.already_made');
});

it("does not give Ping's response to a second submit that was under way during the withdrawal", async () => {
  let onKeysAsked = (send) => send();
  const jwks_uri = await serve((_, response) => onKeysAsked(() => sendJson(response, ping.jwks)));
  await service.admin('PUT', '/slow', ping.realm('slow', { jwks_uri }));
  const username = newSubject();
  const page = await consentAt(service, ping, 'slow').ask({ username });

  // A new instance finds the request undecided, then has to wait for the key that it encrypts a response to.
  const keysAsked = new Promise((resolve) => (onKeysAsked = resolve));
  const { cookies } = page.visitor;
  const late = Object.assign(new Visitor(await service.sibling()), { cookies }).submit(page);
  const sendKeys = await keysAsked;
  expect((await page.submit()).consentResponse).toBeDefined();
  await connectionsAt(service, 'slow').withdraw(username);
  sendKeys();
  expectRefusal(await late, 'consent_decision.already_made', /withdrawn/);
});

it.each([
  ['a denial', {}, (page) => page.submit({ decision: 'deny' })],
  ['an error', { authorization_details: [{ type: 'unknown' }] }, (page) => page],
])('repeats %s after a withdrawal, since it granted nothing', async (_, claims, answer) => {
  const username = newSubject();
  const page = await alpha.ask({ username, ...claims });
  const { consentResponse } = await answer(page);
  await connections.withdraw(username);
  expect(await page.reload()).toMatchObject({ status: 200, consentResponse });
});

// A slow transaction, like a fast clock, commits in another order than the times say.
describe.each([
  [
    'the person',
    async (username) => {
      const page = await alpha.ask({ username });
      return { ...page, ...(await page.submit()) };
    },
  ],
  [
    'a saved consent',
    async (username) => {
      await alpha.save({ username });
      const page = await alpha.ask({ username });
      expect(page.asks).toBe(false);
      return page;
    },
  ],
])('a grant by %s', (_, grant) => {
  async function aheadOfTime(work) {
    clock.advance(20);
    return work().finally(() => clock.advance(-20));
  }

  it('is not repeated after a withdrawal that bears an earlier time, even once it is granted anew', async () => {
    const username = newSubject();
    const page = await aheadOfTime(() => grant(username));
    await connections.withdraw(username);
    expectRefusal(await page.reload(), 'consent_decision.already_made', /withdrawn/);
    await grant(username);
    expectRefusal(await page.reload(), 'consent_decision.already_made', /withdrawn/);
  });

  it('is repeated if it came after a withdrawal that bears a later time', async () => {
    const username = newSubject();
    await aheadOfTime(() => connections.withdraw(username));
    const { consentResponse, reload } = await grant(username);
    expect(await reload()).toMatchObject({ status: 200, consentResponse });
  });
});
