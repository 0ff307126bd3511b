import { Client } from '../clients/client.js';
import { selectSecrets } from '../keys/peer/peer-keys.js';
import type { Credentials as IdAndSecret } from '../oauth/basic-credentials.js';
import { Refusal } from '../oauth/refusal.js';
import { quote } from '../platform/quote.js';
import { sameSecret } from '../platform/secrets.js';
import { Realm } from '../realms/realm.js';
import type { Credentials, SecretMethod } from './credentials.js';

// Finds the client that a request names, and holds it to its registered method.

/** One way to read a request's credentials, with the client that it names. */
export interface Reading extends IdAndSecret {
  client?: Client;
}

export function clientWithSecret(realm: Realm, kind: SecretMethod, readings: Reading[], now: number): Client {
  // Compared before the client is looked at, so that an unknown one takes as long as a wrong secret.
  const match = readings.find(({ client, secret }) => isSecretOf(client, secret, now));
  const named = match ?? readings.find(({ client }) => client);
  // Go's library and others send the id of a client that has no secret as Basic credentials with an empty one.
  const isIdAlone = named?.secret === '' && named.client?.sendsIdAlone;
  const client = clientUsing(realm, named ?? {}, isIdAlone ? 'none' : kind);
  if (match ?? isIdAlone) return client;
  const cause = client.document.client_secret ? 'the secret is wrong' : 'no client_secret is registered';
  throw new Refusal('client_authentication.secret', `${cause} for ${quote(client.id)}`);
}

function isSecretOf(client: Client | undefined, given: string, now: number): boolean {
  const { secret, previousSecret } = client ? selectSecrets(client.keys, now) : {};
  const matches = [secret, previousSecret].filter((expected) => sameSecret(given, expected ?? ''));
  return matches.some((expected) => expected !== undefined);
}

/** An unknown id that came with a secret is not quoted: people swap the two. */
export function clientUsing(
  { profile }: Realm,
  { id, client }: Partial<Reading>,
  kind: Credentials['kind'],
): Client {
  if (!client)
    throw new Refusal(
      'client_authentication.unknown_client',
      `the realm has no client ${id === undefined ? 'of that id' : quote(id)}`,
    );

  const registered = client.document.token_endpoint_auth_method;
  const due = client.sendsIdAlone ? 'none' : registered.endsWith('_jwt') ? 'assertion' : registered;
  if (kind !== due) {
    const used = { assertion: 'an assertion', none: 'no credential' }[kind as string] ?? kind;
    throw new Refusal(
      'client_authentication.method',
      `${quote(id)} used ${used}; it is registered for ${registered}`,
    );
  }
  if (!profile.authMethods.includes(registered)) {
    throw new Refusal(
      'client_authentication.profile',
      `${quote(id)} uses ${registered}; ${profile.name} allows ${profile.authMethods.join(', ')}`,
    );
  }
  return client;
}
