import { expect } from 'vitest';
import {
  authorizationsAt,
  clientNamed,
  grant_types,
  newSession,
  visit,
} from '../../support/authorizations.js';
import { ACCESS, ACCOUNTS, DEBTOR, DETAIL_TYPES, INTENT, PAYMENT, startBank } from '../../support/bank.js';
import { basic, ISSUER } from '../../support/clients.js';
import { connectionsAt } from '../../support/connections.js';
import { consentAt, scopes } from '../../support/consent.js';
import { dpopKey } from '../../support/dpop.js';
import { startReceiver, webhooksAt } from '../../support/webhooks.js';
import { readConnections } from '../support/connected-apps.js';
import { holdPage } from '../support/held-page.js';
import { holdingsOf } from '../support/holdings.js';
import { ENVIRONMENT, JWKS, SECRETS } from './documents.js';
import { ok, query } from './release.js';

/** Postgres stores this in a `json` column, but cannot look into it or make `jsonb` of it. */
const ODD_CLAIMS = { id_token: { odd: { value: 'a\u0000b\ud800' } } };
const RESOLVED = [{ ...PAYMENT, to: 'The bank knows' }];
const PICKS = { 'choice.accounts': ['a1', 'a2'], 'choice.debtor': 'a2' };
const LOOKED_UP = { claims: INTENT, authorization_details: [ACCESS] };

const confidential = (id, rest = {}) => clientNamed(id, { grant_types, client_secret: SECRETS.app, ...rest });

/** The realm `bank`, with connections, lookups and webhooks in every state. */
export async function makeBank(service, ping) {
  const [bank, receiver] = [await startBank(), await startReceiver()];
  bank.will({ resolved_details: RESOLVED, choices: [ACCOUNTS, DEBTOR] });
  const at = {
    service,
    page: consentAt(service, ping, 'bank'),
    server: authorizationsAt(service, 'bank'),
    connections: connectionsAt(service, 'bank'),
    putClient: (id, rest = {}) => ok(service.admin('PUT', `/bank/clients/${id}`, confidential(id, rest))),
  };
  const putRealm = (read, summary) =>
    ok(
      service.admin('PUT', '/bank', {
        issuer: ISSUER,
        supported_scopes: [`read|${read}`, 'write|Change your accounts'],
        authorization_details_types: { ...DETAIL_TYPES, payment: { ...DETAIL_TYPES.payment, summary } },
        consent: { jwks: JWKS, saved_by: 'service', lookup: bank.lookup },
        webhooks: [receiver.webhook()],
      }),
    );
  await putRealm('See your accounts', 'Pay {amount}');
  await at.putClient('app', { client_name: 'The App' });
  await at.putClient('implied', { implied_consent: true });

  await at.page.save({ username: 'aged', clientId: 'remembering' });
  await at.page.decide({ username: 'aged', authorization_details: [PAYMENT] });
  await withdrawSigningKey(service);
  const grants = await makeConnections(at);

  await webhooksAt(service, 'bank').shows({ backlog: 0 });
  const delivered = receiver.deliveries.map(({ data }) => data.id);
  receiver.answer = 503;
  await query(`DELETE FROM consent_events WHERE subject = 'aged'`);
  // From here on, a page that had lost the words of a grant's time would show others.
  await putRealm('View your accounts', 'Send {amount}');

  const recreated = await recreateClient(at);
  const held = {
    grants: { ...grants, ...recreated.grants },
    pages: await makePages(at),
    authorizations: { ...(await makeAuthorizations(at)), of_deleted_client: recreated.authorization },
    visits: await makeVisits(at),
    used_proof: await useProof(service),
    webhook: { secret: receiver.secret, delivered },
    lookup_secret: bank.lookup.secret,
  };
  await webhooksAt(service, 'bank').shows({ state: 'retrying' });
  return { held, peers: { lookup: bank.lookup.url, receiver: receiver.url } };
}

/** What the release answers about the realm. It opens pages, so it comes after the dump. */
export async function readBank(service) {
  const events = (await ok(service.api('GET', '/bank/consent-events?limit=1000'))).items;
  const connections = {};
  for (const subject of new Set(['aged', 'implied', ...events.map(({ subject }) => subject)]))
    connections[subject] = await readConnections(service, subject);
  const { backlog, oldest_waiting_at, expired_events } = await webhooksAt(service, 'bank').status();
  return {
    holdings: await holdingsOf(service, 'bank'),
    receipt_keys: await ok(service.fetch('/realms/bank/receipt-keys')),
    events,
    connections,
    backlog: { backlog, oldest_waiting_at, expired_events },
  };
}

async function withdrawSigningKey(service) {
  const [{ id }] = (await ok(service.api('GET', '/bank/consent-events'))).items;
  await ok(service.api('GET', `/bank/consent-events/${id}/receipt`));
  await ok(service.admin('POST', '/bank/keys/rotate', { compromised: true }));
}

/** A grant by the server's own page, or by implied consent. */
async function grantTo({ server }, subject, params = {}, decision = {}) {
  const session = newSession({ subject });
  const action = await ok(server.start(params, session));
  return (action.action === 'consent' ? await ok(server.allow(action, session, decision)) : action).grant;
}

