import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, In, MoreThan, type QueryDeepPartialEntity, Repository } from 'typeorm';
import { addSeconds, Clock, epochSeconds } from '../../platform/clock.js';
import { sha256 } from '../../platform/secrets.js';
import { toSlices } from '../../platform/slices.js';
import { nextRevision } from '../../realms/storage/realm.entity.js';
import { type Departure, GenerationRow } from './generation.entity.js';

/** Which documents a flow began from. */
export interface Origin {
  realm_id: string;
  client_id: string;
  /** Absent from a flow that 0.1.0 began. */
  revision?: number;
  /** Of a consent request, which may reach us long after it was signed. */
  iat?: number;
}

/** Longer than a consent request or an authorization can live. */
const DELETED_REALM_SECONDS = 2 * 86_400;

/**
 * Tells a realm or a client from an earlier one with the same id. Another instance may be serving the earlier one for a
 * moment longer, and a page of it may be open for minutes. What such a flow decides must not reach the new one.
 */
@Injectable()
export class Generations {
  constructor(
    @InjectRepository(GenerationRow) private readonly generations: Repository<GenerationRow>,
    private readonly clock: Clock,
  ) {}

  /** Whether each flow's realm and client are still the ones that it began with. They stay so until the transaction ends. */
  async areCurrent(tx: EntityManager, origins: Origin[]): Promise<boolean[]> {
    const locks = origins.flatMap(({ realm_id, client_id }) => [realm_id, `${realm_id} ${client_id}`]);
    await tx.query(
      `SELECT pg_advisory_xact_lock_shared(hashtext('consentry flows'), hashtext(id)) FROM unnest($1::text[]) id`,
      [[...new Set(locks)]],
    );
    // A statement of its own, so that it sees what was committed while the locks were being waited for.
    const rows = await tx.findBy(GenerationRow, {
      realm_id: Any(['', ...origins.map(({ realm_id }) => realm_id)]),
      client_id: Any(origins.flatMap(({ realm_id, client_id }) => [sha256(realm_id), client_id])),
    });
    return origins.map((origin) => !rows.some((row) => makesVoid(row, origin)));
  }

  /** Makes void every flow that has begun so far in the realm. Until the transaction ends, none of them commits. */
  async endRealm(tx: EntityManager, id: string): Promise<void> {
    await this.holdBackFlows(tx, id);
    const began_at = this.clock.now();
    const keep_until = addSeconds(began_at, DELETED_REALM_SECONDS);
    await this.upsert(tx, '', [sha256(id)], { since: nextRevision, began_at, keep_until });
  }

  /** The same for some clients. Postgres has too few locks to take one for each of many, so those take the realm's. */
  async endClients(tx: EntityManager, realmId: string, ids: string[], since: string): Promise<void> {
    await this.upsert(tx, realmId, ids, { since, began_at: this.clock.now(), departure: 'deleted' });
    await this.holdBackFlows(tx, ids.length === 1 ? [realmId, ...ids].join(' ') : realmId);
  }

  /** Their flows and consents stay, in case they return to the file. */
  noteLeftFile(tx: EntityManager, realmId: string, ids: string[]): Promise<void> {
    return this.upsert(tx, realmId, ids, { since: '0', departure: 'left_file' }, ['departure']);
  }

  async noteReturned(tx: EntityManager, realm_id: string, ids: string[]): Promise<void> {
    await tx.update(GenerationRow, { realm_id, client_id: Any(ids) }, { departure: null });
  }

  /** Those of the clients that are gone in one of these ways. */
  async listDeparted(
    tx: EntityManager,
    realm_id: string,
    ids: string[],
    ways: Departure[],
  ): Promise<string[]> {
    const rows = await tx.findBy(GenerationRow, { realm_id, client_id: Any(ids), departure: In(ways) });
    return rows.map(({ client_id }) => client_id);
  }

  async listDeletedAfter(realm_id: string, revision: number): Promise<string[]> {
    const since = MoreThan(String(revision));
    const rows = await this.generations.findBy({ realm_id, since, departure: 'deleted' });
    return rows.map(({ client_id }) => client_id);
  }

  /** Waits for the decisions that are being committed, and holds back further ones until the transaction ends. */
  private async holdBackFlows(tx: EntityManager, lock: string): Promise<void> {
    await tx.query(`SELECT pg_advisory_xact_lock(hashtext('consentry flows'), hashtext($1))`, [lock]);
  }

  private async upsert(
    tx: EntityManager,
    realm_id: string,
    clientIds: string[],
    values: QueryDeepPartialEntity<GenerationRow>,
    overwritten = Object.keys(values),
  ): Promise<void> {
    for (const slice of toSlices(clientIds))
      await tx
        .createQueryBuilder()
        .insert()
        .into(GenerationRow)
        .values(slice.map((client_id) => ({ realm_id, client_id, ...values })))
        .orUpdate(overwritten, ['realm_id', 'client_id'])
        .updateEntity(false)
        .execute();
  }
}

function makesVoid(
  row: GenerationRow,
  { realm_id, client_id, revision = 0, iat = Infinity }: Origin,
): boolean {
  const applies =
    row.realm_id === ''
      ? row.client_id === sha256(realm_id)
      : row.realm_id === realm_id && row.client_id === client_id;
  return (
    applies && (revision < Number(row.since) || (row.began_at !== null && iat < epochSeconds(row.began_at)))
  );
}
