import { randomUUID } from 'node:crypto';
import { authorizationsAt, clientNamed, grant_types } from './authorizations.js';
import { DETAIL_TYPES, startBank } from './bank.js';
import { connectionsAt } from './connections.js';
import { consentAt } from './consent.js';
import { startPing } from './ping.js';
import { SHARED_SECRET, startService } from './service.js';

export const newSubject = () => `user-${randomUUID()}`;

export const confidential = (id, rest = {}) =>
  clientNamed(id, { grant_types, client_secret: SHARED_SECRET, ...rest });

/** The realms `alpha` and `beta`, which Ping and an authorization server of one's own both use. */
export async function startRealms(env = {}) {
  const [ping, bank] = [await startPing(), await startBank()];
  const service = await startService(null, env);
  const document = (id, rest = {}) =>
    ping.realm(
      id,
      {
        saved_by: 'service',
        lookup: bank.lookup,
        theme: { name: 'A bank', terms_url: 'https://bank.example/terms' },
      },
      { authorization_details_types: DETAIL_TYPES, ...rest },
    );
  const clients = [
    confidential('app', { client_name: 'The App' }),
    confidential('other'),
    confidential('implied', { implied_consent: true, scopes: ['openid', 'read|Read it all'] }),
  ];
  for (const id of ['alpha', 'beta']) await service.admin('PUT', `/${id}`, document(id, { clients }));
  return {
    ping,
    bank,
    service,
    document,
    alpha: consentAt(service, ping, 'alpha'),
    server: authorizationsAt(service, 'alpha'),
    connections: connectionsAt(service, 'alpha'),
  };
}
