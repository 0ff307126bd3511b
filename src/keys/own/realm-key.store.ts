import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, IsNull, Not, Repository } from 'typeorm';
import { RealmKeyRow } from './realm-key.entity.js';

@Injectable()
export class RealmKeyStore {
  constructor(@InjectRepository(RealmKeyRow) private readonly keys: Repository<RealmKeyRow>) {}

  /** Newest first. */
  of(realm_id: string, manager = this.keys.manager): Promise<RealmKeyRow[]> {
    return manager.find(RealmKeyRow, { where: { realm_id }, order: { created_at: 'DESC', kid: 'ASC' } });
  }

  /** Instances that start or rotate together take turns, so that they end up with one set of keys. */
  async lock(tx: EntityManager, realmId: string): Promise<void> {
    await tx.query(`SELECT pg_advisory_xact_lock(hashtext('consentry keys'), hashtext($1))`, [realmId]);
  }

  async add(tx: EntityManager, key: RealmKeyRow): Promise<void> {
    await tx.insert(RealmKeyRow, key);
  }

  /** Gives an end to every key that has none, but for those spared. */
  async expire(tx: EntityManager, realm_id: string, expires_at: Date, spared: string[]): Promise<void> {
    await tx.update(RealmKeyRow, { realm_id, expires_at: IsNull(), kid: Not(Any(spared)) }, { expires_at });
  }

  async delete(tx: EntityManager, realm_id: string, kids: string[]): Promise<void> {
    await tx.delete(RealmKeyRow, { realm_id, kid: Any(kids) });
  }
}
