import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type DeleteResult, type EntityManager, Raw, Repository } from 'typeorm';
import type { JsonObject } from '../../platform/json.js';
import { sha256 } from '../../platform/secrets.js';
import { OwnsTable, type TableOwner } from '../../realms/storage/lifecycles.js';
import { ReceiptKeyRow } from './receipt-key.entity.js';
import { WithdrawnKeyStore } from './withdrawn-key.store.js';

const digestOf = (jwk: JsonObject) => sha256(JSON.stringify(jwk));

@Injectable()
@OwnsTable({ entity: ReceiptKeyRow, holds: 'history' })
export class ReceiptKeyStore implements TableOwner {
  constructor(
    @InjectRepository(ReceiptKeyRow) private readonly keys: Repository<ReceiptKeyRow>,
    private readonly withdrawn: WithdrawnKeyStore,
  ) {}

  has(realm_id: string, jwk: JsonObject): Promise<boolean> {
    return this.keys.existsBy({ realm_id, digest: digestOf(jwk) });
  }

  isWithdrawn(realm_id: string, jwk: JsonObject, tx?: EntityManager): Promise<boolean> {
    return this.withdrawn.has({ realm_id, digest: digestOf(jwk) }, tx);
  }

  async keep(tx: EntityManager, realm_id: string, jwk: JsonObject): Promise<void> {
    const row = { realm_id, digest: digestOf(jwk), jwk: jwk as object };
    await tx.createQueryBuilder().insert().into(ReceiptKeyRow).values(row).orIgnore().execute();
  }

  async all(realm_id: string): Promise<JsonObject[]> {
    return (await this.keys.find({ where: { realm_id }, order: { digest: 'ASC' } })).map(({ jwk }) => jwk);
  }

  /** Whoever has a compromised key can forge receipts. The true ones can be issued again. */
  async onKeysCompromised(tx: EntityManager, realm_id: string, kids: string[]): Promise<DeleteResult> {
    const named = { realm_id, jwk: Raw((jwk) => `${jwk} ->> 'kid' = ANY (:kids)`, { kids }) };
    await this.withdrawn.add(tx, await tx.findBy(ReceiptKeyRow, named));
    return tx.delete(ReceiptKeyRow, named);
  }
}
