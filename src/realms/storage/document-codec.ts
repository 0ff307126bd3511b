import { Injectable, type Type } from '@nestjs/common';
import { SecretBox } from '../../keys/secret-box.js';
import type { JsonObject } from '../../platform/json.js';
import { buildDto } from '../../platform/validation/build-dto.js';
import { restoreSecrets, type Secrets, splitSecrets } from '../documents/secrets.js';
import type { DocumentRow } from './realm.entity.js';

type StoredDocument = Pick<DocumentRow, 'document' | 'sealed_secrets'>;

/**
 * Turns documents into rows and back, keeping their secrets apart and encrypted for that `owner`. A stored document is
 * not validated again: the release that stored it judged it by the rules of that time.
 */
@Injectable()
export class DocumentCodec {
  constructor(private readonly box: SecretBox) {}

  async encode(document: object, owner: string): Promise<StoredDocument> {
    const { visible, secrets } = splitSecrets(document);
    const hasSecrets = Object.values(secrets).some((secret) => secret !== undefined);
    return {
      document: visible,
      sealed_secrets: hasSecrets ? await this.box.seal(secrets, `secrets of ${owner}`) : null,
    };
  }

  async decode<T extends object>(type: Type<T>, row: StoredDocument, owner: string): Promise<T> {
    const secrets = row.sealed_secrets ? await this.box.open(row.sealed_secrets, `secrets of ${owner}`) : {};
    return buildDto(type, restoreSecrets(type, row.document as JsonObject, secrets as Secrets));
  }
}
