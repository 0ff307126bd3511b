import { Injectable } from '@nestjs/common';
import { Refusal } from '../oauth/refusal.js';
import { addSeconds, Clock } from '../platform/clock.js';
import { Database, type Sql } from '../platform/database/database.js';
import { Sweeper } from '../platform/database/sweeper.js';
import { isRandomToken } from '../platform/secrets.js';
import { Dependants } from '../realms/dependants.js';
import type { Realm } from '../realms/realm.js';
import { Erasure } from '../saved-consent/erasure.js';
import type { AuthorizationRow } from './authorization.entity.js';
import type { Authorization, Step } from './authorization.js';

/** Every change names the step that it leaves, so of two that race, one is refused. */
@Injectable()
export class AuthorizationStore {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    sweeper: Sweeper,
    erasure: Erasure,
    dependants: Dependants,
  ) {
    sweeper.addTable('authorizations', 'expires_at');
    dependants.addRealmTables('authorizations');
    dependants.addClientTable('authorizations');
    erasure.add(async (sql, realmId, subject) => {
      await sql.query('DELETE FROM authorizations WHERE realm_id = $1 AND subject = $2', [realmId, subject]);
    });
  }

  async at(realm: Realm, id: string, step: Step): Promise<Authorization> {
    const text = 'SELECT step, state FROM authorizations WHERE realm_id = $1 AND id = $2 AND expires_at > $3';
    const [row] = isRandomToken(id)
      ? await this.database.query<AuthorizationRow>(text, [realm.id, id, this.clock.now()])
      : [];
    if (!row)
      throw new Refusal('authorization.unknown', 'no authorization in progress in this realm has that id');
    if (row.step !== step)
      throw new Refusal(
        'authorization.step',
        `this call follows the action ${step}; the last one was ${row.step}`,
      );
    return row.state;
  }

  async move(
    sql: Sql,
    realm: Realm,
    from: Authorization,
    changes: Partial<Authorization> & { step: Step },
  ): Promise<void> {
    const to = { ...from, ...changes };
    const values = [realm.id, from.id, to.step, to.person?.subject, JSON.stringify(to)];
    if (from.step) {
      const text =
        'UPDATE authorizations SET step = $3, subject = $4, state = $5 WHERE realm_id = $1 AND id = $2 AND step = $6 RETURNING 1';
      checkWon(await sql.query(text, [...values, from.step]));
    } else {
      const text =
        'INSERT INTO authorizations (realm_id, id, step, subject, state, client_id, expires_at) VALUES ($1, $2, $3, $4, $5, $6, $7)';
      await sql.query(text, [
        ...values,
        to.client_id,
        addSeconds(this.clock.now(), realm.document.authorization_lifetime_seconds),
      ]);
    }
  }

  async end(sql: Sql, realm: Realm, { id, step }: Authorization): Promise<void> {
    if (step)
      checkWon(
        await sql.query(
          'DELETE FROM authorizations WHERE realm_id = $1 AND id = $2 AND step = $3 RETURNING 1',
          [realm.id, id, step],
        ),
      );
  }
}

function checkWon(rows: unknown[]): void {
  if (rows.length === 0) throw new Refusal('authorization.step', 'another call has just taken this step');
}
