import { describe, expect, it } from 'vitest';
import { authorizationsAt, newSession } from '../support/authorizations.js';
import { PAYMENT } from '../support/bank.js';
import { basic } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { connectionsAt } from '../support/connections.js';
import { consentAt, scopes, Visitor } from '../support/consent.js';
import { dump } from '../support/database.js';
import { expectRefusal } from '../support/service.js';
import { readConnections } from './support/connected-apps.js';
import { FORMATS_WITH_BANK } from './support/formats.js';
import { browserWith } from './support/held-page.js';
import { standInWith } from './support/stand-in.js';
import { upgrade } from './support/upgrade.js';

describe.each(FORMATS_WITH_BANK)('connections of $name', async (format) => {
  const { bank, test_keys, test_secrets } = format.recorded;
  const { grants, visits } = bank;
  const ping = await standInWith(test_keys);
  const listed = (subject) =>
    bank.connections[subject].items.map((item) => ({ ...item, grants: expect.any(Array) }));

  async function upgraded() {
    const service = await upgrade(format);
    return {
      service,
      page: consentAt(service, ping, 'bank'),
      server: authorizationsAt(service, 'bank'),
      connections: connectionsAt(service, 'bank'),
      refresh: (grant) =>
        service.api('POST', '/bank/token-requests/evaluate', {
          params: { grant_type: 'refresh_token', refresh_token: 'r' },
          authorization: basic(grant.client_id, test_secrets.app),
          grant,
        }),
    };
  }

  it('lists each as the release did, and shows it in the same words', async () => {
    const { service } = await upgraded();
    const answers = {};
    for (const subject of Object.keys(bank.connections))
      answers[subject] = await readConnections(service, subject);
    expect(answers).toEqual(
      Object.fromEntries(
        Object.entries(bank.connections).map(([subject, recorded]) => [
          subject,
          { ...recorded, items: listed(subject) },
        ]),
      ),
    );
  });

  it('refreshes the grants of live connections, until they are withdrawn', async () => {
    const { connections, refresh } = await upgraded();
    for (const name of [
      'implied',
      'own_page',
      'own_page_lookup',
      'after_withdrawal',
      'of_recreated_client',
    ]) {
      const grant = grants[name];
      expect((await refresh(grant)).json, name).toMatchObject({ allowed: true, scopes: grant.scopes });
      await connections.withdraw(grant.subject);
      expectRefusal(await refresh(grant), 'grant.withdrawn');
    }
  });

  it('refuses the grants of withdrawn connections, even after the person grants again', async () => {
    const { server, refresh } = await upgraded();
    for (const grant of [grants.withdrawn, grants.before_withdrawal, grants.of_deleted_client]) {
      const { subject, client_id } = grant;
      expectRefusal(await refresh(grant), 'grant.withdrawn');
      const session = newSession({ subject });
      const { json: asked } = await server.start({ client_id }, session);
      expect(asked.action).toBe('consent');
      expect((await refresh((await server.allow(asked, session)).json.grant)).json.allowed).toBe(true);
      expectRefusal(await refresh(grant), 'grant.withdrawn');
    }
  });

  it('grants by a saved or an implied consent under the same connection, and changes nothing of it', async () => {
    const { server, connections } = await upgraded();
    for (const { subject, client_id, connection_id } of [grants.own_page, grants.of_recreated_client]) {
      const { json } = await server.start({ client_id }, newSession({ subject }));
      expect(json).toMatchObject({ action: 'issue', grant: { connection_id } });
      expect(await connections.list(subject)).toEqual(listed(subject));
    }
    const { json } = await server.start({ client_id: 'implied' }, newSession({ subject: 'implied' }));
    expect(json).toMatchObject({ action: 'issue', grant: { connection_id: grants.implied.connection_id } });
  });

  it('reuses only the part of a connection that was remembered', async () => {
    const { page } = await upgraded();
    const asks = async (request) => (await page.ask(request)).asks;
    const odd = (value) => ({ username: 'nul', claims: { id_token: { odd: { value } } } });
    expect({
      remembered: await asks({ username: 'widened', scopes: scopes('write') }),
      before: await asks({ username: 'widened', scopes: scopes('read') }),
      after: await asks({ username: 'widened', scopes: scopes('more') }),
      unremembered: await asks({ username: 'plain' }),
      without_events: await asks({ username: 'aged', clientId: 'remembering' }),
      same_value: await asks(odd('a\u0000b\ud800')),
      other_value: await asks(odd('ab\ud800')),
    }).toEqual({
      remembered: false,
      before: true,
      after: true,
      unremembered: true,
      without_events: false,
      same_value: false,
      other_value: true,
    });
  });

  it('adds a new grant to a connection, and has each payment once', async () => {
    const { page, connections } = await upgraded();
    const [{ last_granted_at, authorization_details, ...before }] = listed('payments');
    const another = { ...PAYMENT, amount: '1.00' };
    for (const detail of [PAYMENT, another])
      await page.decide({ username: 'payments', scopes: scopes('read'), authorization_details: [detail] });
    const [after] = await connections.list('payments');
    expect(after).toMatchObject({ ...before, scopes: ['read'] });
    expect(after.authorization_details).toEqual([...authorization_details, another]);
    expect(after.last_granted_at > last_granted_at).toBe(true);
  });

  it('forgets a saved consent and keeps its connection', async () => {
    const { service, connections, refresh } = await upgraded();
    await service.api('DELETE', '/bank/consents?subject=own-page');
    expect(await connections.list('own-page')).toEqual([{ ...listed('own-page')[0], remembered: false }]);
    expect((await refresh(grants.own_page)).json.allowed).toBe(true);
  });

  it('says in a revocation all that the connection held', async () => {
    const { connections } = await upgraded();
    for (const subject of ['widened', 'nul', 'implied']) {
      const [{ id, client_id, scopes, claims }] = listed(subject);
      const saved = bank.holdings.consents.find((consent) => consent.subject === subject);
      await connections.withdraw(subject);
      expect(await connections.list(subject)).toEqual([]);
      expect((await connections.events(subject)).at(-1)).toMatchObject({
        type: 'revocation',
        withdrawn: true,
        connection_id: id,
        consent_id: saved?.id ?? null,
        client_id,
        scopes,
        claims,
      });
    }
  });

  it('leaves nothing of people who are erased', async () => {
    const { service } = await upgraded();
    const subjects = ['own-page', 'own-page-lookup', 'page-lookup', 'page-withdrawn', 'unopened'];
    for (const subject of subjects)
      expect((await service.admin('DELETE', `/bank/subjects/${subject}`)).status).toBe(204);
    const rows = await dump(service.databaseUrl);
    expect(subjects.filter((subject) => rows.includes(subject))).toEqual([]);
  });

  it('opens a link to the connected-apps page, once', async () => {
    const { service, connections } = await upgraded();
    const visitor = new Visitor(service);
    expect((await visitor.request(visits.link)).status).toBe(303);
    expect((await connections.show(visitor)).shown).toBe(bank.connections.plain.page);
    expectRefusal(await new Visitor(service).request(visits.link), 'connections_page.link');
  });

  it('goes on with a session on that page, and takes the confirmation that it was showing', async () => {
    const { service, connections, refresh } = await upgraded();
    const visitor = browserWith(service, visits.session);
    const page = await connections.show(visitor);
    expect(page.shown).toBe(visits.session.shown);
    expect(page.text).toContain(visits.session.return_to);

    const body = new URLSearchParams([...visits.session.form, ['withdraw', 'app']]);
    expect((await visitor.request(connections.path, { method: 'POST', body })).status).toBe(303);
    expectRefusal(await refresh(grants.own_page), 'grant.withdrawn');
    clock.advance(600);
    expectRefusal(await connections.show(visitor), 'connections_page.session');
  });
});
