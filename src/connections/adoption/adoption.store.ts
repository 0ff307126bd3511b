import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Repository } from 'typeorm';
import { type Lifecycle, OwnsTable } from '../../platform/database/lifecycle.js';
import { AdoptionRow } from './adoption.entity.js';

export type Progress = Omit<AdoptionRow, 'realm_id'>;

const AT_THE_START: Progress = { after_consent: null, after_position: '0', first_pass: false };

@Injectable()
@OwnsTable()
export class AdoptionStore {
  readonly lifecycle: Lifecycle<AdoptionRow>;

  constructor(@InjectRepository(AdoptionRow) private readonly adoptions: Repository<AdoptionRow>) {
    this.lifecycle = {
      table: adoptions,
      holds: 'flows',
      expiry: 'never',
      // A step that had read a grant before the removal would otherwise bring it back afterwards.
      onSubjectErased: (tx, realmId) => this.lock(tx, realmId),
      onClientsRemoved: (tx, realmId) => this.lock(tx, realmId),
      onRealmRemoved: async (tx, realm_id) => {
        await this.lock(tx, realm_id);
        await tx.delete(AdoptionRow, { realm_id });
      },
    };
  }

  async progress(realm_id: string): Promise<Progress> {
    return (await this.adoptions.findOneBy({ realm_id })) ?? AT_THE_START;
  }

  async realmsInFirstPass(): Promise<string[]> {
    return (await this.adoptions.findBy({ first_pass: true })).map(({ realm_id }) => realm_id);
  }

  /** Keeps other steps out until the transaction ends. */
  async lock(tx: EntityManager, realm_id: string): Promise<Progress> {
    await tx
      .createQueryBuilder()
      .insert()
      .into(AdoptionRow)
      .values({ realm_id, ...AT_THE_START })
      .orIgnore()
      .execute();
    return tx.findOneOrFail(AdoptionRow, { where: { realm_id }, lock: { mode: 'pessimistic_write' } });
  }

  async advance(tx: EntityManager, realm_id: string, progress: Partial<Progress>): Promise<void> {
    await tx.update(AdoptionRow, { realm_id }, progress);
  }
}
