import { describe, expect, it } from 'vitest';
import { newSession, visit } from '../../support/authorizations.js';
import { ACCESS, ACCOUNTS, withAccounts } from '../../support/bank.js';
import { clock } from '../../support/clock.js';
import { dump } from '../../support/database.js';
import { DAY, newReference, newSubject, startGrantsRealm } from '../../support/grants-realm.js';
import { expectRefusal } from '../../support/service.js';

const { service, bank, alpha, server, connections, api, grants, check, refresh } = await startGrantsRealm({
  terms_version: '2027-01',
});
const [A, B] = ['https://a.example.com/', 'https://b.example.com/'];
const transfer = (id = newReference()) => [{ type: 'transfer', id }];

describe('the record', () => {
  it('has all of an approval, and its event and its receipt name it', async () => {
    const [subject, reference] = [newSubject(), newReference()];
    const expires_at = new Date(clock.now().getTime() + 90 * DAY * 1000).toISOString();
    const resolved_details = [{ type: 'payment', amount: '1.00' }];
    bank.will({ grant: { reference, expires_at }, resolved_details, choices: [ACCOUNTS] });
    await alpha.decide({ username: subject, authorization_details: [ACCESS] }, { 'choice.accounts': 'a2' });

    const [[grant], [connection], [event]] = [
      await grants({ subject }),
      await connections.list(subject),
      await connections.events(subject),
    ];
    expect(grant).toEqual({
      id: event.grant_id,
      status: 'active',
      subject,
      client_id: 'myClient',
      connection_id: connection.id,
      source: 'person',
      scopes: ['openid', 'read', 'write'],
      claims: [],
      resource: [],
      authorization_details: [withAccounts('DE02')],
      resolved_details,
      choices: { accounts: [{ id: 'a2', label: 'Savings', value: { iban: 'DE02' } }] },
      reference,
      one_time: false,
      terms_version: '2027-01',
      granted_at: expect.any(String),
      expires_at,
      ended_at: null,
      replaced_by: null,
    });
    expect([await api('GET', `/grants/${grant.id}`), connection.grants]).toEqual([grant, [grant]]);
    const { receipt } = await api('GET', `/consent-events/${event.id}/receipt`);
    expect(JSON.parse(Buffer.from(receipt.split('.')[1], 'base64url').toString()).event).toMatchObject({
      grant_id: grant.id,
      reference,
      grant_expires_at: expires_at,
      terms_version: '2027-01',
    });
  });

  it('is named by an issue action, however that came about', async () => {
    const session = newSession();
    const { json: asked } = await server.start({}, session);
    const { grant } = (await server.allow(asked, session, { save_consent: true })).json;
    const implied = (await server.issued({ client_id: 'implied' }, session)).grant;
    expect((await server.issued({}, session)).grant).toMatchObject({
      grant_id: grant.grant_id,
      expires_at: null,
    });
    expect(await grants({ subject: session.subject })).toMatchObject([
      { id: implied.grant_id, source: 'implied', expires_at: implied.expires_at },
      { id: grant.grant_id, source: 'person', connection_id: grant.connection_id },
    ]);
    expect((await refresh(implied)).json).toMatchObject({
      allowed: true,
      grant_expires_at: implied.expires_at,
    });
  });

  it('is listed newest first, page by page, and by each filter', async () => {
    const session = newSession();
    const { subject } = session;
    const references = [newReference(), newReference(), newReference()];
    for (const id of references) await server.issued({ authorization_details: transfer(id) }, session);
    const first = await api('GET', `/grants?subject=${subject}&limit=2`);
    const second = await api('GET', `/grants?subject=${subject}&cursor=${first.next_cursor}`);
    expect([...first.items, ...second.items].map(({ reference }) => reference)).toEqual(
      references.toReversed(),
    );

    await api('DELETE', `/grants/${first.items[0].id}`);
    const found = async (query) =>
      (await grants(query)).map(({ reference }) => references.indexOf(reference));
    expect(await found({ reference: references[1] })).toEqual([1]);
    expect(await found({ subject, status: 'active', client_id: 'app' })).toEqual([1, 0]);
    expect(await found({ subject, status: 'withdrawn' })).toEqual([2]);
    expect(await found({ subject, client_id: 'brief' })).toEqual([]);
  });

  it.each([
    ['/grants?status=gone', 400],
    [`/grants?cursor=${Buffer.from('["x","y"]').toString('base64url')}`, 400],
    ['/grants/nothing', 404],
    ['/grants/9c2f6d1e-7b3a-4c58-8e0d-4a1b5f7c3e92', 404],
  ])('answers %s with %i', async (path, status) => {
    expect((await api('GET', path)).status).toBe(status);
  });

  it("is not another realm's", async () => {
    const { grant_id } = (await server.issued()).grant;
    await service.admin('PUT', '/other', { issuer: 'https://other.example.com' });
    for (const method of ['GET', 'DELETE'])
      expect((await service.api(method, `/other/grants/${grant_id}`)).status).toBe(404);
    expectRefusal(await service.api('POST', '/other/grants/check', { grant_id }), 'grant.unknown');
  });

  it('goes with an erasure, ended grants too', async () => {
    const session = newSession();
    const reference = newReference();
    const { grant } = await server.issued({ authorization_details: transfer(reference) }, session);
    await server.issued({}, session);
    await api('DELETE', `/grants/${grant.grant_id}`);
    await service.admin('DELETE', `/alpha/subjects/${session.subject}`);
    expect(await dump(service.databaseUrl)).not.toMatch(new RegExp(`${session.subject}|${reference}`));
    expectRefusal(await refresh(grant), 'grant.withdrawn');
  });
});

