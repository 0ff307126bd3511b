import type { DataSource, ObjectLiteral, Repository } from 'typeorm';

/** Clears up to `limit` rows, and says how many it cleared. */
export type Sweep = (now: Date, limit: number) => Promise<number>;

const EXPIRY = Symbol('expiry');

/** Marks an indexed column of an entity: a row is deleted once that time has passed. */
export const Expiry = (): PropertyDecorator => (prototype, column) =>
  Reflect.defineMetadata(EXPIRY, column, prototype.constructor);

/** By the name of the table. */
export const listExpirySweeps = (dataSource: DataSource): [string, Sweep][] =>
  dataSource.entityMetadatas.flatMap(({ target, tableName }): [string, Sweep][] => {
    const column = Reflect.getMetadata(EXPIRY, target) as string | undefined;
    return column ? [[tableName, deletePast(dataSource.getRepository(target), column)]] : [];
  });

/** It passes over locked rows, so that instances can sweep together. `ctid` is a row's address, which every table has. */
const deletePast =
  (table: Repository<ObjectLiteral>, column: string): Sweep =>
  async (now, limit) => {
    // Most sweeps find nothing, and the first entry of the index shows that.
    const first = await table
      .createQueryBuilder('row')
      .select(`min(row.${column})`, 'time')
      .getRawOne<{ time: Date | null }>();
    if (!first?.time || first.time > now) return 0;

    const expired = table
      .createQueryBuilder('row')
      .select('ctid')
      .where(`row.${column} <= :now`)
      .limit(limit)
      .setLock('pessimistic_write')
      .setOnLocked('skip_locked');
    const { affected } = await table
      .createQueryBuilder()
      .delete()
      .where(`ctid = ANY (ARRAY(${expired.getQuery()}))`, { now })
      .execute();
    return affected ?? 0;
  };
