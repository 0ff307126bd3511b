import { decodeJwt } from 'jose';
import { describe, expect, it } from 'vitest';
import { clientNamed, membersIn, newSession, visit } from '../../support/authorizations.js';
import { ACCESS, ACCOUNTS, INTENT, withAccounts } from '../../support/bank.js';
import { signJwt } from '../../support/clients.js';
import { consentAt } from '../../support/consent.js';
import { newReference, newSubject, startGrantsRealm } from '../../support/grants-realm.js';
import { expectRefusal, SHARED_SECRET } from '../../support/service.js';

const { ping, service, bank, alpha, server, connections, grants, check, refresh } = await startGrantsRealm();
const transfer = (id) => ({ authorization_details: [{ type: 'transfer', id }] });
const buttonsOf = (page) =>
  page.html.querySelectorAll('button').map((button) => button.getAttribute('value'));

describe('a one-time reference', () => {
  it('is granted once, also after a withdrawal and an erasure', async () => {
    const [username, reference] = [newSubject(), newReference()];
    await alpha.save({ username });
    await alpha.decide({ username, ...transfer(reference) });
    const expectRefused = async () => {
      const page = await alpha.ask({ username, ...transfer(reference) });
      expect([page.shown, buttonsOf(page)]).toEqual([
        expect.stringContaining('already been approved'),
        ['deny'],
      ]);
      expectRefusal(await page.submit(), 'consent_decision.refused');
      expect((await alpha.answerOf(await page.submit({ decision: 'deny' }))).decision).toBe(false);
    };
    await expectRefused();
    expect((await alpha.ask({ username })).asks, 'going back leaves the saved consent').toBe(false);
    await connections.withdraw(username);
    await expectRefused();
    await service.admin('DELETE', `/alpha/subjects/${username}`);
    await expectRefused();
    expect((await alpha.decide({ username, clientId: 'another', ...transfer(reference) })).decision).toBe(
      true,
    );
  });

  it('is granted once when six tabs race on two instances, and the others can go back', async () => {
    const other = consentAt(await service.sibling(), ping, 'alpha');
    const [username, reference] = [newSubject(), newReference()];
    bank.will({ grant: { reference, one_time: true } });
    const tabs = await Promise.all(
      [0, 1, 2, 3, 4, 5].map((tab) => (tab % 2 ? alpha : other).ask({ username, claims: INTENT })),
    );
    const answers = await Promise.all(tabs.map((tab) => tab.submit()));

    expect(await grants({ reference })).toMatchObject([{ status: 'active', one_time: true }]);
    const refused = answers.filter(({ consentResponse }) => !consentResponse);
    expect(refused).toHaveLength(5);
    for (const page of refused) {
      expectRefusal(page, 'consent.reference_used');
      expect([page.shown, buttonsOf(page)]).toEqual([
        expect.stringContaining('already been approved'),
        ['deny'],
      ]);
    }
  });

  it('has a tab that was open say so on a reload, and lets a double click through', async () => {
    const request = { username: newSubject(), ...transfer(newReference()) };
    const [first, second] = [await alpha.ask(request), await alpha.ask(request)];
    const [once, twice] = await Promise.all([first.submit(), first.submit()]);
    expect([once.consentResponse, twice.consentResponse]).toEqual([expect.any(String), once.consentResponse]);
    expect(buttonsOf(await second.reload())).toEqual(['deny']);
  });

  it('tells a tab that lost why, each time that it is submitted', async () => {
    const request = { username: newSubject(), ...transfer(newReference()) };
    const [first, second] = [await alpha.ask(request), await alpha.ask(request)];
    await first.submit();
    for (const rule of ['consent.reference_used', 'consent_decision.refused']) {
      const page = await second.submit();
      expectRefusal(page, rule);
      expect([page.shown, buttonsOf(page)]).toEqual([
        expect.stringContaining('already been approved'),
        ['deny'],
      ]);
    }
  });

  it('holds for /authorizations, where the decision is recorded when it is relayed', async () => {
    const [session, params] = [newSession(), transfer(newReference())];
    const asked = [(await server.start(params, session)).json, (await server.start(params, session)).json];
    const pages = [await visit(service, asked[0]), await visit(service, asked[1])];
    const relay = (index) =>
      server.consent(asked[index], session, { consent_response: pages[index].handoff.consentResponse });
    expect((await relay(0)).json.action).toBe('issue');
    const late = await relay(1);
    expectRefusal(late, 'consent.reference_used');
    expect(membersIn(late.json.response).error).toBe('access_denied');
    expect((await server.start(params, session)).json).toMatchObject({
      action: 'consent',
      refusal: expect.stringContaining('already been'),
    });
  });

  it("cannot hide behind the bank's reference for something else", async () => {
    bank.will({ grant: { reference: newReference() } });
    const page = await alpha.ask({ claims: INTENT, ...transfer(newReference()) });
    expect([page.shown, buttonsOf(page)]).toEqual([expect.stringContaining('approved separately'), ['deny']]);
  });

  it('cannot be dropped by another consent service', async () => {
    const remote_consent_agent = {
      name: 'other',
      redirect_url: 'https://other.example.com/',
      shared_secret: SHARED_SECRET,
      request: { signing_alg: 'HS256', encrypt: false },
    };
    await service.admin(
      'PUT',
      '/alpha/clients/delegating',
      clientNamed('delegating', { remote_consent_agent }),
    );
    const session = newSession();
    const { json: asked } = await server.start(
      { client_id: 'delegating', ...transfer(newReference()) },
      session,
    );
    const sent = decodeJwt(membersIn(asked).consent_request);
    const relay = async (authorization_details) => {
      const claims = {
        ...sent,
        iss: sent.aud,
        aud: sent.iss,
        decision: true,
        scopes: ['read'],
        authorization_details,
      };
      return server.consent(asked, session, { consent_response: await signJwt(claims, SHARED_SECRET) });
    };
    expectRefusal(await relay([{ type: 'transfer' }]), 'consent_response.authorization_details', /reference/);
    expect((await relay(sent.authorization_details)).json.action).toBe('issue');
  });

  it('is not used up by a denial, or by a detail that is left out', async () => {
    const [username, id] = [newSubject(), newReference()];
    await alpha.decide({ username, ...transfer(id) }, { decision: 'deny' });
    await alpha.decide({ username, authorization_details: [{ type: 'arrangement', id }] }, { detail: [] });
    expect((await alpha.decide({ username, ...transfer(id) })).decision).toBe(true);
  });
});

