import { decodeJwt } from 'jose';
import { describe, expect, it } from 'vitest';
import { authorizationsAt, clientNamed, membersIn, newSession, visit } from '../../support/authorizations.js';
import {
  ACCESS,
  ACCOUNTS,
  DEBTOR,
  DETAIL_TYPES,
  INTENT,
  OPTIONS,
  PAYMENT,
  startBank,
  withAccounts,
} from '../../support/bank.js';
import { signJwt } from '../../support/clients.js';
import { clock } from '../../support/clock.js';
import { consentAt, detailRows, scopes } from '../../support/consent.js';
import { dump } from '../../support/database.js';
import { sendJson } from '../../support/loopback-server.js';
import { startPing } from '../../support/ping.js';
import { expectRefusal, SHARED_SECRET, startService } from '../../support/service.js';

const [ping, bank] = [await startPing(), await startBank()];
const remote_consent_agent = {
  name: 'other',
  redirect_url: 'https://rcs.example',
  shared_secret: SHARED_SECRET,
  request: { encrypt: false },
};
const clients = [
  clientNamed('app'),
  clientNamed('implied', { implied_consent: true }),
  clientNamed('delegating', { remote_consent_agent }),
];
const service = await startService([
  ping.realm('alpha', { lookup: bank.lookup }, { authorization_details_types: DETAIL_TYPES, clients }),
]);
const [alpha, server] = [consentAt(service, ping, 'alpha'), authorizationsAt(service, 'alpha')];
const eventsOf = async (subject) =>
  (await service.api('GET', `/alpha/consent-events?subject=${subject}`)).json.items;

const authorization_details = [ACCESS, PAYMENT];
const BOTH = { resolved_details: [{ ...PAYMENT, to: 'The bank knows' }], choices: [ACCOUNTS, DEBTOR] };
const asFields = ({ choices = {}, declined_details = [] }) => ({
  ...Object.fromEntries(Object.entries(choices).map(([id, options]) => [`choice.${id}`, options])),
  detail: declined_details.includes(0) ? [] : '0',
});

/** Each takes a person through, and gives the refusal or the details that were granted. */
const ROUTES = {
  async 'the page'(username, picks) {
    const answer = await (await alpha.ask({ username, authorization_details })).submit(asFields(picks));
    return answer.consentResponse ? (await alpha.answerOf(answer)).authorization_details : answer;
  },
  async headless(username, picks) {
    const consent_request = await alpha.request({ username, authorization_details });
    const { id } = (await service.api('POST', '/alpha/consent-requests/open', { consent_request })).json;
    const answer = await service.api('POST', `/alpha/consent-requests/${id}/decision`, {
      decision: true,
      scopes: ['read'],
      ...picks,
    });
    return answer.json.allowed
      ? (await alpha.answerOf({ consentResponse: answer.json.consent_response })).authorization_details
      : answer;
  },
  async '/authorizations, by our page'(subject, picks) {
    const session = newSession({ subject });
    const { json: asked } = await server.start({ authorization_details }, session);
    const { handoff } = await visit(
      service,
      { redirect_to: asked.redirect_to.replace(/^.*?(?=\/realms)/, '') },
      asFields(picks),
    );
    if (!handoff.consentResponse) return handoff;
    return (await server.consent(asked, session, { consent_response: handoff.consentResponse })).json.grant
      .authorization_details;
  },
  async "/authorizations, by the server's page"(subject, picks) {
    const session = newSession({ subject });
    const answer = await server.allow(
      (await server.start({ authorization_details }, session)).json,
      session,
      picks,
    );
    return answer.json.grant?.authorization_details ?? answer;
  },
};

describe.each(Object.entries(ROUTES))('on %s', (route, decide) => {
  it('writes what was chosen into the detail, and records what was asked, shown and chosen', async () => {
    bank.will(BOTH);
    const subject = route.replace(/\W/g, '');
    const granted = [withAccounts('DE01', 'DE02'), PAYMENT];
    expect(await decide(subject, { choices: { accounts: ['a2', 'a1', 'a2'], debtor: ['a2'] } })).toEqual(
      granted,
    );
    expect(bank.questions).toHaveLength(1);

    const [event, ...others] = await eventsOf(subject);
    expect([event, others]).toEqual([
      expect.objectContaining({
        authorization_details,
        granted_authorization_details: granted,
        resolved_details: BOTH.resolved_details,
        choices: { accounts: OPTIONS.slice(0, 2), debtor: [OPTIONS[1]] },
        save_consent: false,
      }),
      [],
    ]);
    expect(event.shown.choices[1].options[2]).toEqual({
      id: 'a3',
      label: 'Joint account',
      selected: false,
      unavailable: 'Needs the other holder',
    });
    expect(
      decodeJwt((await service.api('GET', `/alpha/consent-events/${event.id}/receipt`)).json.receipt).event,
    ).toEqual(event);
  });

  it('leaves an optional detail out, and then needs no choice for it', async () => {
    bank.will(BOTH);
    expect(await decide('declining', { choices: { debtor: ['a1'] }, declined_details: [0] })).toEqual([
      PAYMENT,
    ]);
  });

  it.each([
    [{ debtor: ['a1'] }, 'consent_decision.choice'],
    [{ accounts: ['a1'], debtor: [] }, 'consent_decision.choice'],
    [{ accounts: ['a1', 'forged'], debtor: ['a1'] }, 'consent_decision.option'],
    [{ accounts: ['a3'], debtor: ['a1'] }, 'consent_decision.option'],
    [{ accounts: ['a1'], debtor: ['a1', 'a2'] }, 'consent_decision.option'],
    [{ accounts: ['a1'], debtor: ['a1'], constructor: ['a1'] }, 'consent_decision.option'],
  ])('grants nothing for %j', async (choices, rule) => {
    bank.will(BOTH);
    expectRefusal(await decide('unmade', { choices }), rule);
    expect(await eventsOf('unmade')).toEqual([]);
  });

  it('checks the enriched detail against its schema', async () => {
    bank.will({ choices: [{ ...ACCOUNTS, options: [{ id: 'a1', label: 'Odd', value: { bban: '1' } }] }] });
    expectRefusal(
      await decide('unmade', { choices: { accounts: ['a1'] } }),
      'consent_decision.schema',
      /required/,
    );
  });
});

