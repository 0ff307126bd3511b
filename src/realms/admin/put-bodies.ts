import { KEY_PAIR_METHODS } from '../../oauth/auth-methods.js';
import { invalid } from '../../platform/http/problem.js';
import { isObject, type Json, type JsonObject } from '../../platform/json.js';
import { validDto } from '../../platform/validation/read-dto.js';
import { agentIn } from '../documents/agent.document.js';
import { ClientDocument } from '../documents/client.document.js';
import { ConsentDocument } from '../documents/consent.document.js';
import { RealmDocument } from '../documents/realm.document.js';
import { WebhookDocument } from '../documents/webhook.document.js';

// Secrets are write-only, so a document that was just read has none. One that is left out is kept, and null removes it.

export function readRealmBody(
  id: string,
  body: JsonObject,
  stored?: RealmDocument,
  storedClients: ClientDocument[] = [],
): RealmDocument {
  const consent = body.consent ?? {};
  const whole = withAgentSecret(named(body, 'id', id), stored);
  if (isObject(consent)) whole.consent = withConsentSecrets(consent, stored?.consent);
  if (Array.isArray(body.webhooks))
    whole.webhooks = body.webhooks.map((webhook) =>
      isObject(webhook) ? withWebhookSecrets(webhook, stored?.webhooks) : webhook,
    );
  if (Array.isArray(body.clients)) {
    const byId = new Map<Json | undefined, ClientDocument>(
      storedClients.map((client) => [client.client_id, client]),
    );
    whole.clients = body.clients.map((client) =>
      isObject(client) ? withSecret(client, byId.get(client.client_id)) : client,
    );
  }
  return validDto(RealmDocument, whole, { fromText: true });
}

export function readClientBody(id: string, body: JsonObject, stored?: ClientDocument): ClientDocument {
  return validDto(ClientDocument, withSecret(named(body, 'client_id', id), stored), { fromText: true });
}

function named(body: JsonObject, key: string, id: string): JsonObject {
  if ((body[key] ?? id) !== id) throw invalid([`${key} must be the one in the path, or be left out`]);
  return { ...body, [key]: id };
}

const METHODS_WITHOUT_SECRET: unknown[] = [...KEY_PAIR_METHODS, 'none'];

/** A client that moves to a key pair loses its secret, which would otherwise go on working as an HMAC key. */
function withSecret(client: JsonObject, stored?: ClientDocument): JsonObject {
  const method = client.token_endpoint_auth_method;
  const givesUpSecret =
    method !== stored?.token_endpoint_auth_method && METHODS_WITHOUT_SECRET.includes(method);
  const kept = givesUpSecret ? undefined : stored;
  return {
    client_secret: kept?.client_secret ?? null,
    ...keptPreviousSecret(client, kept),
    ...withAgentSecret(client, stored),
  };
}

/** It goes when the secret changes again: the change may be because the secrets have leaked. */
function keptPreviousSecret(client: JsonObject, stored?: ClientDocument): JsonObject {
  const changes = 'client_secret' in client && client.client_secret !== stored?.client_secret;
  if (changes || 'previous_client_secret' in client || stored?.previous_client_secret === undefined)
    return {};
  return {
    previous_client_secret: stored.previous_client_secret,
    previous_client_secret_expires_at: stored.previous_client_secret_expires_at ?? null,
  };
}

function withConsentSecrets(consent: JsonObject, stored?: ConsentDocument): JsonObject {
  const { lookup } = consent;
  return {
    shared_secret: stored?.shared_secret ?? null,
    ...consent,
    ...(isObject(lookup) && { lookup: { secret: stored?.lookup?.secret ?? null, ...lookup } }),
  };
}

/** As with a client, the previous secret goes when the secret changes again. */
function withWebhookSecrets(webhook: JsonObject, stored: WebhookDocument[] = []): JsonObject {
  const { secret = null, previous_secret = null } = stored.find(({ id }) => id === webhook.id) ?? {};
  const changes = 'secret' in webhook && webhook.secret !== secret;
  return { secret, previous_secret: changes ? null : previous_secret, ...webhook };
}

function withAgentSecret(body: JsonObject, stored?: RealmDocument | ClientDocument): JsonObject {
  const agent = body.remote_consent_agent;
  const shared_secret = agentIn(stored)?.shared_secret ?? null;
  return isObject(agent) ? { ...body, remote_consent_agent: { shared_secret, ...agent } } : body;
}
