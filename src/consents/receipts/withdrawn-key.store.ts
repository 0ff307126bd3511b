import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Repository } from 'typeorm';
import { OwnsTable } from '../../realms/storage/lifecycles.js';
import { WithdrawnKeyRow } from './withdrawn-key.entity.js';

@Injectable()
@OwnsTable({ entity: WithdrawnKeyRow, holds: 'history' })
export class WithdrawnKeyStore {
  constructor(@InjectRepository(WithdrawnKeyRow) private readonly keys: Repository<WithdrawnKeyRow>) {}

  async add(tx: EntityManager, keys: WithdrawnKeyRow[]): Promise<void> {
    await tx.createQueryBuilder().insert().into(WithdrawnKeyRow).values(keys).orIgnore().execute();
  }

  has(key: WithdrawnKeyRow, manager = this.keys.manager): Promise<boolean> {
    return manager.existsBy(WithdrawnKeyRow, key);
  }
}