describe("a gateway's check", () => {
  it('finds the active grants by id, by reference or by subject', async () => {
    const session = newSession();
    const { subject } = session;
    const reference = newReference();
    const plain = (await server.issued({ resource: A }, session)).grant.grant_id;
    const payment = (
      await server.issued({ scope: 'write', authorization_details: transfer(reference) }, session)
    ).grant.grant_id;
    const fit = async (body) => (await check(body)).json.grants.map(({ id }) => id);

    expect(await fit({ grant_id: plain, scopes: ['read'], resource: 'https://A.example.com' })).toEqual([
      plain,
    ]);
    expect(await fit({ client_id: 'app', reference })).toEqual([payment]);
    expect(await fit({ client_id: 'app', subject })).toEqual([payment, plain]);
    expect(await fit({ client_id: 'app', subject, scopes: ['write'] })).toEqual([payment]);
    expect(await fit({ client_id: 'app', subject, resource: [A] })).toEqual([plain]);

    expectRefusal(await check({ client_id: 'app', subject, scopes: ['read', 'write'] }), 'grant.scope');
    expectRefusal(await check({ grant_id: plain, resource: B }), 'grant.resource');
    expectRefusal(await check({ grant_id: payment, resource: A }), 'grant.resource');
    for (const other of [
      { client_id: 'brief' },
      { subject: 'another' },
      { reference },
      { grant_id: 'nothing' },
    ])
      expectRefusal(await check({ grant_id: plain, ...other }), 'grant.unknown');
    expectRefusal(await check({ client_id: 'app', reference, subject: 'another' }), 'grant.unknown');
  });

  it('gives each of many checks at once its own grants', async () => {
    const reference = newReference();
    const issued = [];
    for (const client_id of ['app', 'brief'])
      issued.push((await server.issued({ client_id, authorization_details: transfer(reference) })).grant);
    await service.admin('PUT', '/other', { issuer: 'https://other.example.com' });
    const expectOwn = async ({ client_id, grant_id }, name) => {
      const [here, elsewhere] = await Promise.all([
        check({ client_id, ...name }),
        service.api('POST', '/other/grants/check', { client_id, ...name }),
      ]);
      expect(here.json.grants).toMatchObject([{ id: grant_id }]);
      expectRefusal(elsewhere, 'grant.unknown');
    };
    await Promise.all(
      [...issued, ...issued].flatMap((grant) => [
        expectOwn(grant, { reference }),
        expectOwn(grant, { subject: grant.subject }),
      ]),
    );
  });

  it.each([{}, { subject: 'demo' }, { client_id: 'app' }, { grant_id: 'x', resource: 'not a URI' }])(
    'is a 400 for %j',
    async (body) => {
      expect((await check(body)).status).toBe(400);
    },
  );

  it('sees a withdrawal at once, on another instance too', async () => {
    const other = await service.sibling();
    const { grant_id, subject } = (await server.issued()).grant;
    const checkThere = (body) => other.api('POST', '/alpha/grants/check', body);
    expect((await checkThere({ grant_id })).json.allowed).toBe(true);
    await connections.withdraw(subject);
    for (const body of [{ grant_id }, { client_id: 'app', subject }])
      expectRefusal(await checkThere(body), 'grant.withdrawn');
  });
});

