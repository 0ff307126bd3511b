import { expect, it } from 'vitest';
import { newSubject, startRealms } from '../../support/bank-realm.js';
import { newSession } from '../../support/authorizations.js';
import { ACCESS, ACCOUNTS, DEBTOR, INTENT, OPTIONS } from '../../support/bank.js';
import { expectRefusal } from '../../support/service.js';

const { service, bank, alpha, server } = await startRealms();
const buttonsOf = (page) =>
  page.html.querySelectorAll('button').map((button) => [button.getAttribute('value'), button.text]);

it.each([[[]], [null], [undefined]])(
  'tells a person who has the options %j, and lets them go back with a denial',
  async (options) => {
    const username = newSubject();
    await alpha.save({ username });
    bank.will({ choices: [{ ...DEBTOR, options }] });
    const page = await alpha.ask({ username, claims: INTENT });
    expect([page.status, page.shown]).toEqual([
      200,
      expect.stringMatching(/Pay from\s+You have nothing to choose from/),
    ]);
    expect(buttonsOf(page)).toEqual([['deny', 'Go back to My Client']]);

    expectRefusal(await page.submit(), 'consent_decision.choice');
    expect(await alpha.answerOf(await page.submit({ decision: 'deny' }))).toMatchObject({
      decision: false,
      scopes: [],
    });
    const { json: saved } = await service.api('GET', `/alpha/consents?subject=${username}`);
    expect(saved.items).toMatchObject([{ scopes: ['openid', 'read', 'write'] }]);
  },
);

it('lets the rest be allowed if the choice is for a detail that can be left out', async () => {
  bank.will({ choices: [{ ...ACCOUNTS, options: [] }] });
  const page = await alpha.ask({ authorization_details: [ACCESS] });
  expect(buttonsOf(page).map(([value]) => value)).toEqual(['deny', 'allow']);
  expectRefusal(await page.submit({ detail: '0' }), 'consent_decision.choice');
  // It is unticked at first.
  expect(await alpha.answerOf(await page.submit())).toMatchObject({
    decision: true,
    authorization_details: [],
  });
});

it("gives a server's own page the choice and its words", async () => {
  bank.will({ choices: [{ ...DEBTOR, options: [] }] });
  const session = newSession();
  const { json: action } = await server.start({ authorization_details: [ACCESS] }, session);
  expect(action).toMatchObject({
    choices: [{ id: 'debtor', options: [] }],
    texts: { choice_empty: expect.any(String), refusal_back: 'Go back to The App' },
  });
  expectRefusal(await server.allow(action, session), 'consent_decision.choice');
  expectRefusal(await server.allow(action, session, { decision: 'deny' }), 'consent.denied');
});

it.each(['', null])('reads %j as a text that is absent', async (empty) => {
  const option = { ...OPTIONS[1], description: empty, unavailable: empty, selected: null, value: null };
  bank.will({
    refusal: empty,
    resolved_details: null,
    choices: [{ ...DEBTOR, detail: null, path: empty, options: [option] }],
  });
  const page = await alpha.ask({ claims: INTENT });
  expect(await alpha.answerOf(await page.submit({ 'choice.debtor': 'a2' }))).toMatchObject({
    decision: true,
  });
});

it('reads the zero values of a choice and an option as absent, and no others', async () => {
  const ask = (choice, option) => {
    bank.will({ choices: [{ ...DEBTOR, ...choice, options: [{ ...OPTIONS[1], ...option }] }] });
    return alpha.ask({ claims: INTENT });
  };
  const page = await ask({ detail: 0, path: '' }, { unavailable: false });
  expect((await alpha.answerOf(await page.submit({ 'choice.debtor': 'a2' }))).decision).toBe(true);
  expectRefusal(await ask({ detail: 1, path: '' }), 'consent_lookup.invalid', /path/);
  expectRefusal(await ask({ detail: 0, path: null }), 'consent_lookup.invalid', /go together/);
  expectRefusal(await ask({}, { unavailable: true }), 'consent_lookup.invalid', /unavailable/);
});
