import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, In, IsNull, Not, type QueryDeepPartialEntity, Repository } from 'typeorm';
import { Clock, epochSeconds } from '../../platform/clock.js';
import { type Lifecycle, OwnsTable } from '../../platform/database/lifecycle.js';
import { slicesOf } from '../../platform/slices.js';
import { type Departure, GenerationRow, WHOLE_REALM } from './generation.entity.js';
import { nextRevision, RealmRow } from './realm.entity.js';

/** Which documents a flow began from. */
export interface Origin {
  realm_id: string;
  client_id: string;
  /** Absent from a flow that 0.1.0 began. */
  revision?: number;
  /** Of a consent request, which may reach us long after it was signed. */
  iat?: number;
}

interface Renewal {
  realm_id: string;
  client_id: string | null;
  since: string | null;
  began_at: Date | null;
}

/**
 * Tells a realm or a client from an earlier one with the same id. Another instance may be serving the earlier one for a
 * moment longer, and a page of it may be open for minutes. What such a flow decides must not reach the new one.
 */
@Injectable()
@OwnsTable()
export class Generations {
  readonly lifecycle: Lifecycle<GenerationRow>;

  constructor(
    @InjectRepository(GenerationRow) generations: Repository<GenerationRow>,
    private readonly clock: Clock,
  ) {
    this.lifecycle = {
      table: generations,
      holds: 'documents',
      expiry: 'never',
      onSubjectErased: 'keep',
      onClientsRemoved: 'keep',
      onRealmRemoved: 'delete',
    };
  }

  /** Whether each flow's realm and client are still the ones that it began with. They stay so until the transaction ends. */
  async areCurrent(tx: EntityManager, origins: Origin[]): Promise<boolean[]> {
    const realmIds = [...new Set(origins.map(({ realm_id }) => realm_id))];
    await tx.query(
      `SELECT pg_advisory_xact_lock_shared(hashtext('consentry flows'), hashtext(id)) FROM unnest($1::text[]) id`,
      [realmIds],
    );

    // A statement of its own, so that it sees what was committed while the lock was being waited for.
    const rows = await tx
      .createQueryBuilder(RealmRow, 'realm')
      .leftJoin(
        GenerationRow,
        'generation',
        'generation.realm_id = realm.id AND generation.client_id = ANY (:clientIds)',
      )
      .select([
        'realm.id AS realm_id',
        'generation.client_id AS client_id',
        'generation.since AS since',
        'generation.began_at AS began_at',
      ])
      .where('realm.id = ANY (:realmIds)')
      .setParameters({ realmIds, clientIds: [WHOLE_REALM, ...origins.map(({ client_id }) => client_id)] })
      .getRawMany<Renewal>();

    return origins.map((origin) => {
      const ofRealm = rows.filter(({ realm_id }) => realm_id === origin.realm_id);
      return ofRealm.length > 0 && !ofRealm.some((renewal) => voids(renewal, origin));
    });
  }

  /** Waits for the realm's decisions that are being committed, and holds back further ones until the transaction ends. */
  async holdBackFlows(tx: EntityManager, realmId: string): Promise<void> {
    await tx.query(`SELECT pg_advisory_xact_lock(hashtext('consentry flows'), hashtext($1))`, [realmId]);
  }

  /** Makes void every flow that has begun so far for these clients. */
  renew(tx: EntityManager, realmId: string, clientIds: string[], departure: Departure | null): Promise<void> {
    const values = { since: nextRevision, began_at: this.clock.now(), departure };
    return this.upsert(tx, realmId, clientIds, values, Object.keys(values));
  }

  /** The same for a realm that is created again. */
  renewRealm(tx: EntityManager, realmId: string, began_at: Date): Promise<void> {
    const values = { since: nextRevision, began_at };
    return this.upsert(tx, realmId, [WHOLE_REALM], values, Object.keys(values));
  }

  /** Their flows and consents stay, in case they return to the file. */
  noteLeftFile(tx: EntityManager, realmId: string, clientIds: string[]): Promise<void> {
    return this.upsert(tx, realmId, clientIds, { since: '0', departure: 'left_file' }, ['departure']);
  }

  async noteReturned(tx: EntityManager, realm_id: string, clientIds: string[]): Promise<void> {
    await tx.update(
      GenerationRow,
      { realm_id, client_id: Any(clientIds), departure: Not(IsNull()) },
      { departure: null },
    );
  }

  /** Those of the clients that are gone in one of these ways. */
  async departed(
    tx: EntityManager,
    realm_id: string,
    clientIds: string[],
    ways: Departure[],
  ): Promise<string[]> {
    const rows = await tx.findBy(GenerationRow, {
      realm_id,
      client_id: Any(clientIds),
      departure: In(ways),
    });
    return rows.map(({ client_id }) => client_id);
  }

  private async upsert(
    tx: EntityManager,
    realm_id: string,
    clientIds: string[],
    values: QueryDeepPartialEntity<GenerationRow>,
    overwritten: string[],
  ): Promise<void> {
    for (const slice of slicesOf(clientIds)) {
      const rows = slice.map((client_id) => ({ realm_id, client_id, ...values }));
      await tx
        .createQueryBuilder()
        .insert()
        .into(GenerationRow)
        .values(rows)
        .orUpdate(overwritten, ['realm_id', 'client_id'])
        .updateEntity(false)
        .execute();
    }
  }
}

function voids({ client_id, since, began_at }: Renewal, origin: Origin): boolean {
  if (client_id !== WHOLE_REALM && client_id !== origin.client_id) return false;
  const { revision = 0, iat = Infinity } = origin;
  return revision < Number(since) || (began_at !== null && iat < epochSeconds(began_at));
}
