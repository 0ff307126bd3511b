import { ClientDocument } from '../clients/client.document.js';
import { KEY_PAIR_METHODS } from '../oauth/auth-methods.js';
import { invalid } from '../platform/http/problem.js';
import { isObject, type Json, type JsonObject } from '../platform/json.js';
import { validDto } from '../platform/validation/read-dto.js';
import { RealmDocument } from '../realms/documents/realm.document.js';
import { keepSecrets } from '../realms/documents/secrets.js';
import { RealmWithClients } from './realm-with-clients.document.js';

// Secrets are write-only, so a document that was just read has none. One that is left out is kept, and null removes it.

export function readRealmBody(
  id: string,
  body: JsonObject,
  stored?: RealmDocument,
  storedClients: ClientDocument[] = [],
): RealmWithClients {
  const { clients = null, consent, ...rest } = withId(body, 'id', id);
  const realm = keepSecrets({ ...rest, consent: consent ?? {} }, stored);
  const byId = new Map<Json | undefined, ClientDocument>(storedClients.map((each) => [each.client_id, each]));
  realm.clients = Array.isArray(clients)
    ? clients.map((each) => (isObject(each) ? keepClientSecrets(each, byId.get(each.client_id)) : each))
    : clients;
  return validDto(RealmWithClients, realm, { fromText: true });
}

export function readClientBody(id: string, body: JsonObject, stored?: ClientDocument): ClientDocument {
  return validDto(ClientDocument, keepClientSecrets(withId(body, 'client_id', id), stored), {
    fromText: true,
  });
}

function withId(body: JsonObject, key: string, id: string): JsonObject {
  if ((body[key] ?? id) !== id) throw invalid([`${key} must be the one in the path, or be left out`]);
  return { ...body, [key]: id };
}

const METHODS_WITHOUT_SECRET: unknown[] = [...KEY_PAIR_METHODS, 'none'];

function keepClientSecrets(body: JsonObject, stored?: ClientDocument): JsonObject {
  const method = body.token_endpoint_auth_method;
  // A client that moves to a key pair loses its secrets, which would otherwise go on working as HMAC keys.
  if (method !== stored?.token_endpoint_auth_method && METHODS_WITHOUT_SECRET.includes(method))
    return keepSecrets({ client_secret: null, previous_client_secret: null, ...body }, stored);

  const client = keepSecrets(body, stored);
  // A previous secret that is kept ends when it would have.
  return client.previous_client_secret === body.previous_client_secret
    ? client
    : { previous_client_secret_expires_at: stored?.previous_client_secret_expires_at ?? null, ...client };
}
