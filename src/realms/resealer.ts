import { Injectable } from '@nestjs/common';
import { SecretBox, wrongSecret } from '../keys/secret-box.js';
import { Database } from '../platform/database/database.js';

const SEALED_COLUMNS = [
  ['realm_keys', 'sealed_jwk'],
  ['realms', 'sealed_secrets'],
  ['clients', 'sealed_secrets'],
] as const;

const BATCH = 500;

/** Keeps all that is stored encrypted under the first KEY_ENCRYPTION_SECRET, so that the others can be dropped. */
@Injectable()
export class Resealer {
  constructor(
    private readonly database: Database,
    private readonly box: SecretBox,
  ) {}

  /** A wrong secret must stop a start before anything is written under it. */
  async checkSecret(): Promise<void> {
    for (const [table, column] of SEALED_COLUMNS) {
      const text = `SELECT 1 FROM ${table} WHERE split_part(${column}, ':', 1) <> ALL ($1) LIMIT 1`;
      if ((await this.database.query(text, [this.box.keyIds])).length > 0)
        throw wrongSecret(`values in ${table}`);
    }
  }

  /** Returns how many values it encrypted anew. */
  async reseal(): Promise<number> {
    await this.checkSecret();
    let count = 0;
    for (const [table, column] of SEALED_COLUMNS) {
      for (let batch = Infinity; batch > 0; count += batch) batch = await this.resealBatch(table, column);
    }
    return count;
  }

  private async resealBatch(table: string, column: string): Promise<number> {
    const rows = await this.database.query<{ sealed: string }>(
      `SELECT ${column} AS sealed FROM ${table} WHERE split_part(${column}, ':', 1) <> $1 LIMIT $2`,
      [this.box.keyIds[0], BATCH],
    );
    if (rows.length === 0) return 0;
    const old = rows.map(({ sealed }) => sealed);
    // Matching on the old value leaves alone a secret that was changed meanwhile.
    await this.database.query(
      `UPDATE ${table} SET ${column} = pair.fresh FROM unnest($1::text[], $2::text[]) pair (stale, fresh) WHERE ${column} = pair.stale`,
      [old, await Promise.all(old.map((sealed) => this.box.reseal(sealed)))],
    );
    return rows.length;
  }
}
