import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Repository } from 'typeorm';
import { type Lifecycle, OwnsTable } from '../../platform/database/lifecycle.js';
import { WithdrawnKeyRow } from './withdrawn-key.entity.js';

@Injectable()
@OwnsTable()
export class WithdrawnKeyStore {
  readonly lifecycle: Lifecycle<WithdrawnKeyRow>;

  constructor(@InjectRepository(WithdrawnKeyRow) private readonly keys: Repository<WithdrawnKeyRow>) {
    this.lifecycle = {
      table: keys,
      holds: 'history',
      expiry: 'never',
      onSubjectErased: 'keep',
      onClientsRemoved: 'keep',
      onRealmRemoved: 'delete',
    };
  }

  async add(tx: EntityManager, keys: WithdrawnKeyRow[]): Promise<void> {
    await tx.createQueryBuilder().insert().into(WithdrawnKeyRow).values(keys).orIgnore().execute();
  }

  has(key: WithdrawnKeyRow, manager = this.keys.manager): Promise<boolean> {
    return manager.existsBy(WithdrawnKeyRow, key);
  }
}
