import { PING_SIGNING_ALGS, SIGNING_ALGS } from '../../keys/algorithms.js';
import { mayVerify } from '../../keys/peer/declared-keys.js';
import { isKeyStrength } from '../../keys/shared-secret.js';
import { clientKeysOf } from '../client.js';
import { ClientDocument } from './client.document.js';
import { RealmDocument } from './realm.document.js';
import { needToVerify, unworkableIn, unworkableInClient } from './unworkable.js';
import { findViolations } from './write-rules.js';

// All that a start warns of, and that fails `doctor`. Beyond what a PUT is refused for, that is a credential which is
// still lacking: a program may create a document first, and add its keys with a later call.

export function unserviceableIn(realm: RealmDocument): string[] {
  const { jwks, jwks_uri, shared_secret } = realm.consent;
  const hasOnlyPassword = !jwks && !jwks_uri && shared_secret !== undefined && !isKeyStrength(shared_secret);
  return [
    ...unworkableIn(realm),
    ...findViolations(realm),
    ...(hasOnlyPassword
      ? [
          `consent.${needToVerify(PING_SIGNING_ALGS, 'shared_secret')} is required, to verify consent requests`,
        ]
      : []),
  ];
}

export function unserviceableInClient(realm: RealmDocument, client: ClientDocument): string[] {
  const lacksKey = client.require_signed_request_object && !mayVerify(clientKeysOf(client), SIGNING_ALGS);
  const lacksSecret = client.token_endpoint_auth_method === 'client_secret_basic' && !client.client_secret;
  return [
    ...unworkableInClient(realm, client),
    ...findViolations(client),
    ...(lacksKey
      ? [`require_signed_request_object needs ${needToVerify(SIGNING_ALGS, 'client_secret')}`]
      : []),
    ...(lacksSecret && client.require_pushed_authorization_requests
      ? ['require_pushed_authorization_requests needs client_secret, to authenticate the push']
      : []),
  ];
}