describe('the page', () => {
  const inputs = ({ html }, selector) =>
    html
      .querySelectorAll(`input${selector}`)
      .map((input) => `${input.getAttribute('name')}=${input.getAttribute('value')}`);

  it('has ids and never values, ticks what the bank suggests, and says why an option is unavailable', async () => {
    const options = [{ ...OPTIONS[0], id: '"><i>', label: '<i>Mine', selected: true }, ...OPTIONS.slice(1)];
    bank.will({ choices: [{ ...ACCOUNTS, id: '__proto__', options }, DEBTOR] });
    const page = await alpha.ask({ authorization_details, scopes: {} });
    expect(inputs(page, '[checked]')).toEqual(['detail=0', 'choice.__proto__="><i>']);
    expect(inputs(page, '[type=radio][disabled]')).toEqual(['choice.debtor=a3']);
    expect([
      page.text.includes('DE0'),
      page.html.querySelector('i'),
      page.shown.includes('Needs the other holder'),
    ]).toEqual([false, null, true]);
    expect(
      (await alpha.answerOf(await page.submit({ 'choice.debtor': 'a1' }))).authorization_details[0],
    ).toEqual(withAccounts('DE01'));
  });

  it('comes again with the message at the choice, and the other ticks as they were', async () => {
    bank.will(BOTH);
    const page = await alpha.ask({ authorization_details, scopes: scopes('read', 'write') });
    const again = await page.submit({ scope: 'write', 'choice.accounts': 'a2' });
    expect(inputs(again, '[checked]')).toEqual(['detail=0', 'choice.accounts=a2', 'scope=write']);
    expect(
      again.html
        .querySelectorAll('fieldset:has([role=alert])')
        .map((set) => set.querySelectorAll('h2, [role=alert]').map(({ text }) => text)),
    ).toEqual([['Pay from', 'Make a choice here to continue.']]);
    expect(await alpha.answerOf(await page.visitor.submit(again, { 'choice.debtor': 'a1' }))).toMatchObject({
      scopes: ['write'],
      authorization_details: [withAccounts('DE02'), PAYMENT],
    });
  });

  it('says so, and goes there, when no option can be chosen', async () => {
    bank.will({ choices: [{ ...DEBTOR, options: OPTIONS.slice(2) }] });
    const again = await (await alpha.ask({ claims: INTENT })).submit();
    expect(again.html.querySelector('fieldset[autofocus] [role=alert]').text).toBe(
      'None of these can be chosen.',
    );
  });

  it('is a denial when the only detail is left out and there is no scope', async () => {
    bank.will({});
    expect(
      (await alpha.decide({ scopes: {}, authorization_details: [ACCESS] }, { detail: [] })).decision,
    ).toBe(false);
  });

  it('needs no choice for a denial', async () => {
    bank.will(BOTH);
    expect(
      (
        await alpha.decide(
          { username: 'denying', authorization_details },
          { decision: 'deny', 'choice.debtor': 'forged' },
        )
      ).decision,
    ).toBe(false);
    const [event] = await eventsOf('denying');
    expect([event.resolved_details, event.choices, event.granted_authorization_details]).toEqual([
      BOTH.resolved_details,
      undefined,
      undefined,
    ]);
  });

  it("does not show the client's value where the choice will replace it", async () => {
    bank.will({ choices: [ACCOUNTS] });
    const page = await alpha.ask({ authorization_details: [withAccounts('THEIRS')] });
    expect(detailRows(page).at(-1)).toEqual(['Access › Accounts', 'Your choice, below']);
    expect(
      (await alpha.answerOf(await page.submit({ 'choice.accounts': 'a1' }))).authorization_details,
    ).toEqual([withAccounts('DE01')]);
  });

  it('returns an empty list when every detail is left out', async () => {
    bank.will({});
    expect(
      (await alpha.decide({ authorization_details: [ACCESS] }, { detail: [] })).authorization_details,
    ).toEqual([]);
  });
});

