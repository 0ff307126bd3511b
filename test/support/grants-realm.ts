import { randomUUID } from 'node:crypto';
import { authorizationsAt, clientNamed, grant_types } from './authorizations.js';
import { DETAIL_TYPES, startBank } from './bank.js';
import { basic } from './clients.js';
import { connectionsAt } from './connections.js';
import { consentAt } from './consent.js';
import { startPing } from './ping.js';
import { SHARED_SECRET, startService } from './service.js';
import { Sweeper } from '../../src/platform/database/sweeper.js';

export const DAY = 86_400;

export const GRANT_TYPES = {
  ...DETAIL_TYPES,
  transfer: { grant: { one_time: true, reference_path: 'id' } },
  arrangement: { optional: true, grant: { reference_path: 'id', expires_at_path: 'access.until' } },
  mandate: { grant: { lifetime_seconds: 30 * DAY, reference_path: 'debits.id' } },
};

const confidential = (id, rest = {}) =>
  clientNamed(id, { grant_types, client_secret: SHARED_SECRET, ...rest });

/** A realm with a bank behind it, and both ways to a grant: Ping's page and `/authorizations`. */
export async function startGrantsRealm(consent = {}, lookup = {}, rest = {}) {
  const [ping, bank] = [await startPing(), await startBank()];
  const clients = [
    confidential('app'),
    confidential('brief', { grant_lifetime_seconds: 10 * DAY }),
    confidential('implied', { implied_consent: true, grant_lifetime_seconds: 10 * DAY }),
  ];
  const realmWith = (more = {}) =>
    ping.realm(
      'alpha',
      { saved_by: 'service', lookup: { ...bank.lookup, ...lookup }, ...consent, ...more },
      { authorization_details_types: GRANT_TYPES, clients, ...rest },
    );
  const service = await startService(null);
  const configure = (more = {}) => service.admin('PUT', '/alpha', realmWith(more));
  await configure();
  const api = async (method, path, body = undefined) =>
    (await service.api(method, `/alpha${path}`, body)).json;
  return {
    ping,
    bank,
    service,
    configure,
    api,
    alpha: consentAt(service, ping, 'alpha'),
    server: authorizationsAt(service, 'alpha'),
    connections: connectionsAt(service, 'alpha'),
    grants: async (query) => (await api('GET', `/grants?${new URLSearchParams(query)}`)).items,
    check: (body) => service.api('POST', '/alpha/grants/check', body),
    refresh: (grant) =>
      service.api('POST', '/alpha/token-requests/evaluate', {
        params: { grant_type: 'refresh_token', refresh_token: 'r' },
        authorization: basic(grant.client_id, SHARED_SECRET),
        grant,
      }),
    sweep: () => service.app.get(Sweeper).sweep(),
  };
}

export const newReference = () => `REF-${randomUUID()}`;
export const newSubject = () => `person-${randomUUID()}`;
