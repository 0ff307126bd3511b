import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Raw, Repository } from 'typeorm';
import { type Lifecycle, OwnsTable } from '../../platform/database/lifecycle.js';
import type { JsonObject } from '../../platform/json.js';
import { sha256 } from '../../platform/secrets.js';
import { ReceiptKeyRow } from './receipt-key.entity.js';

const digestOf = (jwk: JsonObject) => sha256(JSON.stringify(jwk));

@Injectable()
@OwnsTable()
export class ReceiptKeyStore {
  readonly lifecycle: Lifecycle<ReceiptKeyRow>;

  constructor(@InjectRepository(ReceiptKeyRow) private readonly keys: Repository<ReceiptKeyRow>) {
    this.lifecycle = {
      table: keys,
      holds: 'history',
      expiry: 'never',
      onSubjectErased: 'keep',
      onClientsRemoved: 'keep',
      onRealmRemoved: 'delete',
      // Whoever has a compromised key can forge receipts. The true ones can be issued again.
      onKeysCompromised: (tx, realm_id, kids) =>
        tx.delete(ReceiptKeyRow, { realm_id, jwk: Raw((jwk) => `${jwk} ->> 'kid' = ANY (:kids)`, { kids }) }),
    };
  }

  has(realm_id: string, jwk: JsonObject): Promise<boolean> {
    return this.keys.existsBy({ realm_id, digest: digestOf(jwk) });
  }

  async keep(tx: EntityManager, realm_id: string, jwk: JsonObject): Promise<void> {
    const row = { realm_id, digest: digestOf(jwk), jwk: jwk as object };
    await tx.createQueryBuilder().insert().into(ReceiptKeyRow).values(row).orIgnore().execute();
  }

  async all(realm_id: string): Promise<JsonObject[]> {
    return (await this.keys.find({ where: { realm_id }, order: { digest: 'ASC' } })).map(({ jwk }) => jwk);
  }
}