it.each([[[1]], [[2]], [[-1]]])(
  'does not leave out the details %j, which are not optional',
  async (declined_details) => {
    bank.will({});
    expectRefusal(await ROUTES.headless('unmade', { declined_details }), 'consent_decision.detail');
  },
);

it('is all gone once the person is erased', async () => {
  bank.will({
    resolved_details: [{ ...PAYMENT, to: 'PRIVATE' }],
    choices: [{ ...DEBTOR, options: [{ id: 'PRIVATE', label: 'PRIVATE', value: 'PRIVATE' }] }],
  });
  for (const decide of Object.values(ROUTES)) await decide('leaving', { choices: { debtor: ['PRIVATE'] } });
  await server.start({ authorization_details }, newSession({ subject: 'leaving' }));
  expect(await dump(service.databaseUrl)).toContain('PRIVATE');
  await service.admin('DELETE', '/alpha/subjects/leaving');
  expect(await dump(service.databaseUrl)).not.toContain('PRIVATE');
});

describe('/authorizations', () => {
  it('asks the person whatever is implied, saved or sent along, and keeps the page in the language of the bank', async () => {
    const session = newSession();
    bank.will({ choices: [DEBTOR] });
    for (const params of [{ client_id: 'implied' }, { decision: 'allow', csrf: session.id }]) {
      const { json } = await server.start({ claims: INTENT, ui_locales: 'fr', ...params }, session);
      expect(json).toMatchObject({
        action: 'consent',
        save_consent_enabled: false,
        choices: [{ id: 'debtor' }],
      });
      expect(
        (await service.api('POST', '/alpha/consent-requests/open', { ...membersIn(json), locales: 'de' }))
          .json.language,
      ).toBe('fr');
    }
    expectRefusal(await server.start({ claims: INTENT, prompt: 'none' }, session), 'consent.required');
    expect(bank.questions.map(({ locale }) => locale)).toEqual(['fr', 'fr']);
  });

  it('stays open when the bank does not answer, and when a choice is lacking', async () => {
    const session = newSession();
    const { json: login } = await server.start({ claims: INTENT });
    bank.will((response) => sendJson(response, {}, 500));
    const failed = await server.authenticated(login, session);
    expect(failed.json).toMatchObject({ rule: 'consent_lookup.unavailable', status: 503 });
    bank.will({ choices: [DEBTOR] });
    const { json: asked } = await server.authenticated(login, session);
    expectRefusal(await server.allow(asked, session), 'consent_decision.choice');
    expect((await server.allow(asked, session, { choices: { debtor: ['a1'] } })).json.action).toBe('issue');
  });

  it('makes one call for a login that is reported twice at once', async () => {
    const [session, { json: login }] = [newSession(), await server.start({ claims: INTENT })];
    bank.will((response) => setTimeout(() => sendJson(response, {}), 500));
    await Promise.all([server.authenticated(login, session), server.authenticated(login, session)]);
    expect(bank.questions).toHaveLength(1);
  });

  it("lets no decision of the server's own replace one that was made on our page", async () => {
    const session = newSession();
    const { json: asked } = await server.start({}, session);
    await visit(
      service,
      { redirect_to: asked.redirect_to.replace(/^.*?(?=\/realms)/, '') },
      { decision: 'deny' },
    );
    expectRefusal(await server.allow(asked, session), 'consent_response.required', /already decided/);
  });

  it('takes it for a denial when the only detail is left out and there is no scope', async () => {
    const session = newSession();
    bank.will({});
    const { json } = await server.start({ scope: '', authorization_details: [ACCESS] }, session);
    expectRefusal(await server.allow(json, session, { declined_details: [0] }), 'consent.denied');
  });

  async function fromAgent(returned, requested = [ACCESS]) {
    const session = newSession();
    bank.will({});
    const { json: asked } = await server.start(
      { client_id: 'delegating', authorization_details: requested },
      session,
    );
    const claims = {
      iss: 'other',
      aud: ping.issuer,
      exp: clock.seconds() + 60,
      clientId: 'delegating',
      csrf: asked.csrf,
      decision: true,
      scopes: ['read'],
    };
    expect(bank.questions).toEqual([]);
    return server.consent(asked, session, {
      consent_response: await signJwt({ ...claims, authorization_details: returned }, SHARED_SECRET),
    });
  }

  it.each([
    [undefined, [ACCESS]],
    [[withAccounts('DE09')], [withAccounts('DE09')]],
    [[], undefined],
  ])('grants what another consent service returns: %j', async (returned, granted) => {
    expect((await fromAgent(returned)).json.grant.authorization_details).toEqual(granted);
  });

  it.each([
    [[ACCESS, PAYMENT], [ACCESS]],
    [[PAYMENT], []],
    [[withAccounts('1', '2', '3')], [ACCESS]],
    ['all', [ACCESS]],
  ])('refuses %j from it for %j', async (returned, requested) => {
    expectRefusal(await fromAgent(returned, requested), 'consent_response.authorization_details');
  });
});