describe('a reference', () => {
  it("is the first person's, even after a withdrawal", async () => {
    const params = { authorization_details: [{ type: 'arrangement', id: newReference() }] };
    const stranger = newSession();
    const { json: open } = await server.start(params, stranger);
    const { subject } = (await server.issued(params)).grant;
    expectRefusal(await server.allow(open, stranger), 'consent.reference_taken');
    await connections.withdraw(subject);
    expect((await server.start(params, stranger)).json.refusal).toBe(
      'It can’t be approved from your account.',
    );
    expect((await server.issued(params, newSession({ subject }))).action).toBe('issue');
  });

  it('is amended by granting it again, with the earlier accounts ticked', async () => {
    const [session, reference] = [newSession(), newReference()];
    bank.will({
      grant: { reference },
      choices: [
        { ...ACCOUNTS, options: ACCOUNTS.options.map((each) => ({ ...each, selected: each.id === 'a1' })) },
      ],
    });
    const ask = async () => (await server.start({ authorization_details: [ACCESS] }, session)).json;
    const ticked = ({ choices }) => choices[0].options.filter(({ selected }) => selected).map(({ id }) => id);

    const asked = await ask();
    const first = (await server.allow(asked, session, { choices: { accounts: ['a2'] } })).json.grant;
    const askedAgain = await ask();
    expect([ticked(asked), ticked(askedAgain)]).toEqual([['a1'], ['a2']]);
    const second = (await server.allow(askedAgain, session, { choices: { accounts: ['a1', 'a2'] } })).json
      .grant;

    expect(await grants({ reference })).toMatchObject([
      { id: second.grant_id, status: 'active', connection_id: first.connection_id },
      { id: first.grant_id, status: 'replaced', replaced_by: second.grant_id },
    ]);
    expectRefusal(await refresh(first), 'grant.replaced');
    expectRefusal(await check({ grant_id: first.grant_id }), 'grant.replaced');
    expect((await check({ client_id: 'app', reference })).json.grants).toMatchObject([
      { authorization_details: [withAccounts('DE01', 'DE02')] },
    ]);
    expect(await connections.events(session.subject)).toMatchObject([
      { type: 'grant' },
      { type: 'grant' },
      { type: 'grant_end', status: 'replaced', grant_id: first.grant_id, replaced_by: second.grant_id },
    ]);
  });

  it('has one active grant when amendments race', async () => {
    const id = newReference();
    const request = { username: newSubject(), authorization_details: [{ type: 'arrangement', id }] };
    const tabs = await Promise.all([0, 1, 2, 3].map(() => alpha.ask(request)));
    await Promise.all(tabs.map((tab) => tab.submit()));
    expect((await grants({ reference: id })).map(({ status }) => status).sort()).toEqual([
      'active',
      'replaced',
      'replaced',
      'replaced',
    ]);
  });

  it.each([
    [
      [
        { type: 'transfer', id: 'a' },
        { type: 'transfer', id: 'b' },
      ],
      /several references/,
    ],
    [[{ type: 'mandate', debits: [{ id: 'a' }, { id: 'b' }] }], /several references/],
    [[{ type: 'transfer', id: { nested: 'a' } }], /\[0]\.id is not/],
  ])('is one text, so %j is refused', async (authorization_details, detail) => {
    expectRefusal(
      await server.start({ authorization_details }, newSession()),
      'authorization_details.grant',
      detail,
    );
  });

  it.each([{ expires_at: 'soon' }, { one_time: 'yes' }, { id: 'x' }])(
    "fails closed if the bank's grant is %j",
    async (grant) => {
      bank.will({ grant });
      expectRefusal(await alpha.ask({ claims: INTENT }), 'consent_lookup.invalid', /grant\./);
    },
  );
});
