import { Injectable } from '@nestjs/common';
import { Database } from '../../platform/database/database.js';
import type { JsonObject } from '../../platform/json.js';
import { sha256 } from '../../platform/secrets.js';
import { Dependants } from '../../realms/dependants.js';
import type { ReceiptKeyRow } from './receipt-key.entity.js';

@Injectable()
export class ReceiptKeyStore {
  constructor(
    private readonly database: Database,
    dependants: Dependants,
  ) {
    dependants.addRealmTables('receipt_keys');
    // Whoever has a compromised key can forge receipts. The true ones can be issued again.
    dependants.addCompromisedKeyCleanup(async (sql, realmId, kids) => {
      await sql.query(`DELETE FROM receipt_keys WHERE realm_id = $1 AND jwk ->> 'kid' = ANY ($2)`, [
        realmId,
        kids,
      ]);
    });
  }

  async keep(realmId: string, jwk: JsonObject): Promise<void> {
    const json = JSON.stringify(jwk);
    await this.database.query(
      'INSERT INTO receipt_keys (realm_id, digest, jwk) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING',
      [realmId, sha256(json), json],
    );
  }

  async all(realmId: string): Promise<JsonObject[]> {
    const text = 'SELECT jwk FROM receipt_keys WHERE realm_id = $1 ORDER BY digest';
    return (await this.database.query<ReceiptKeyRow>(text, [realmId])).map(({ jwk }) => jwk);
  }
}
