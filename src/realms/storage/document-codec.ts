import { Injectable } from '@nestjs/common';
import { SecretBox } from '../../keys/secret-box.js';
import type { JsonObject } from '../../platform/json.js';
import { buildDto } from '../../platform/validation/build-dto.js';
import { agentIn } from '../documents/agent.document.js';
import { ClientDocument } from '../documents/client.document.js';
import { RealmDocument } from '../documents/realm.document.js';
import type { ClientRow, DocumentRow, RealmRow } from './realm.entity.js';

type StoredDocument = Pick<DocumentRow, 'document' | 'sealed_secrets'>;

/**
 * Turns documents into rows and back, keeping their secrets apart and encrypted. A stored document is not validated
 * again: the release that stored it judged it by the rules of that time.
 */
@Injectable()
export class DocumentCodec {
  constructor(private readonly box: SecretBox) {}

  encodeRealm(realm: RealmDocument): Promise<StoredDocument> {
    return this.encode(
      publicRealm(realm),
      {
        shared_secret: realm.consent.shared_secret,
        lookup_secret: realm.consent.lookup?.secret,
        ...agentSecretOf(realm),
        ...webhookSecretsOf(realm),
      },
      realmPlace(realm.id),
    );
  }

  encodeClient(realmId: string, client: ClientDocument): Promise<StoredDocument> {
    const place = clientPlace(realmId, client.client_id);
    return this.encode(
      publicClient(client),
      {
        client_secret: client.client_secret,
        previous_client_secret: client.previous_client_secret,
        ...agentSecretOf(client),
      },
      place,
    );
  }

  fingerprints(realm: RealmDocument): string[] {
    return this.box.fingerprints(JSON.stringify(realm));
  }

  async decodeRealm(row: RealmRow): Promise<RealmDocument> {
    const document = buildDto(RealmDocument, row.document as JsonObject);
    const secrets = await this.secretsOf(row, realmPlace(row.id));
    document.consent.shared_secret = secrets.shared_secret;
    if (document.consent.lookup) document.consent.lookup.secret = secrets.lookup_secret;
    restoreWebhookSecrets(document, secrets);
    restoreAgentSecret(document, secrets);
    return document;
  }

  async decodeClient(row: ClientRow): Promise<ClientDocument> {
    const document = buildDto(ClientDocument, row.document as JsonObject);
    const secrets = await this.secretsOf(row, clientPlace(row.realm_id, row.client_id));
    document.client_secret = secrets.client_secret;
    document.previous_client_secret = secrets.previous_client_secret;
    restoreAgentSecret(document, secrets);
    return document;
  }

  private async encode(document: object, secrets: Secrets, place: string): Promise<StoredDocument> {
    const hasSecrets = Object.values(secrets).some((secret) => secret !== undefined);
    return {
      document,
      sealed_secrets: hasSecrets ? await this.box.seal(secrets, place) : null,
    };
  }

  private async secretsOf({ sealed_secrets }: DocumentRow, place: string): Promise<Secrets> {
    return sealed_secrets ? ((await this.box.open(sealed_secrets, place)) as Secrets) : {};
  }
}

type Secrets = Record<string, string | undefined>;

const realmPlace = (id: string) => `secrets of realm ${id}`;
const clientPlace = (realmId: string, clientId: string) =>
  `secrets of client ${clientId} of realm ${realmId}`;

const agentSecretOf = (document: RealmDocument | ClientDocument) => ({
  agent_secret: agentIn(document)?.shared_secret,
});

function restoreAgentSecret(
  { remote_consent_agent: agent }: RealmDocument | ClientDocument,
  secrets: Secrets,
): void {
  if (agent) agent.shared_secret = secrets.agent_secret;
}

const WEBHOOK_SECRETS = ['secret', 'previous_secret'] as const;

const webhookSecretsOf = ({ webhooks }: RealmDocument): Secrets =>
  Object.fromEntries(
    webhooks.flatMap((webhook) =>
      WEBHOOK_SECRETS.map((key) => [`webhook ${webhook.id} ${key}`, webhook[key]]),
    ),
  );

function restoreWebhookSecrets({ webhooks }: RealmDocument, secrets: Secrets): void {
  for (const webhook of webhooks)
    for (const key of WEBHOOK_SECRETS) webhook[key] = secrets[`webhook ${webhook.id} ${key}`];
}

const publicAgent = ({ remote_consent_agent: agent }: RealmDocument | ClientDocument) => ({
  remote_consent_agent: agent && without(agent, 'shared_secret'),
});

const without = (document: object, ...keys: string[]) =>
  Object.fromEntries(Object.entries(document).filter(([key]) => !keys.includes(key)));

/** A realm's document without its secrets or its clients. */
export const publicRealm = (realm: RealmDocument): object => ({
  ...without(realm, 'clients'),
  consent: {
    ...without(realm.consent, 'shared_secret'),
    lookup: realm.consent.lookup && without(realm.consent.lookup, 'secret'),
  },
  ...publicAgent(realm),
  webhooks: realm.webhooks.map((webhook) => without(webhook, ...WEBHOOK_SECRETS)),
});

export const publicClient = (client: ClientDocument): object => ({
  ...without(client, 'client_secret', 'previous_client_secret'),
  ...publicAgent(client),
});
