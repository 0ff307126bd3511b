import { describe, expect, it, vi } from 'vitest';
import { newSession } from '../../support/authorizations.js';
import { ACCESS, ACCOUNTS, withAccounts } from '../../support/bank.js';
import { dump } from '../../support/database.js';
import { DAY, newReference, newSubject, startGrantsRealm } from '../../support/grants-realm.js';
import { sendJson } from '../../support/loopback-server.js';
import { expectRefusal } from '../../support/service.js';

const { service, bank, alpha, server, api, grants, connections } = await startGrantsRealm(
  { grant_lifetime_seconds: 90 * DAY },
  { confirm: true },
);
const confirmations = () => bank.questions.filter(({ type }) => type === 'consent.confirm');

/** The bank offers accounts under a new reference, and answers confirmations with each of these in turn. */
function bankConfirms(...answers) {
  const grant = { reference: newReference() };
  bank.will((response) => {
    if (bank.questions.at(-1).type === 'consent.lookup')
      return sendJson(response, { grant, choices: [ACCOUNTS] });
    const answer = answers.shift();
    return typeof answer === 'function' ? answer(response) : sendJson(response, answer);
  });
  return grant.reference;
}

const authorization_details = [ACCESS];
const choices = { accounts: ['a2'] };
const TICKED = { 'choice.accounts': 'a2' };

/** Each opens a request, and gives a function that tries to allow it. That gives the answer, and whether it granted. */
const ROUTES = {
  async 'the page'(username) {
    const page = await alpha.ask({ username, authorization_details });
    return () => page.submit(TICKED);
  },
  async headless(username) {
    const { id } = await api('POST', '/consent-requests/open', {
      consent_request: await alpha.request({ username, authorization_details }),
    });
    return () => service.api('POST', `/alpha/consent-requests/${id}/decision`, { decision: true, choices });
  },
  async '/authorizations, by our page'(subject) {
    const session = newSession({ subject });
    const { json: asked } = await server.start({ authorization_details }, session);
    const page = await alpha.open(new URL(asked.redirect_to).searchParams.get('consent_request_uri'));
    return async () => {
      const answer = await page.submit(TICKED);
      return answer.consentResponse
        ? server.consent(asked, session, { consent_response: answer.consentResponse })
        : answer;
    };
  },
  async "/authorizations, by the server's page"(subject) {
    const session = newSession({ subject });
    const { json: asked } = await server.start({ authorization_details }, session);
    return () => server.allow(asked, session, { choices });
  },
};

describe.each(Object.entries(ROUTES))('the bank confirms an Allow on %s', (_, open) => {
  it('and is told the grant as it is then stored', async () => {
    const subject = newSubject();
    bankConfirms({});
    await (
      await open(subject)
    )();
    const [grant] = await grants({ subject });
    expect(confirmations()).toEqual([
      {
        type: 'consent.confirm',
        realm: 'alpha',
        subject,
        client_id: grant.client_id,
        grant: { ...grant, connection_id: null },
      },
    ]);
    expect(grant.authorization_details).toEqual([withAccounts('DE02')]);
  });

  it('unless the connection is withdrawn meanwhile', async () => {
    const subject = newSubject();
    bankConfirms((response) => connections.withdraw(subject).then(() => sendJson(response, {})));
    expectRefusal(await (await open(subject))(), 'consent.withdrawn');
    expect(await grants({ subject })).toEqual([]);
  });

  it('or nothing is granted, and the person can try again under the same id', async () => {
    const subject = newSubject();
    bankConfirms(
      { refusal: 'Not enough <b>funds</b>.' },
      (response) => response.writeHead(500).end(),
      { ok: true },
      {},
    );
    const allow = await open(subject);

    const refused = await allow();
    expectRefusal(refused, 'consent_decision.refused');
    expect(refused.json?.refusal ?? refused.html.querySelector('[role=alert]').text).toBe(
      'Not enough <b>funds</b>.',
    );
    expect(JSON.stringify(service.logs)).not.toContain('funds');
    expectRefusal(await allow(), 'consent_lookup.unavailable');
    expectRefusal(await allow(), 'consent_lookup.invalid');
    expect([await grants({ subject }), await connections.events(subject)]).toEqual([[], []]);

    await allow();
    const [{ id }] = await grants({ subject });
    expect(confirmations().map(({ grant }) => grant.id)).toEqual([id, id, id, id]);
  });
});

it('keeps what the person chose on the page when the bank does not answer', async () => {
  bankConfirms((response) => response.destroy());
  const again = await (await alpha.ask({ authorization_details })).submit(TICKED);
  expect([again.status, again.shown]).toEqual([503, expect.stringContaining('nothing has been allowed')]);
  expect(
    again.html.querySelectorAll('[name="choice.accounts"][checked]').map((box) => box.getAttribute('value')),
  ).toEqual(['a2']);
});

it('is not asked about a denial, a repeat, or a request that needed no lookup', async () => {
  bankConfirms({});
  await alpha.decide({ authorization_details }, { decision: 'deny' });
  await alpha.decide();
  const page = await alpha.ask({ authorization_details });
  await page.submit(TICKED);
  await page.submit(TICKED);
  expect(confirmations()).toHaveLength(1);
});

it('is waited for with no transaction open, and an erasure meanwhile wins', async () => {
  const username = newSubject();
  const waiting = [];
  bankConfirms((response) => waiting.push(response));
  const answer = (await alpha.ask({ username, authorization_details })).submit(TICKED);
  await vi.waitUntil(() => waiting.length > 0, 10_000);
  await vi.waitFor(async () =>
    expect(
      await service.sql(
        `SELECT FROM pg_stat_activity WHERE datname = current_database() AND state LIKE 'idle in%'`,
      ),
    ).toEqual([]),
  );

  await service.admin('DELETE', `/alpha/subjects/${username}`);
  sendJson(waiting[0], {});
  expectRefusal(await answer, 'consent_decision.unknown_request');
  expect(await dump(service.databaseUrl)).not.toContain(username);
});
