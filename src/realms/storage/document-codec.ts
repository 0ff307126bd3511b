import { Injectable, type Type } from '@nestjs/common';
import { SecretBox } from '../../keys/secret-box.js';
import type { JsonObject } from '../../platform/json.js';
import { buildDto } from '../../platform/validation/build-dto.js';
import { ClientDocument } from '../documents/client.document.js';
import { RealmDocument } from '../documents/realm.document.js';
import { restoreSecrets, type Secrets, splitSecrets } from '../documents/secrets.js';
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
    return this.encode(realm, realmPlace(realm.id));
  }

  encodeClient(realmId: string, client: ClientDocument): Promise<StoredDocument> {
    return this.encode(client, clientPlace(realmId, client.client_id));
  }

  fingerprints(realm: RealmDocument): string[] {
    return this.box.fingerprints(JSON.stringify(realm));
  }

  decodeRealm(row: RealmRow): Promise<RealmDocument> {
    return this.decode(RealmDocument, row, realmPlace(row.id));
  }

  decodeClient(row: ClientRow): Promise<ClientDocument> {
    return this.decode(ClientDocument, row, clientPlace(row.realm_id, row.client_id));
  }

  private async encode(document: object, place: string): Promise<StoredDocument> {
    const { visible, secrets } = splitSecrets(document);
    const hasSecrets = Object.values(secrets).some((secret) => secret !== undefined);
    return { document: visible, sealed_secrets: hasSecrets ? await this.box.seal(secrets, place) : null };
  }

  private async decode<T extends object>(type: Type<T>, row: StoredDocument, place: string): Promise<T> {
    const secrets = row.sealed_secrets ? ((await this.box.open(row.sealed_secrets, place)) as Secrets) : {};
    return buildDto(type, restoreSecrets(type, row.document as JsonObject, secrets));
  }
}

const realmPlace = (id: string) => `secrets of realm ${id}`;
const clientPlace = (realmId: string, clientId: string) =>
  `secrets of client ${clientId} of realm ${realmId}`;