describe('withdrawing one grant', () => {
  it('leaves the others, and ends the connection with the last', async () => {
    const session = newSession();
    const reference = newReference();
    const { json: asked } = await server.start({}, session);
    const plain = (await server.allow(asked, session, { save_consent: true })).json.grant;
    const payment = (
      await server.issued({ scope: 'write', authorization_details: transfer(reference) }, session)
    ).grant;
    const withdraw = async ({ grant_id }) =>
      expect((await service.api('DELETE', `/alpha/grants/${grant_id}`)).status).toBe(204);

    await withdraw(plain);
    await withdraw(plain);
    expectRefusal(await refresh(plain), 'grant.withdrawn');
    expect((await refresh(payment)).json.allowed).toBe(true);
    expect(await connections.list(session.subject)).toMatchObject([
      { scopes: ['write'], remembered: false, grants: [{ id: payment.grant_id }] },
    ]);
    expect((await server.start({}, session)).json.action).toBe('consent');

    await withdraw(payment);
    expect(await connections.list(session.subject)).toEqual([]);
    expectRefusal(await refresh({ ...payment, grant_id: undefined }), 'grant.withdrawn');
    expect((await connections.events(session.subject)).slice(2)).toMatchObject([
      { type: 'grant_end', status: 'withdrawn', grant_id: plain.grant_id, consent_id: expect.any(String) },
      { type: 'grant_end', status: 'withdrawn', grant_id: payment.grant_id, reference },
      {
        type: 'revocation',
        withdrawn: true,
        connection_id: payment.connection_id,
        grants: [{ id: payment.grant_id, reference }],
      },
    ]);
  });

  it('stops its response from being repeated or encoded', async () => {
    const session = newSession();
    await alpha.decide({ username: session.subject });
    const page = await alpha.ask({ username: session.subject, authorization_details: transfer() });
    await page.submit();
    await api('DELETE', `/grants/${(await grants({ subject: session.subject }))[0].id}`);
    expectRefusal(await page.submit(), 'consent_decision.already_made');

    await server.issued({}, session);
    const issue = await server.issued({ authorization_details: transfer() }, session);
    await api('DELETE', `/grants/${issue.grant.grant_id}`);
    expectRefusal(await server.respond(issue), 'consent.withdrawn');
  });

  it.each([
    ['widen', {}],
    ['amend', { authorization_details: [{ type: 'arrangement', id: newReference() }] }],
  ])('is not undone by an earlier approval that would %s it', async (_, params) => {
    const session = newSession();
    await server.issued({ authorization_details: transfer() }, session);
    const { grant_id } = (await server.issued(params, session)).grant;
    const { json: asked } = await server.start(params, session);
    const { handoff } = await visit(service, asked);
    await api('DELETE', `/grants/${grant_id}`);
    expectRefusal(
      await server.consent(asked, session, { consent_response: handoff.consentResponse }),
      'consent.withdrawn',
    );
  });

  it("writes no grant_end when it is the whole connection's", async () => {
    const { grant_id, subject } = (await server.issued()).grant;
    await connections.withdraw(subject);
    expect(await connections.events(subject)).toMatchObject([
      { type: 'grant' },
      { type: 'revocation', grants: [{ id: grant_id, reference: null }] },
    ]);
    expect(await grants({ subject })).toMatchObject([{ status: 'withdrawn', ended_at: expect.any(String) }]);
  });
});