/** Each subject is named after its kind of connection. Returns the grants that a server would keep with refresh tokens. */
async function makeConnections(at) {
  const { page, connections } = at;
  await page.decide({ username: 'plain', claims: { userinfo: { email: null } } });
  await page.decide({ username: 'widened', scopes: scopes('read') });
  await page.save({ username: 'widened', scopes: scopes('write', 'openid') });
  await page.decide({ username: 'widened', scopes: { more: 'Do more' }, client_name: 'Renamed' });
  for (const amount of ['12.00', '7.50', '12.00'])
    await page.decide({ username: 'payments', scopes: {}, authorization_details: [{ ...PAYMENT, amount }] });
  await page.decide({ username: 'lookup', ...LOOKED_UP }, PICKS);
  await page.save({ username: 'nul', claims: ODD_CLAIMS });

  const grants = {
    implied: await grantTo(at, 'implied', { client_id: 'implied' }),
    own_page: await grantTo(at, 'own-page', {}, { save_consent: true }),
    own_page_lookup: await grantTo(at, 'own-page-lookup', LOOKED_UP, {
      choices: { accounts: ['a2'], debtor: ['a1'] },
    }),
    withdrawn: await grantTo(at, 'withdrawn', {}, { save_consent: true }),
    before_withdrawal: await grantTo(at, 'granted-again', { scope: 'write' }),
  };
  for (const subject of ['withdrawn', 'granted-again']) await connections.withdraw(subject);
  return { ...grants, after_withdrawal: await grantTo(at, 'granted-again') };
}

async function recreateClient(at) {
  const params = { client_id: 'recreated' };
  await at.putClient('recreated');
  const of_deleted_client = await grantTo(at, 'of-deleted-client', params, { save_consent: true });
  const authorization = await ask(at, 'asked-by-deleted-client', params);
  await ok(at.service.admin('DELETE', '/bank/clients/recreated'));
  await at.putClient('recreated');
  const of_recreated_client = await grantTo(at, 'of-recreated-client', params, { save_consent: true });
  return { authorization, grants: { of_deleted_client, of_recreated_client } };
}

/** Ping's requests, open and answered. */
async function makePages({ page: realm, connections }) {
  async function open(username, claims = {}, fields = undefined) {
    const jwt = await realm.request({ username, csrf: `csrf-of-${username}`, ...claims });
    const page = await realm.open(jwt);
    expect(page.status, page.text).toBe(200);
    const { consentResponse: response } = fields ? await page.submit(fields) : page;
    return { jwt, ...holdPage(page), ...(response ? { response } : { shown: page.shown }) };
  }
  const pages = {
    lookup: await open('page-lookup', LOOKED_UP),
    nul: await open('page-nul', { claims: ODD_CLAIMS }),
    reused: await open('nul', { claims: ODD_CLAIMS }),
    denied: await open('page-denied', {}, { decision: 'deny' }),
    withdrawn: await open('page-withdrawn', {}, {}),
  };
  for (const subject of ['page-denied', 'page-withdrawn']) await connections.withdraw(subject);
  return pages;
}

async function ask({ server }, subject, params = {}) {
  const session = newSession({ subject });
  const { id, csrf, redirect_to } = await ok(server.start(params, session));
  return { id, csrf, redirect_to: redirect_to.replace(ENVIRONMENT.PUBLIC_URL, ''), session };
}

/** Authorizations at the consent step. Those that were answered on our page have yet to be relayed. */
async function makeAuthorizations(at) {
  async function answer(subject, params = {}, fields = {}) {
    const { redirect_to, ...asked } = await ask(at, subject, params);
    const { handoff } = await visit(at.service, { redirect_to }, fields);
    expect(handoff.consentResponse, handoff.text).toBeDefined();
    return { ...asked, consent_response: handoff.consentResponse };
  }
  const authorizations = {
    unopened: await ask(at, 'unopened', LOOKED_UP),
    answered: await answer('answered', LOOKED_UP, PICKS),
    denied: await answer('answered-no', {}, { decision: 'deny' }),
    withdrawn: await answer('answered-and-withdrawn'),
  };
  await at.connections.withdraw('answered-and-withdrawn');
  return authorizations;
}

/** A link to the connected-apps page that is yet to be followed, and one that has become a session. */
async function makeVisits({ connections }) {
  const rest = { locale: 'de', return_to: 'https://portal.example.com/settings' };
  const page = await connections.open('own-page', rest);
  const confirmation = await page.press('app');
  return {
    link: await connections.link('plain'),
    session: { ...holdPage(confirmation), shown: page.shown, return_to: rest.return_to },
  };
}

async function useProof(service) {
  const request = {
    params: { grant_type: 'client_credentials', scope: 'read' },
    authorization: basic('app', SECRETS.app),
    dpop: await (await dpopKey()).proof(),
  };
  await ok(service.api('POST', '/bank/token-requests/evaluate', request));
  return request;
}
