import { Injectable } from '@nestjs/common';
import { DataSource, type ObjectLiteral, Raw, Repository } from 'typeorm';
import { isSealed } from '../keys/sealed-column.js';
import { SecretBox, wrongSecret } from '../keys/secret-box.js';
import { Transactions } from '../platform/database/transactions.js';

const BATCH = 500;

/** A sealed value begins with the id of its key, and a colon. */
const sealedByNoneOf = (keyIds: string[]) =>
  Raw((column) => `split_part(${column}, ':', 1) <> ALL (:keyIds)`, { keyIds });

/** Keeps all that is stored encrypted under the first KEY_ENCRYPTION_SECRET, so that the others can be dropped. */
@Injectable()
export class Resealer {
  constructor(
    private readonly dataSource: DataSource,
    private readonly transactions: Transactions,
    private readonly box: SecretBox,
  ) {}

  /** A wrong secret must stop a start before anything is written under it. */
  async checkSecret(): Promise<void> {
    for (const [table, column] of this.listSealedColumns()) {
      if (await table.existsBy({ [column]: sealedByNoneOf(this.box.keyIds) }))
        throw wrongSecret(`values in ${table.metadata.tableName}`);
    }
  }

  /** Returns how many values it encrypted anew. */
  async reseal(): Promise<number> {
    await this.checkSecret();
    let count = 0;
    for (const [table, column] of this.listSealedColumns()) {
      for (let batch = Infinity; batch > 0; count += batch) batch = await this.resealBatch(table, column);
    }
    return count;
  }

  private listSealedColumns(): [Repository<ObjectLiteral>, string][] {
    return this.dataSource.entityMetadatas
      .flatMap(({ columns }) => columns.filter(isSealed))
      .map(({ entityMetadata, propertyName }) => [
        this.dataSource.getRepository(entityMetadata.target),
        propertyName,
      ]);
  }

  private async resealBatch(table: Repository<ObjectLiteral>, column: string): Promise<number> {
    const rows = await table.find({
      where: { [column]: sealedByNoneOf(this.box.keyIds.slice(0, 1)) },
      take: BATCH,
    });
    if (rows.length === 0) return 0;
    await this.transactions.administer(async (tx) => {
      for (const row of rows) {
        const stale = row[column] as string;
        // Matching on the old value leaves alone a secret that was changed meanwhile.
        await tx.update(
          table.target,
          { ...table.metadata.getEntityIdMap(row), [column]: stale },
          { [column]: await this.box.reseal(stale) },
        );
      }
    });
    return rows.length;
  }
}
